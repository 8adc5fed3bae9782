/* Which starts to try next: a multi-armed bandit.
 *
 * No one way of making and solving starts suits every class, and which one pays changes as a search goes on.
 * So each *recipe*, applied to each variant of the plan, is an *arm*, and a batch of starts is one pull. A
 * pull that adds a find to the variant's *elite* earns (best objective / its objective)², so 1 for a new
 * best. An arm's yield is
 *
 *     prior × (reward + a little) / work,
 *
 * with both sums fading by each of its pulls. Half of all work is shared by the priors, and half in
 * proportion to the yields: probability matching with a floor (Thierens, GECCO 2005). Shares become batches
 * by deficit round robin (Shreedhar and Varghese, IEEE/ACM Trans. Netw. 4, 1996): each arm saves up *credit*
 * at the rate of its share, and the richest is pulled and pays for its batch. The *ledger* holds all these
 * numbers.
 *
 * Work is counted in operations, never in seconds, so that the shares come out the same in every run. */
#pragma once

#include "core/search/plan.h"

typedef enum {
    FROM_UNIFORM,
    FROM_GIVEN,
    FROM_ELITE,
    FROM_SHUFFLED_ELITE,
    FROM_KNOWN,
    FROM_HELPER
} start_origin;
typedef enum { BY_SLSQP, BY_PROJECTION, BY_PENALTY } start_route;

typedef struct {
    start_origin origin;
    start_route route;
    double least, most; /* the deviation, over start_scale, is log-uniform between these */
    double cap;         /* on the length of a step, over start_scale */
    double mu;          /* where the penalty path begins */
    double prior;       /* its share while nothing is known */
    bool fresh;         /* no find shapes or drops these starts, so they are a fair sample */
} recipe;

enum { MAX_ROUND = 128, MAX_BATCH = 4096 };

/* The best distinct objectives of a variant, rising, with their points. */
typedef struct {
    int count, capacity, stride;
    const double *objectives, *points;
} elite;

/* What a search has learnt, as a flat list of numbers that is copied and saved whole. */
typedef struct {
    const search_plan *plan;
    size_t size;
    double *numbers;
} ledger;

typedef struct {
    int variant, recipe, starts;
} assignment;

const recipe *strategy_recipe(int index);

bool ledger_init(ledger *book, const search_plan *plan, arena *memory);
elite ledger_elite(const ledger *book, int v);

/* `work` is a whole number. With `continued`, these are further starts of a batch that was interrupted. */
void ledger_record_work(ledger *book, const assignment *a, int starts, double work, bool continued);

/* Enters a converged point in its variant's elite if it belongs there, and rewards the arm. */
void ledger_record_find(ledger *book, const assignment *a, double objective, const double *point);

/* Chooses the batches of the next round, and returns their number. */
int ledger_plan_round(assignment *round, ledger *book);
