/* Searches in the daemon, against the error that the regression predicts. */
#pragma once

#include "clients/tune/tuner.h"

/* Gives the regression its first samples: the best symmetric schemes of the race, all at one step size. */
void hunt_prepare(tuner *t, double runs);

/* Searches the classes that promise most, one for each core, for so many seconds. The best finds are run,
 * teach the regression, and join the field. False if no class is left, if the named one seems exhausted, or
 * with t->bed.failure. */
bool hunt_round(tuner *t, double seconds, double runs);

/* The metric for so many steps, under a name; or NULL. */
json_t *hunt_metric(tuner *t, const char *name, int degree, long steps);
