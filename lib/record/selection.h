/* Entries of the archive or the catalogue, ranked. */
#pragma once

#include "lib/base/json.h"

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
} selection;

void selection_add(selection *list, const ranked *row);

/* Leaves each entry once, the best first and those with a structure last, up to the filter's "limit" (0 for
 * all). With its "pareto", only entries stay that no other of their group beats or equals in flows, LEM and
 * sum of moduli at once. */
void selection_settle(selection *list, const json_t *filter);

void selection_clear(selection *list);
