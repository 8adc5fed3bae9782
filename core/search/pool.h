/* The minima that a variant's search can go on from: a best-first search over the landscape.
 *
 * The next member to vary is the one with the least *score*, objective × √(1 + visits). A good scheme has
 * hundreds of near-copies, with an idle stage or a cancelling pair in each place in turn, and those would
 * crowd out all else. They share a *niche*, which only the best of them holds.
 *
 * A *guest* is a scheme that was found in a contained class. It has yet to be taken to a minimum of this one.
 */
#pragma once

#include <stddef.h>

#include "core/conditions/problem.h"

/* Objectives this close belong to one scheme, or to the same scheme with its operators renamed. */
#define SAME_OBJECTIVE 1e-8

/* All are doubles, since the pool is a part of the ledger. */
typedef struct {
    double objective;
    double size, spread; /* of its flows, which with the objective place it in a niche */
    double visits, is_guest;
    double point[];
} member;

/* A view of a count and a record, followed by the members, by rising objective. */
typedef struct {
    const problem *problem;
    int capacity;
    double *numbers;
    bool has_niches;
} pool;

/* How many numbers it takes. */
size_t pool_size(const problem *p, int capacity);

static inline int pool_count(const pool *all) {
    return (int)all->numbers[0];
}

/* The least objective of all finds that it was ever offered; infinite before the first. */
static inline double pool_record(const pool *all) {
    return all->numbers[1] > 0 ? all->numbers[1] : INFINITY;
}

member *pool_member(const pool *all, int index);

/* Infinite for an index that no member has. */
static inline double pool_objective(const pool *all, int index) {
    return index < pool_count(all) ? pool_member(all, index)->objective : INFINITY;
}

/* Whether a point with about this objective would get a place. */
bool pool_wants(const pool *all, double objective, const double *point);

/* False if it gets none. */
bool pool_add(pool *all, double objective, const double *point, bool is_guest);

/* The index of the member to vary next; and of the first guest, or -1. */
int pool_next(const pool *all);
int pool_first_guest(const pool *all);

static inline double member_score(const member *m) {
    return m->objective * sqrt(1 + m->visits);
}
