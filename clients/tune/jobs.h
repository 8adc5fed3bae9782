/* A tuning's searches as jobs of the daemon. */
#pragma once

#include "clients/shell/session.h"
#include "core/tune/budget.h"

/* The search hook of lib/tuning/tuning.h. `data` is an open session. */
json_t *jobs_search(void *data, const json_t *requests, budget *b, fault *refusal);
