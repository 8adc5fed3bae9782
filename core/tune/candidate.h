/* A scheme that takes part in a tuning, and what is known of its cost. */
#pragma once

#include <stdint.h>

#include "core/tune/assembly.h"

typedef enum { FROM_CATALOGUE, FROM_LITERATURE, FROM_ARCHIVE, FROM_FITTING, FROM_USER } provenance;

/* The published schemes are ranked apart from all others. */
typedef enum { OUR_SIDE, PUBLISHED_SIDE, SIDES } side;

typedef enum {
    DESCENT_NOT_BEGUN,
    DESCENT_CUT_SHORT, /* for want of runs */
    DESCENT_SETTLED,
} descent_state;

enum { MAX_RANKINGS = 12 };

/* How a scheme did on other equations, in the logarithm of its cost over the best scheme's. */
typedef struct {
    double mean;
    /* From that mean, in each ranking, times the root of the ranking's weight. Schemes whose deviations are
     * alike do well on the same equations. */
    double deviations[MAX_RANKINGS];
    uint64_t ensemble; /* a key for the equations that it was fitted to, or 0 */
    bool is_ranked;    /* else the mean is only a guess */
} reputation;

typedef struct {
    entry entry;
    assembly assembly; /* with two operators, only its ordering is set: BA if they have changed places */
    reputation reputation;
    const char *name; /* of a scheme that comes with splitopt, or that the user has named; else NULL */

    double first_cost, step_cost; /* of a run of one step, and of each further step */
    double estimate;              /* of its cost, from runs on training cases; infinite if there was none */
    double cost;                  /* on the validation cases; infinite until it has been judged there */
    double steps;                 /* that go with that cost, or else with the estimate; not rounded */

    provenance origin;
    descent_state descent;
    int round;    /* the last of the race that it has been chosen for, beyond the first */
    int searches; /* how many of the classes around it have been considered */

    bool has_run;
    bool has_run_briefly; /* its reputation then comes from those runs */
    bool was_judged;      /* even if it stayed too far from the accuracy to get a cost */
    bool is_pruned;       /* it is relaxed too, and has the cost that it must come down to, not its own */
    bool is_relaxed;      /* it is another candidate with more freedom, and serves only as a start */
} candidate;

static inline side candidate_side(const candidate *c) {
    return c->origin == FROM_LITERATURE ? PUBLISHED_SIDE : OUR_SIDE;
}

static inline bool candidate_is_exchanged(const candidate *c) {
    return !strcmp(c->assembly.layout.ordering, "BA") && !assembly_blocks(&c->assembly);
}

static inline void candidate_set_exchanged(candidate *c, bool is_exchanged) {
    c->assembly.layout = is_exchanged ? (layout){.ordering = "BA"} : (layout){.ordering = "AB"};
}
