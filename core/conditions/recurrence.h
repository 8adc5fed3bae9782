/* The coefficients of words in a product of exponentials, and their exact derivatives.
 *
 * Let Q_i be the product of the first i factors and P_i that of the others. The coefficients of all
 * suffixes of the words are pushed through Q, and those of all prefixes through P the other way. The
 * derivative with respect to factor i is then a sum of products prefix × suffix. No polynomial is expanded.
 */
#pragma once

#include "core/class/ties.h"
#include "core/tape/tape.h"
#include "core/words/lyndon.h"

enum { GRADIENT_LETTER = -1 }; /* [B,[A,B]] */

/* exp(x·letter), or over the graded alphabet exp(x Y1 + x³ Y3 + ...), a Strang step. */
typedef struct {
    int letter;
    tape_complex x;
    bool square_root; /* graded only: the exponent is halved */
    tie_link link[2]; /* the derivatives of x with respect to the units */
} factor;

typedef struct {
    alphabet abc;
    const factor *factors; /* factor 0 acts first, and so stands rightmost */
    int factor_count, units;
    bool centred; /* the product ends, on the right, in the exact flow over -1/2 */
} product;

/* Writes values[w] and derivatives[w · units + u], which must be zero on entry or NULL.
 * False when memory runs out. */
bool recurrence_emit(tape *t, tape_complex *values, tape_complex *derivatives, const product *s,
                     const word *words, int count, arena *memory);
