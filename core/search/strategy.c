#include "core/search/strategy.h"

/* About three milliseconds: short enough to stop and to share the cores promptly. */
static const double BATCH_WORK = 5e7;

/* Random starts mostly finish a small class within this, and a longer wait holds up the pool of any other. */
static const double HEAD_START_WORK = 2.5e7;

/* An arm's first batch is small, and the next ones fill the SIMD stage's lanes a few times if they can. */
enum { FIRST_BATCH = 16, LEAST_BATCH = 8, FULL_BATCH = 64 };

/* A first batch is expected to take this much for each cubed unknown. It counts so many times for a helper,
 * and for the fair sample of a metric, whose polish is slow. A short search then waits for neither. */
static const double FIRST_WORK = 1000, DELAY = 30;

/* The fixed shares of a target, of a helper of its length and of a shorter one. A variant gets up to 1 more:
 * the least score of all over its own, to this power. */
static const double TARGET_SHARE = 0.3, SUBCLASS_SHARE = 0.1, SHORTER_SHARE = 0.01, PROMISE_POWER = 4;

/* A round has a fraction of the batches so far, so that new finds are used soon, and a long search keeps many
 * cores busy. It has room for so many guests. */
enum { ROUND_GROWTH = 8, MAX_GUESTS = 16, MAX_HALVINGS = 3 };

enum { STARTS_PER_VISIT = 32 };

static bool has_helper_with_finds(const ledger *book, int v) {
    for (int h = book->plan->targets; h < book->plan->count; h++)
        if (plan_helps(book->plan, h, v) && ledger_has_finds(book, h))
            return true;
    return false;
}

static bool is_in_head_start(const ledger *book, int v) {
    const search_plan *plan = book->plan;
    return plan_keeps(plan, RULE_HEAD_START) && v < plan->targets &&
           !problem_has_spare_parameters(plan_problem(plan, v)) &&
           ledger_arms(book, v)[FRESH_RECIPE].work * plan->targets < HEAD_START_WORK;
}

static bool is_usable(const ledger *book, int v, const recipe *r) {
    const search_spec *spec = &book->plan->spec;
    const bool given = spec->kind == ENTRY_SCHEME && spec->given.flows;
    if (r->origin == FROM_GIVEN)
        return given;
    if (spec->method == METHOD_SLSQP || r->route == BY_SLSQP)
        return spec->method == METHOD_SLSQP && r->route == BY_SLSQP && !given;
    /* The penalty path steers along the solutions, which it cannot do among isolated ones. */
    if (!plan_keeps(book->plan, r->rule) ||
        (r->route == BY_PENALTY && !problem_has_spare_parameters(plan_problem(book->plan, v))))
        return false;
    if (r->origin == FROM_HELPER)
        return has_helper_with_finds(book, v);
    return r->origin == FROM_UNIFORM || (ledger_has_finds(book, v) && !is_in_head_start(book, v));
}

static double least_score(const ledger *book, int v) {
    const pool all = ledger_pool(book, v);
    return pool_count(&all) ? member_score(pool_member(&all, pool_next(&all))) : INFINITY;
}

static double fixed_share(const search_plan *plan, int v) {
    if (v < plan->targets)
        return TARGET_SHARE;
    return plan_problem(plan, v)->flows < plan_problem(plan, 0)->flows ? SHORTER_SHARE : SUBCLASS_SHARE;
}

/* Only the ratios of the shares matter. */
static void share_work(double share[][RECIPE_COUNT], const ledger *book) {
    const search_plan *plan = book->plan;
    double score[plan->count], least = INFINITY;
    for (int v = 0; v < plan->count; v++) {
        score[v] = least_score(book, v);
        least = fmin(least, score[v]);
    }
    for (int v = 0; v < plan->count; v++) {
        double of_variant = fixed_share(plan, v), total = 0;
        if (plan_keeps(plan, RULE_PROMISE) && isfinite(score[v]) && least > 0)
            of_variant += pow(least / score[v], PROMISE_POWER);
        for (int r = 0; r < RECIPE_COUNT; r++) {
            share[v][r] = is_usable(book, v, &RECIPES[r]) ? RECIPES[r].share : 0;
            total += share[v][r];
        }
        for (int r = 0; r < RECIPE_COUNT; r++)
            share[v][r] *= of_variant / total;
    }
}

