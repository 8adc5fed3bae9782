/* The ways to make a start and to solve it. */
#pragma once

#include "core/search/plan.h"

typedef enum { FROM_UNIFORM, FROM_GIVEN, FROM_POOL, FROM_HELPER, FROM_GUEST } start_origin;
typedef enum { BY_SLSQP, BY_PROJECTION, BY_PENALTY } start_route;

/* Lengths are in units of start_scale. */
typedef struct {
    start_origin origin;
    start_route route;
    search_rule rule;
    int patience;       /* as in projection.h */
    double share;       /* of its variant's work, among the recipes that can be used */
    double moved;       /* the chance that a member of the pool is rearranged: see moves.h */
    double least, most; /* the deviation of the noise is log-uniform between these */
    double cap;         /* on the length of a step */
    double damping;     /* as in projection.h */
    double reach; /* a start is dropped if it heads for more than so many times its parent's objective */
    double mu;    /* for starts that come from no find: the first μ, on conditions that are not whitened */
} recipe;

enum { FRESH_RECIPE, GUEST_RECIPE, RECIPE_COUNT = 8 };

extern const recipe RECIPES[RECIPE_COUNT];

/* No find shapes or drops its starts, so they are a fair sample. */
static inline bool recipe_is_fresh(const recipe *r) {
    return r->origin == FROM_UNIFORM && r->route != BY_PENALTY;
}
