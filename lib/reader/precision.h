/* Tables that were computed in single precision. Their nine digits, or seventeen, are right to seven. */
#pragma once

#include "lib/base/json.h"

/* How far the numbers of a listing's lists (arrange.h) may then be off; or 0 if they are no such numbers.
 * `is_declared` says that the text speaks of single precision. */
double single_precision_rounding(const json_t *lists, bool is_declared);
