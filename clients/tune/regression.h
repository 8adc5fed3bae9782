/* Measuring an equation: the linear map from a scheme's features to its error, by Bayesian regression.
 *
 * There are often fewer runs than features. So each column of the map has a normal prior, whose size depends
 * on the degree and the number of Bs, and is chosen by marginal likelihood (MacKay, Neural Computation 4,
 * 1992). The metric is the expected square of the error. Where nothing was measured it falls back on the
 * prior, so that a search gains nothing by going there. */
#pragma once

#include "clients/tune/features.h"

enum { MAX_SAMPLES = 400, HYPERPARAMETERS = 5 };

typedef struct {
    feature_map *map;
    bool rkn;
    int count, size; /* of the samples, and of a residual */
    int added, added_at_fit;
    double unit_steps; /* at which the prior is stated */
    double hyper[HYPERPARAMETERS];
    struct sample {
        double features[MAX_METRIC_COLUMNS], steps, error, *residual;
    } samples[MAX_SAMPLES];
    double gram[MAX_SAMPLES][MAX_SAMPLES]; /* of the residuals */
} regression;

regression *regression_new(bool rkn, int size);
void regression_free(regression *r);

/* A run of a real symmetric scheme. Once there are too many, it replaces the one with the largest error. */
void regression_add(regression *r, const scheme *s, long steps, const double *residual);

/* The weights, up to a degree, for the error at so many steps in units of `accuracy`. False if LAPACK fails.
 */
bool regression_metric(metric_weights *w, regression *r, int degree, long steps, double accuracy);
