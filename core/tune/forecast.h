/* What each candidate is likely to cost on this equation, from its reputation and from the runs of all of
 * them so far.
 *
 * The logarithm of the cost is a Gaussian process (Rasmussen and Williams, Gaussian Processes for Machine
 * Learning, 2006), in which like schemes are correlated. So one run of a scheme with backward flows can rule
 * out all of its kind, and one good run raises the schemes that did well wherever this one did. The cost here
 * is that of the steps alone, without a processor. */
#pragma once

#include "core/tune/candidate.h"

typedef struct forecast forecast;

/* The runs of one round share their cases, which may be easy or hard. */
enum { FORECAST_ROUNDS = 3 };

/* For candidates that are known by their places in this list, and at most so many observations. NULL when
 * memory runs out; forecast_free is safe on that. */
forecast *forecast_new(candidate *const *candidates, int count, int most_observations, double typical_cost);
void forecast_free(forecast *f);

/* `noise` is the standard deviation of the cost's logarithm. */
void forecast_observe(forecast *f, int place, int round, double cost, double noise);

/* In a round, at so many standard deviations from the likeliest cost. */
double forecast_cost(const forecast *f, int place, int round, double deviations);
