/* Measuring an equation: the linear map from a scheme's features to its error, by Bayesian regression.
 *
 * There are often fewer runs than features. So each column of the map has a normal prior, whose size depends
 * on the degree and the number of Bs, and is chosen by marginal likelihood (MacKay, Neural Computation 4,
 * 1992). The metric is the expected square of the error. Where nothing was measured it falls back on the
 * prior, so that a search gains nothing by going there. */
#pragma once

#include "core/tune/features.h"

typedef struct regression regression;

/* For residuals of so many numbers. NULL when memory runs out; regression_free is safe on that. */
regression *regression_new(bool rkn, int residual_size);
void regression_free(regression *r);

int regression_samples(const regression *r);

/* A run of a real symmetric scheme. Once there are too many, it replaces the one with the largest error.
 * False when memory runs out. */
bool regression_add(regression *r, const scheme *s, long steps, const double *residual);

/* The weights, up to a degree, for the error at so many steps in units of `accuracy`. False if the numbers
 * are not finite. */
bool regression_metric(metric_weights *w, regression *r, int degree, long steps, double accuracy);
