/* Searches of whole classes, against the error that the regression predicts. */
#pragma once

#include "core/tune/tuner.h"

/* Gives the regression its first samples, with about so many runs: the best symmetric schemes of the race,
 * all at one step size. With too few of them, there is no regression. */
void searches_prepare(tuner *t, double runs);

/* Searches the classes that promise most, each for so many seconds, or if they are infinite for a fixed
 * amount of work. The best finds get about so many runs, teach the regression, and become candidates. False
 * if no class is left, or if the one that the user has named seems exhausted. */
bool searches_round(tuner *t, double seconds, double runs);
