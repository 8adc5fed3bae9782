/* Metrics as JSON, and in the archive. docs/tune.md gives the form. A request keeps only a metric's
 * *heading*, which is that form without the weights. The functions on an archive work within a transaction.
 */
#pragma once

#include "core/class/metric.h"
#include "sql/archive.h"

/* From the form or the heading; or just the key from a string. */
void metric_of_json(metric *m, const json_t *value);

/* `facts` has the name, and whatever else describes it. */
json_t *metric_json(const metric *m, const json_t *facts);

/* Checks the whole form, and sets its key. */
bool metric_read_weights(metric_weights *w, json_t *value, fault *why);

/* The metric with this key, or of this name with `age` later ones; or NULL. */
json_t *metrics_find(archive *a, const char *reference, int age);

/* Stores a checked metric as the latest of its name, and leaves its heading. */
void metrics_store(archive *a, json_t *value);

/* Adds those that the target lacks, as older than its own. */
void metrics_copy(archive *target, archive *source);
