/* The result of a tuning for adaptive steps. */
#pragma once

#include "lib/tuning/tuning.h"

/* Takes over the result for fixed steps, races the pairs, and gives the result for the best of them. If no
 * pair reaches the accuracy, the result stays as it is, with "adaptive" false. */
json_t *adaptive_result(tuning *t, json_t *fixed);
