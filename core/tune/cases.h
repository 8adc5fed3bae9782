/* Which cases serve for training, for validation and for the test. */
#pragma once

#include "core/tune/tuner.h"

/* Sets the tuner's three sets, as large as the budget affords and the equation needs. It needs the first
 * answer. */
void cases_split(tuner *t);

/* Gives a view with cheaper runs as many more training and validation cases as it affords. */
void cases_widen(tuner *t);

/* How many laps make up for a model's want of cases, if the budget has so many runs. */
int cases_laps(const evaluator *e, double runs);

/* The case of a set on which a scheme has its largest error, and that error. */
typedef struct {
    int number;
    double error;
} hard_case;

hard_case cases_find_hardest(const tuner *t, const entry *e, long steps, case_range cases);

/* Weights with which all cases count nearly alike in a scheme's error, while that stays as it is. Where a few
 * cases dominate the error, a fit would otherwise learn only those. */
void cases_level(double *weights, const tuner *t, const entry *e, long steps, case_range cases);