/* Batches start small and grow, so that a search which ends early has done little in vain. */
static int batch_size(const arm *own) {
    if (own->starts == 0)
        return FIRST_BATCH;
    const double affordable = fmax(BATCH_WORK * own->starts / own->work, LEAST_BATCH);
    return (int)fmin(fmin(affordable, MAX_BATCH), fmax(own->starts / 2, FULL_BATCH));
}

static double batch_cost(const ledger *book, int v, int r) {
    const arm *own = &ledger_arms(book, v)[r];
    if (own->starts > 0)
        return batch_size(own) * own->work / own->starts;
    const problem *p = plan_problem(book->plan, v);
    const bool can_wait = v >= book->plan->targets || (r == FRESH_RECIPE && problem_has_spare_parameters(p) &&
                                                       goal_has_metric(&p->spec.worker.goal));
    return FIRST_WORK * pow(p->unknowns + 2, 3) * (can_wait ? DELAY : 1);
}

/* Guests go first, and no arm pays for them. */
static bool plan_guest(assignment *a, ledger *book) {
    for (int v = 0; v < book->plan->count; v++) {
        const pool all = ledger_pool(book, v);
        const int guest = pool_first_guest(&all);
        if (guest >= 0) {
            pool_member(&all, guest)->is_guest = false;
            *a = (assignment){v, GUEST_RECIPE, LEAST_BATCH, {guest}, 1};
            return true;
        }
    }
    return false;
}

static void choose_parents(assignment *a, const ledger *book) {
    const pool all = ledger_pool(book, a->variant);
    a->member_count = min_int(max_int(a->starts / STARTS_PER_VISIT, 1), MAX_PARENTS);
    for (int k = 0; k < a->member_count; k++) {
        a->members[k] = pool_next(&all);
        pool_member(&all, a->members[k])->visits += (double)a->starts / a->member_count / STARTS_PER_VISIT;
    }
}

static void plan_batch(assignment *a, ledger *book, double share[][RECIPE_COUNT]) {
    const search_plan *plan = book->plan;
    double soonest = INFINITY;
    for (int v = 0; v < plan->count; v++)
        for (int r = 0; r < RECIPE_COUNT; r++) {
            const arm *own = &ledger_arms(book, v)[r];
            const double wait =
                share[v][r] > 0 ? (batch_cost(book, v, r) - own->credit) / share[v][r] : INFINITY;
            if (wait < soonest) {
                soonest = wait;
                *a = (assignment){v, r, batch_size(own)};
            }
        }
    for (int v = 0; v < plan->count; v++)
        for (int r = 0; r < RECIPE_COUNT; r++)
            ledger_arms(book, v)[r].credit += share[v][r] * fmax(soonest, 0);
    ledger_arms(book, a->variant)[a->recipe].credit -= batch_cost(book, a->variant, a->recipe);
    if (RECIPES[a->recipe].origin == FROM_POOL)
        choose_parents(a, book);
}

/* The threads wait for each other at the end of a round, and so it ends with small batches. */
static int split_last_batch(assignment *round, int count) {
    assignment *last = &round[count - 1];
    for (; last < round + count - 1 + MAX_HALVINGS && last->starts >= 2 * FULL_BATCH; last++) {
        last[1] = last[0];
        last[1].starts /= 2;
        last[0].starts -= last[1].starts;
    }
    return (int)(last + 1 - round);
}

int ledger_plan_round(assignment *round, ledger *book) {
    const int most = MAX_ROUND - MAX_GUESTS - MAX_HALVINGS;
    const int batches = (int)fmin(fmax(*ledger_batches(book) / ROUND_GROWTH, 2), most);
    double share[book->plan->count][RECIPE_COUNT];
    int count = 0;
    share_work(share, book);
    while (count < MAX_GUESTS && plan_guest(&round[count], book))
        count++;
    for (int b = 0; b < batches; b++)
        plan_batch(&round[count++], book, share);
    *ledger_batches(book) += batches;
    return split_last_batch(round, count);
}
