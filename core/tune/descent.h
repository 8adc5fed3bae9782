/* A descent lowers the true error along the order conditions, and aims at ever fewer steps. */
#pragma once

#include "core/tune/tuner.h"

/* Adds the best scheme that it reaches from a judged candidate, within about so many runs. It stops once the
 * validation cases no longer gain, so that it does not fit the quirks of the training cases.
 * If the tuner has brief runs, it fits on as many of those as cost the same. */
void descent_run(tuner *t, candidate *start, double runs);
