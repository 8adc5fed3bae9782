/* The ways to make a start and to solve it. */
#pragma once

#include <stdbool.h>

typedef enum {
    FROM_UNIFORM,
    FROM_GIVEN,
    FROM_ELITE,
    FROM_SHUFFLED_ELITE,
    FROM_HELPER,
    FROM_POOL, /* a member, moved */
    FROM_AFAR, /* like FROM_UNIFORM, but to stock the pool */
    FROM_GUEST,
} start_origin;
typedef enum { BY_SLSQP, BY_PROJECTION, BY_PENALTY } start_route;

typedef struct {
    start_origin origin;
    start_route route;
    double least, most; /* the deviation, over start_scale, is log-uniform between these */
    double cap;         /* on the length of a step, over start_scale */
    double mu;    /* where the penalty path begins; for the pool's origins, times the squared objective */
    double prior; /* its share while nothing is known */
    bool fresh;   /* no find shapes or drops these starts, so they are a fair sample */
    bool whitened, bold; /* see whitening.h and pool.h */
    double damping;
} recipe;

enum { RECIPE_COUNT = 20, GUEST_RECIPE = RECIPE_COUNT - 1 };

extern const recipe RECIPES[RECIPE_COUNT];

static inline bool recipe_serves_pool(const recipe *r) {
    return r->origin == FROM_POOL || r->origin == FROM_AFAR;
}
