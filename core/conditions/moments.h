/* The order conditions of a composition in moments (core/words/moment.h), and their exact derivatives.
 *
 * The composition is exp(X/2) K exp(X/2), and has its order where the words of K vanish. Most of those are
 * single moments, whose coefficients are the sums of x^k c^j / j! over the steps. That takes about half the
 * operations of recurrence.h. A centred product gives the half of K on the right of the middle. */
#pragma once

#include "core/conditions/recurrence.h"

/* For a product over the graded alphabet. Writes scales[w] times the coefficient of each word in K to
 * values[w], and its derivatives to derivatives[w · units + u], which must be zero on entry. False when
 * memory runs out. */
bool moments_emit(tape *t, tape_complex *values, tape_complex *derivatives, const product *s,
                  const word *words, const double *scales, int count, arena *memory);
