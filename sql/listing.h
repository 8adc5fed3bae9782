/* The ranked entries that match a filter. */
#pragma once

#include "sql/entries.h"

typedef struct {
    int64_t id, class_id;
    double objective, lem, sum_moduli;
    int flows, group;       /* entries of one group have one order, number of operators and number field */
    uint64_t structure_key; /* and one structure, with as many gradients; 0 for none */
    bool comes_last;        /* its objective is an effective one */
} ranked;

typedef struct {
    size_t count, capacity;
    ranked *rows;
} listing;

/* Best first, those with a structure last, each entry once, within a transaction. The filter's fields, all
 * optional, are the class options that filter, and kind, extra, job, pareto and limit (0 for all). With
 * pareto, only entries stay that no other of their group beats or equals in flows, LEM and sum of moduli at
 * once. */
void listing_select(listing *list, archive *a, const json_t *filter);
void listing_clear(listing *list);
