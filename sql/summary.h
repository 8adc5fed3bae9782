/* An archive at a glance, in sizes that do not grow with it. Each function works within a transaction. */
#pragma once

#include "sql/archive.h"

/* schemes, pairs, job_count, starts and cpu_seconds. */
json_t *summary_totals(archive *a);

/* The rows of the view best_by_cost, but for those with a structure. */
json_t *summary_best_by_cost(archive *a);

/* Objects with id and class: the best of each class, then the second best, and so on. */
json_t *summary_leaders(archive *a, int limit);

/* The latest jobs, each with "discovery", a thinned list of [starts, distinct], and "distribution", a list of
 * [from, to, count] over the LEM. */
json_t *summary_jobs(archive *a, int limit);
