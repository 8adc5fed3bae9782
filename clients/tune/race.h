/* The race among the schemes that come with splitopt, by successive halving (Karnin, Koren and Somekh, ICML
 * 2013): many are run at one cost on few cases, and the best of them on more. */
#pragma once

#include "clients/tune/tuner.h"

/* Enters each that the tuner allows, both ways round where that keeps its order, the likeliest first. */
void race_enter(tuner *t);

/* A first answer, from a few schemes on the first case. */
void race_open(tuner *t);

/* The rest, with about so many runs. */
void race_run(tuner *t, double runs);

/* The field by rising estimate. The caller frees the list. */
contender **race_standings(const tuner *t);
