/* A repair in words and in JSON. */
#pragma once

#include "core/scheme/structure.h"
#include "lib/base/json.h"

typedef struct {
    const json_t *scheme;  /* as the reader gives it */
    const json_t *options; /* that it was read with */
    const structure *structure;
    int order;
    bool is_misread; /* another reading has the order, so only exchanged columns are worth a word */
} mending;

/* Adds "repair" to the result: what would give the table the order; or null. */
bool mending_add(json_t *result, const mending *m, fault *why);

/* Adds one only if entries have changed places. */
bool mending_add_reordered(json_t *result, const mending *m);

/* A repair of the lists themselves, by an exchange or by one new entry; or NULL. */
json_t *mending_of_lists(const mending *m, bool tries_entries);
