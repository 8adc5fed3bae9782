/* What a testbed measures, and the options that say so. */
#pragma once

#include "lib/base/measure.h"
#include "lib/options/option.h"

typedef struct {
    run_measure measure;
    int operators;
    int clock;        /* the operator that advances the time; or -1 */
    bool is_absolute; /* the error is not divided by the size of the answer; so it is for all but the state */
    double accuracy;
    double horizon;
    double jitter;           /* of a proposal's length */
    prices price;            /* of the model's own operators */
    letter_set bounded;      /* the operators that the bounds on coefficients hold for */
    letter_set forward_only; /* those that get no negative time */
} testbed_settings;

/* Those of GROUP_MEASURE. */
extern const option measure_options[];

/* From those options, and from accuracy, operators, cost, clock and the bounds. `accuracy` is the default of
 * the first. It refuses options that do not go together. */
bool testbed_read_settings(testbed_settings *settings, const json_t *options, double accuracy, fault *why);
