/* One value ranks an entry in a class, in every list and every job: the objective of its stored coefficients.
 * Of two entries with one value, the lower id comes first. Each function works within a transaction. */
#pragma once

#include "lib/record/record.h"
#include "sql/archive.h"

/* Makes the entry a member of the class, unless it is one, and returns its objective there. Under a metric
 * that is `found`, for good. */
double ranking_add(archive *a, int64_t class_id, int64_t id, bool at_bound, double found);

/* After an entry's coefficients have changed. */
void ranking_update(archive *a, int64_t id);

/* Chooses a job's best entries anew. */
void ranking_choose_best(archive *a, int64_t job);
