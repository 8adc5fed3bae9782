/* How the cases and the budget are shared among the stages. */
#pragma once

#include "clients/tune/tuner.h"

/* From a first answer to the point where only the result is left to measure. False with t->bed.failure. */
bool schedule_run(tuner *t);
