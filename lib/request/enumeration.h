/* What --method homotopy would make of a request. */
#pragma once

#include "lib/base/json.h"

/* The CPU seconds of a request with that method and so many paths in a pass, from tracking a sample of them;
 * NaN if that fails. */
double enumeration_seconds(const json_t *request, int64_t paths);

/* Why a multistart's counts do not show that it has seen all, and what would. The caller frees it. */
char *enumeration_caveat(const json_t *request);
