/* A job's progress and its result, for reading. */
#pragma once

#include "clients/shell/session.h"

/* Shows progress on `out`, unless that is NULL, until the job ends: one changing line on a terminal, plain
 * lines elsewhere. Returns the result. */
json_t *follow_job(session *s, int64_t id, FILE *out, fault *why);

/* Prints the results, an array, as `search` does; with --json one object unless `as_list`. Fails as the worst
 * of the jobs did. A cancelled job that found something counts as a success only if `interrupted`. */
bool report_results(const invocation *in, const json_t *results, bool as_list, bool interrupted, fault *why);
