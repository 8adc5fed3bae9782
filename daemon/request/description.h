/* What a prepared request would solve, and what to try if it has found nothing. */
#pragma once

#include "base/json.h"

json_t *describe_request(const json_t *request);

/* Adds "advice" to the result of a job that is done and has no find. */
void result_add_advice(json_t *result);
