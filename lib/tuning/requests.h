/* The tuner's searches as requests, which the daemon and the library both take. */
#pragma once

#include "lib/tuning/tuning.h"

/* The tuner's hook. `data` is the tuning. */
void requests_search(void *data, class_search *searches, int count);

/* The whole form of a metric that the tuning has measured, for so many steps. */
json_t *requests_metric(const tuning *t, const char *name, const metric_weights *weights, int degree,
                        long steps);
