/* Tables of more flows than a scheme holds, which only check takes. */
#pragma once

#include "core/exact/verdict.h"
#include "lib/reader/value.h"

typedef struct {
    flow_view flows; /* without zeros, and with neighbours merged */
    part_list parts;
    value_pool pool;
} long_table;

bool table_is_long(const json_t *json);

/* long_table_clear is safe either way. */
bool long_table_init(long_table *t, const json_t *json, fault *why);
void long_table_clear(long_table *t);

/* `wanted` is 0, or an order that it must be possible to judge. */
bool long_table_judge(verdict *v, const long_table *t, int wanted, fault *why);

/* The fields that a scheme has. */
json_t *long_table_json(const long_table *t, const json_t *json, int order);
