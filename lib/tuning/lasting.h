/* The part of a result that says whether the gain lasts over a longer run. */
#pragma once

#include "lib/tuning/tuning.h"

/* After the comparison. Null if the check does not apply. A model need not run beyond its own interval, so a
 * failure here is only noted, and the budget forgets it. */
json_t *lasting_json(tuning *t);
