/* Whether the gain lasts: both sides' champions on a run ten times as long, at the same accuracy. */
#pragma once

#include "core/tune/comparison.h"

#define LONGER_HORIZON 10.0

typedef struct {
    case_range cases;
    /* By side, for the longer run. The steps are interpolated between those that were run, and are 0 if the
     * budget ended first or the accuracy was not in sight. */
    operating_point at_accuracy[SIDES];
} longer_run;

/* On how many cases the budget allows it; 0 if it does not, or if it is not wanted. */
int longer_cases(const tuner *t);
workload longer_workload(const tuner *t);

/* Sets the budget's present stage to what the check may spend, and gives the view for it. */
tuner longer_begin(const tuner *t);

/* Both champions must have reached the accuracy. */
longer_run longer_measure(const tuner *t, const tuner *view, const comparison *c);
