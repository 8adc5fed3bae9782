/* What the archive has from earlier work on the same equation. */
#pragma once

#include "clients/tune/tuner.h"

/* For the latest metrics of the tuner's name, enters the winner of the tuning that measured each, and the
 * best that searches have found against it since. */
void recall_enter(tuner *t);
