/* The exact answers of a model, from the model itself with fine steps. */
#pragma once

#include "clients/testbed/testbed.h"

/* The first runs: whether the model repeats itself and converges, and at which steps. */
bool references_begin(testbed *t);

/* Gives the cases their references. False if a run was skipped, or with t->failure. */
bool references_prepare(testbed *t, case_range cases);
