/* The part of the examination for a model that prints conserved quantities. A function that is false has had
 * a run skipped, or has left a failure in the budget. */
#pragma once

#include "lib/testbed/testbed.h"

/* Sets strang_steps and strang_change. It refuses numbers that the equation does not conserve, and those that
 * no scheme changes. */
bool conservation_find_scale(testbed *t);

/* For a proposal: flows over the opposite times, in the opposite order, must take a state back. */
bool conservation_check_reversal(testbed *t);
