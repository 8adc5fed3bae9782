/* The steps at which a noisy error reaches the accuracy.
 *
 * In a chaotic run, one step more gives each case another error. A bisection would follow that noise, and end
 * where it happened to be low. So a line is laid through all errors near the accuracy, on logarithmic scales.
 */
#pragma once

#include "core/tune/judging.h"

/* As find_crossing. The steps need not be among those that were run. */
crossing trend_find_crossing(const tuner *t, const yardstick *y, const entry *e, double guess, long least,
                             int tries);
