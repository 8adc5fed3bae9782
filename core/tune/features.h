/* The coordinates in which a symmetric scheme's error is regressed.
 *
 * Write the scheme as exp(X/2) exp(L) exp(X/2). Its L has odd degrees only, and to first order the global
 * error is a fixed linear function of L. Unlike the logarithm of the scheme, L converges at any step size.
 * Its *features* are orthonormal coordinates of L as a sum of words; for an RKN problem, of what is left of
 * it modulo the relation. They are linear in the λ that a metric acts on. */
#pragma once

#include "core/class/metric.h"
#include "core/scheme/scheme.h"

typedef struct {
    word words[MAX_METRIC_COLUMNS]; /* whose λ the features are made of */
    /* The features, by rising degree. */
    int count;
    int degree[MAX_METRIC_COLUMNS];
    int kicks[MAX_METRIC_COLUMNS]; /* the number of Bs */
    double of_lambda[MAX_METRIC_COLUMNS][MAX_METRIC_COLUMNS];
} feature_map;

/* The map must be zeroed. False when memory runs out, here and below. */
bool feature_map_init(feature_map *map, bool rkn);

/* Of a real scheme with its gradients. */
bool features_of_scheme(double *features, const feature_map *map, const scheme *s);
