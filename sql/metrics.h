/* Metrics in the archive. Each function works within a transaction. */
#pragma once

#include "lib/options/metric_json.h"
#include "sql/archive.h"

/* The metric with this key, or of this name with `age` later ones; or NULL. */
json_t *metrics_find(archive *a, const char *ref, int age);

/* Stores a checked metric as the latest of its name, and leaves its heading. */
void metrics_store(archive *a, json_t *value);

/* Adds those that the target lacks, as older than its own. */
void metrics_copy(archive *target, archive *source);
