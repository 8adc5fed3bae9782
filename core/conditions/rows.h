/* Which order conditions a class without structure needs; reduction.h has the others. A word is left out only
 * where a theorem makes it redundant:
 *
 * - Degree 1: the ties satisfy these.
 * - Composition: conditions on the graded letters Y1, Y3, ... imply all conditions on the operators.
 * - Sweeps: they have an order for any number of operators if they have it for the outer two (McLachlan, SIAM
 *   J. Sci. Comput. 16, 1995).
 * - Symmetric: the logarithm of the scheme has no terms of even degree.
 * - Palindromic: the leading error is a Lie element that is fixed by reversing each word and renaming its
 *   letters, so it lies in a subspace that fewer Lyndon words determine (the paper's twins). */
#pragma once

#include "core/class/class.h"
#include "core/words/lyndon.h"

/* Graded for a composition, unless gradients or a generalized order tell the operators apart. */
alphabet class_alphabet(const scheme_class *c);

/* A word in A and B, renamed to the outer two operators of a class of sweeps. */
word rows_outer_word(word w, const scheme_class *c);

/* An upper bound on the number of conditions, found without listing them. */
int rows_bound(const scheme_class *c);

/* The words of degrees 2 to `highest`, by degree and then alphabetically, with room for `room` more.
 * NULL when memory runs out. */
word *rows_choose(int *count, const scheme_class *c, int highest, int room, arena *memory);
