/* The exact answers of a model: from the model itself with fine steps, from the user, or from an earlier
 * tuning. All of this needs the examination. The exact invariants are those of a run with no flows, and need
 * nothing.
 *
 * A function that is false has had a run skipped, or has left a failure in the budget. */
#pragma once

#include "core/scheme/assembling.h"
#include "lib/testbed/testbed.h"

/* Two answers, the second with 1.5 times the steps, must agree to this share of the accuracy. At order 8 the
 * second is then some 25 times better still, and so is off by about a percent of the accuracy. */
#define REFERENCE_AGREEMENT 0.2

/* The relative difference below which two answers are the same, for all that a reference needs. */
static inline double references_noise(const testbed *t) {
    return REFERENCE_AGREEMENT * REFERENCE_AGREEMENT * testbed_relative_accuracy(t);
}

entry references_fine_scheme(int operators);

/* Gives the cases their references. */
bool references_prepare(testbed *t, case_range cases);

/* The answers of the first cases, one after the other. They must be about those that the model gives. */
typedef struct {
    const double *numbers;
    int cases, length;
} supplied_references;

bool references_supply(testbed *t, const supplied_references *given);
