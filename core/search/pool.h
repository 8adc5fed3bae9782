/* The minima that a variant's search can go on from: a best-first search over the landscape.
 *
 * A large class has thousands of minima in many funnels, and a search that stays with its few best stays in
 * one. So the pool is wide, and the next member to vary is the one with the least *score*, objective × (1 +
 * visits). Near-copies, as when an idle stage stands in each place in turn, would crowd out all else. They
 * share a *niche*, which only the best of them holds.
 *
 * Small errors mostly come with small coefficients, and the score leads there. Yet the best scheme often has
 * large ones. A *bold* choice divides the score by the square of the member's signature, which grows with
 * them.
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
    double objective, signature, visits, is_guest;
    double point[];
} member;

/* A view of a count, followed by the members, by rising objective. */
typedef struct {
    const problem *problem;
    int capacity;
    double *numbers;
} pool;

/* How many numbers it takes. */
size_t pool_size(const problem *p, int capacity);

static inline int pool_count(const pool *all) {
    return (int)all->numbers[0];
}

member *pool_member(const pool *all, int index);

/* Whether a point with about this objective would get a place. */
bool pool_wants(const pool *all, double objective, const double *point);

/* False if it gets none. */
bool pool_add(pool *all, double objective, const double *point, double visits, bool is_guest);

/* The index of the member to vary next, or -1; and of the first guest. */
int pool_next(const pool *all, bool bold);
int pool_first_guest(const pool *all);

static inline double member_score(const member *m) {
    return m->objective * (1 + m->visits);
}
