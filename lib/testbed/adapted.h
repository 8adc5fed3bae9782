/* The error and the cost of adaptive steps, on a source that holds the state. Pairs are in the model's own
 * operators. */
#pragma once

#include "lib/testbed/testbed.h"

typedef struct {
    /* Infinite if a run did not come to its end, and NaN if the budget did not allow it. */
    pooled_error error;
    double cost, accepted, rejected; /* the means over the cases */
    double cost_deviation;           /* the standard error of the first */
} adapted_outcome;

/* The run's times are shares of the model's interval. */
adapted_outcome adapted_measure(testbed *t, const adaptive_run *run, case_range cases);
