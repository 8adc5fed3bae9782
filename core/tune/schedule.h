/* How the cases and the budget are shared among the stages of a tuning. */
#pragma once

#include "core/tune/tuner.h"

/* From the first answer of race_open to the point where only the comparison is left. Any failure is in the
 * budget. */
void schedule_run(tuner *t);
