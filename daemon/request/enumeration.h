/* What --method homotopy would make of a request. */
#pragma once

#include "base/json.h"

/* The paths of one pass, over all shards; or -1 if the method does not apply to the request's class. */
int64_t enumeration_paths(const json_t *request);

/* The CPU seconds of a request with that method, from tracking a sample of its paths; NaN if that fails. */
double enumeration_seconds(const json_t *request);

/* Why a multistart's counts do not show that it has seen all, and what would. The caller frees it. */
char *enumeration_caveat(const json_t *request);
