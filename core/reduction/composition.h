/* The LEM of a composition from its few graded conditions.
 *
 * At a solution, the leading error is a Lie element in Y1, Y3, ..., and each Y is a known Lie polynomial in
 * the operators. So λ = T c, where c holds the coefficients of the graded Lyndon words of degree p + 1, and
 * |λ| = |R c| with R the triangular factor of T. */
#pragma once

#include "core/class/class.h"
#include "core/words/lyndon.h"

/* The columns of T, one after the other, for a step with this pattern. `words` are all graded Lyndon words of
 * the degree. NULL when memory runs out. */
double *composition_columns(const char *strang, objective_kind objective, int degree, const word *words,
                            int count, arena *memory);

/* R, by rows, for the class's objective, where c holds the coefficients of words in moments
 * (core/words/moment.h). `words` are the graded Lyndon words of degree p + 1, in alphabetical order. NULL
 * when memory runs out. */
double *composition_error_matrix(const scheme_class *c, const word *words, int count, arena *memory);
