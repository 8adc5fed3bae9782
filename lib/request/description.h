/* What a prepared request would solve, and what to try if it has found nothing. */
#pragma once

#include <stdio.h>

#include "lib/base/json.h"

json_t *describe_request(const json_t *request);

/* Such as "order 5, 8 stages, palindromic". The caller frees the text. */
void print_request_summary(FILE *out, const json_t *request);
char *request_summary(const json_t *request);

/* Adds "advice" to the result of a job that is done and has no find. */
void result_add_advice(json_t *result);
