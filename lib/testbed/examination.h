/* The first runs of a model, on its first case: whether it converges and repeats itself, at which steps, with
 * how many digits, whether its flows are exact, and whether it takes backward ones. */
#pragma once

#include "lib/testbed/testbed.h"

/* False if a run was skipped, or with a failure in the budget. */
bool examination_run(testbed *t);
