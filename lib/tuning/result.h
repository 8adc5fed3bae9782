/* The result of a tuning as JSON, in the model's own operators. docs/tune.md lists the fields. */
#pragma once

#include "lib/tuning/tuning.h"

/* After a comparison that has a winner. NULL if that turns out to have no order. */
json_t *result_json(tuning *t, fault *why);

/* Its field "prices". */
json_t *result_prices(const tuning *t);
