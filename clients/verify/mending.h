/* A repair in words and in JSON. */
#pragma once

#include "base/json.h"
#include "core/scheme/structure.h"

/* Adds "repair" to the result: what would give the table, which is in its JSON form, the order; or null. */
bool mending_add(json_t *result, const json_t *json, const structure *s, int order, fault *why);
