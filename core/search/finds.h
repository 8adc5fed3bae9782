/* A set of converged points, each once, with its hits. */
#pragma once

#include "core/search/plan.h"

typedef struct {
    int variant;
    int order; /* the true one, which may be above the class's */
    bool at_bound;
    double objective, fingerprint;
    int64_t first_start, hits, fresh_hits;
    bool is_stepping_stone; /* too poor to report, but good for the pool */
    bool is_repeat;         /* an earlier part of its batch has reported it */
} find;

typedef struct {
    int count, capacity, stride;
    find *finds;
    double *points;
    int *bucket, *next; /* chains by fingerprint: an index plus one, or 0 at the end */
} find_set;

/* The widest tolerance that find_set_match takes. */
#define NEAR_ENTRY 2e-3

void find_set_init(find_set *set, const search_plan *plan);
void find_set_clear(find_set *set);

static inline const double *find_set_point(const find_set *set, int index) {
    return set->points + (size_t)index * set->stride;
}

/* Sets the fingerprint of a find at this point, and gives its entry. */
void find_describe(find *f, entry *e, const search_plan *plan, const double *point);

/* The entry of a find, normalized but not canonical. */
void find_set_entry(entry *e, const find_set *set, int index, const search_plan *plan);

/* The index of the nearest find of f's variant and order within `tolerance` of e, or -1. */
int find_set_match(const find_set *set, const search_plan *plan, const find *f, const entry *e,
                   double tolerance);

/* The index of the same find, or -1. */
int find_set_lookup(const find_set *set, const search_plan *plan, const find *f, const double *point);

/* Adds a find as a new one. Returns its index, or -1 when memory runs out. */
int find_set_append(find_set *set, const search_plan *plan, const find *f, const double *point);

/* Adds the find's hits to the same find, if the set has it, and appends it otherwise. */
bool find_set_add(find_set *set, const search_plan *plan, const find *f, const double *point);
