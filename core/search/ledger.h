/* What a search has learnt: for each variant, the accounts of its arms (strategy.h) and its pool. */
#pragma once

#include "core/search/plan.h"
#include "core/search/pool.h"
#include "core/search/recipes.h"

/* With many targets, each gets a smaller pool. */
enum { MANY_TARGETS = 4, MAX_PARENTS = 16 };

typedef struct {
    double work, starts; /* so far */
    double credit;
} arm;

/* A flat list of numbers that is copied and saved whole. */
typedef struct {
    const search_plan *plan;
    size_t size;
    double *numbers;
    size_t *offsets; /* of each variant's numbers */
} ledger;

typedef struct {
    int variant, recipe, starts;
    /* Of the variant's pool, as the round opened: those to move, or the guest. */
    int members[MAX_PARENTS], member_count;
} assignment;

bool ledger_init(ledger *book, const search_plan *plan, arena *memory);

/* The number of batches that have been planned. */
static inline double *ledger_batches(const ledger *book) {
    return book->numbers;
}

arm *ledger_arms(const ledger *book, int v);
pool ledger_pool(const ledger *book, int v);

static inline bool ledger_has_finds(const ledger *book, int v) {
    const pool all = ledger_pool(book, v);
    return pool_count(&all) > 0;
}

/* Enters a converged point in its variant's pool if it belongs there. A helper's good finds become guests of
 * its parents. */
void ledger_record_find(ledger *book, int v, double objective, const double *point);

/* Makes a point of variant v, which satisfies its conditions, a guest there. */
void ledger_invite(ledger *book, int v, double objective, const double *point);
