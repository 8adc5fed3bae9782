/* A metric as JSON. docs/tune.md gives the form. A request keeps only a metric's *heading*, which is that
 * form without the weights. */
#pragma once

#include "core/class/metric.h"
#include "core/support/fault.h"
#include "lib/base/json.h"

/* From the form or the heading; or just the key from a string. */
void metric_of_json(metric *m, const json_t *value);

/* `facts` has the name, and whatever else describes it. */
json_t *metric_json(const metric *m, const json_t *facts);

/* Checks the whole form, and sets its key. */
bool metric_read_weights(metric_weights *w, json_t *value, fault *why);
