/* Which cases serve for training, for validation and for the test. */
#pragma once

#include "core/tune/tuner.h"

/* Sets the tuner's three sets, as large as the budget affords and the equation needs. It needs the first
 * answer. */
void cases_split(tuner *t);

/* The case of a set on which a scheme has its largest error, and that error. */
typedef struct {
    int number;
    double error;
} hard_case;

hard_case cases_find_hardest(const tuner *t, const entry *e, long steps, case_range cases);
