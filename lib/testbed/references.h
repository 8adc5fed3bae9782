/* The exact answers of a model, from the model itself with fine steps.
 *
 * Each function is false if a run was skipped, or with a failure in the budget. */
#pragma once

#include "lib/testbed/testbed.h"

/* The first runs: whether the model repeats itself and converges, and at which steps. */
bool references_begin(testbed *t);

/* Gives the cases their references. */
bool references_prepare(testbed *t, case_range cases);
