/* The coordinates in which a symmetric scheme's error is regressed.
 *
 * Write the scheme as exp(X/2) exp(L) exp(X/2). Its L has odd degrees only, and to first order the global
 * error is a fixed linear function of L. Unlike the logarithm of the scheme, L converges at any step size.
 * Its *features* are orthonormal coordinates of L as a sum of words; for an RKN problem, of what is left of
 * it modulo the relation. They are linear in the λ that a metric acts on. */
#pragma once

#include "core/class/metric.h"
#include "core/scheme/scheme.h"

/* By rising degree. */
typedef struct {
    int count, degree[MAX_METRIC_COLUMNS], kicks[MAX_METRIC_COLUMNS];
    word words[MAX_METRIC_COLUMNS];
    double of_lambda[MAX_METRIC_COLUMNS][MAX_METRIC_COLUMNS];
} feature_map;

/* The caller frees it. */
feature_map *features_new(bool rkn);

/* Of a real scheme with its gradients. */
void features_of_scheme(double *features, const feature_map *map, const scheme *s);
