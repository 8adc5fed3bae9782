/* What a search has learnt: for each variant, the records of its arms (strategy.h), its elite and its pool.
 */
#pragma once

#include "core/search/plan.h"
#include "core/search/pool.h"
#include "core/search/recipes.h"

/* With many targets, each gets a smaller elite and pool, and shorter batches. */
enum { MANY_TARGETS = 4, MAX_PARENTS = 16 };

typedef struct {
    double work, starts, reward, credit;
} arm;

/* The batches planned so far, and their expected work. */
typedef struct {
    double batches, work;
} ledger_totals;

/* The best distinct objectives of a variant, rising, with their points. */
typedef struct {
    int count, capacity, stride;
    const double *objectives, *points;
} elite;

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

static inline ledger_totals *ledger_total(const ledger *book) {
    return (ledger_totals *)book->numbers;
}

/* How many batches a variant has had. */
double *ledger_pulls(const ledger *book, int v);

arm *ledger_arms(const ledger *book, int v);
elite ledger_elite(const ledger *book, int v);
pool ledger_pool(const ledger *book, int v);

/* `work` is a whole number. With `continued`, these are further starts of a batch that was interrupted. */
void ledger_record_work(ledger *book, const assignment *a, int starts, double work, bool continued);

/* Enters a converged point in its variant's elite and pool if it belongs there, and rewards the arm. A
 * helper's good finds become guests of its parents. */
void ledger_record_find(ledger *book, const assignment *a, double objective, const double *point);

/* Makes a point of variant v, which satisfies its conditions, a guest there. */
void ledger_invite(ledger *book, int v, double objective, const double *point);
