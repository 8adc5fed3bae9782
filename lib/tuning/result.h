/* A finished tuning as JSON. */
#pragma once

#include "lib/tuning/tuning.h"

/* The comparison must have a winner. NULL if that falls short of its order. */
json_t *result_json(tuning *t, fault *why);

/* Once nothing more is run. */
void result_add_spending(json_t *result, const tuning *t);

const char *result_origin_name(provenance origin);

/* The fields that say what was asked for. */
json_t *result_question(const tuning *t);

/* Takes over a scheme's or a pair's JSON, and gives it refined and proved. A singular solution can be
 * neither, and stays in double precision. NULL if it falls short of its order. */
json_t *result_proved_json(json_t *given, fault *why);
