/* What the archive has from earlier tunings of an equation. */
#pragma once

#include "sql/archive.h"

/* For the latest metrics of this name: the winner of the tuning that measured each, and the best schemes that
 * searches have found against it. A scheme is "exchanged" if its A is the model's B. Works within a
 * transaction. */
json_t *recall_schemes(archive *a, const char *name);
