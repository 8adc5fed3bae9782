#include "core/search/strategy.h"

/* About three milliseconds: short enough to stop and to share the cores promptly. */
static const double BATCH_WORK = 5e7;

/* What an arm is credited with before any result, against 1 for a new best scheme. */
static const double BENEFIT_OF_THE_DOUBT = 0.01;

/* The priors are scaled by these: the fair sample is slow where there are spare parameters, and the penalty
 * path is of less use where there are none. */
static const double SLOW_SAMPLE = 0.3, ISOLATED_PENALTY = 0.3;

/* And by this for the pool, once a variant has had as many batches as make a long search: what the other arms
 * can find, they have mostly found by then. A class with few unknowns needs its fair sample more. */
static const double LONG_POOL = 20;
enum { FEW_UNKNOWNS = 10 };

/* The part of the work that goes by the priors, whatever the results; and the part that goes to helpers. */
static const double EXPLORATION = 0.5;
static const double HELPER_SHARE = 0.2;

/* In a long search, the target, each subclass of its length and each shorter class get so much. The rest goes
 * by their pools' least scores, to this power. */
static const double LEAST_TARGET_SHARE = 0.08, LEAST_SUBCLASS_SHARE = 0.12, LEAST_SHORTER_SHARE = 0.02,
                    PROMISE_POWER = 4;

/* Small classes are done by then, and never pay for compiling the programs that only large ones need. */
enum {
    BATCHES_BEFORE_PENALTY = 6,
    BATCHES_BEFORE_HELPERS = 12,
    BATCHES_BEFORE_POOL = 30,
    BATCHES_OF_LONG_SEARCH = 100
};

/* A round has this fraction of all batches before it: early finds are used soon, and later rounds are long
 * enough for many cores. It has room for so many guests. */
enum { ROUND_GROWTH = 8, MAX_GUESTS = 16 };

enum { STARTS_PER_VISIT = 64 };

/* With more unknowns, or a metric, one start of the fair sample takes SLSQP a tenth of a second or more. It
 * waits too. */
enum { MANY_UNKNOWNS = 40 };

static bool has_spare_parameters(const problem *p) {
    return p->parameters > p->conditions;
}

static bool is_large(const problem *p) {
    return p->unknowns > MANY_UNKNOWNS;
}

/* Random starts are slow in such a class, or all but hopeless: its solutions are those of a subclass. */
static bool is_heavy(const problem *p) {
    return is_large(p) || (p->conditions > p->parameters && p->unknowns > FEW_UNKNOWNS);
}

static bool has_helper_with_finds(const ledger *book, int v) {
    for (int h = book->plan->targets; h < book->plan->count; h++)
        if (plan_helps(book->plan, h, v) && ledger_elite(book, h).count)
            return true;
    return false;
}

/* A large class's batches are far above the usual work. */
static bool is_long(const ledger *book) {
    return fmax(ledger_total(book)->batches, ledger_total(book)->work / BATCH_WORK) >= BATCHES_OF_LONG_SEARCH;
}

static bool is_usable(const ledger *book, int v, const recipe *r) {
    const search_plan *plan = book->plan;
    const bool helper = v >= plan->targets, given = plan->spec.kind == ENTRY_SCHEME && plan->spec.given.flows;
    if (plan->spec.method == METHOD_SLSQP)
        return given ? r->origin == FROM_GIVEN : r->route == BY_SLSQP;
    /* With spare parameters, projection leaves all the work to SLSQP. Only the fair sample goes that way, and
     * a helper that has long lacked finds: at order 10, no other way gives it its first. */
    const elite best = ledger_elite(book, v);
    const bool samples = !helper || (is_long(book) && best.count < best.capacity);
    if (r->route == BY_SLSQP ||
        (r->route == BY_PROJECTION && has_spare_parameters(plan_problem(plan, v)) && !(samples && r->fresh)))
        return false;
    if (r->route == BY_PENALTY && r->origin != FROM_GIVEN && !has_spare_parameters(plan_problem(plan, v)) &&
        ledger_total(book)->batches < BATCHES_BEFORE_PENALTY)
        return false;
    if (r->fresh && has_spare_parameters(plan_problem(plan, v)) &&
        (is_large(plan_problem(plan, v)) || goal_has_metric(&plan->spec.class.goal)) &&
        ledger_total(book)->batches < BATCHES_OF_LONG_SEARCH)
        return false;
    if (recipe_serves_pool(r)) {
        const pool all = ledger_pool(book, v);
        return plan->targets <= MANY_TARGETS && ledger_total(book)->batches >= BATCHES_BEFORE_POOL &&
               (r->origin == FROM_AFAR || pool_count(&all));
    }
    if (r->origin == FROM_HELPER)
        return has_helper_with_finds(book, v);
    return r->origin == FROM_GIVEN ? given : r->origin == FROM_UNIFORM || best.count > 0;
}

/* The shares of a variant's arms, which add up to 1, or are all zero. */
static void share_arms(double *share, const ledger *book, int v) {
    const arm *arms = ledger_arms(book, v);
    double yield[RECIPE_COUNT], priors = 0, yields = 0;
    /* The arms that move the pool's members are judged together: a bold one pays only in the end. */
    arm movers = {0};
    for (int r = 0; r < RECIPE_COUNT; r++)
        if (RECIPES[r].origin == FROM_POOL) {
            movers.work += arms[r].work;
            movers.reward += arms[r].reward;
        }
    for (int r = 0; r < RECIPE_COUNT; r++) {
        share[r] = is_usable(book, v, &RECIPES[r]) ? RECIPES[r].prior : 0;
        if (RECIPES[r].fresh && has_spare_parameters(plan_problem(book->plan, v)))
            share[r] *= SLOW_SAMPLE;
        if (RECIPES[r].route == BY_PENALTY && !has_spare_parameters(plan_problem(book->plan, v)))
            share[r] *= ISOLATED_PENALTY;
        if (recipe_serves_pool(&RECIPES[r]) && *ledger_pulls(book, v) >= BATCHES_OF_LONG_SEARCH &&
            plan_problem(book->plan, v)->unknowns > FEW_UNKNOWNS)
            share[r] *= LONG_POOL;
        const arm *record = RECIPES[r].origin == FROM_POOL ? &movers : &arms[r];
        yield[r] = share[r] * (record->reward + BENEFIT_OF_THE_DOUBT) / (record->work + BATCH_WORK);
        priors += share[r];
        yields += yield[r];
    }
    for (int r = 0; priors > 0 && r < RECIPE_COUNT; r++)
        share[r] = EXPLORATION * share[r] / priors + (1 - EXPLORATION) * yield[r] / yields;
}

/* Batches start small and grow, so that a search which ends early has done little in vain. */
static int batch_size(const ledger *book, const assignment *a) {
    const arm *own = &ledger_arms(book, a->variant)[a->recipe];
    const recipe *r = &RECIPES[a->recipe];
    const problem *p = plan_problem(book->plan, a->variant);
    const bool slow = book->plan->spec.method == METHOD_SLSQP || is_heavy(p) ||
                      (r->route == BY_PROJECTION && has_spare_parameters(p));
    const int least = slow ? PROGRAM_MAX_LANES : 8 * PROGRAM_MAX_LANES;
    const double size =
        BATCH_WORK / (book->plan->targets > MANY_TARGETS ? 8 : 1) * own->starts / (own->work + 1);
    return (int)fmax(least, fmin(size, fmin(MAX_BATCH, own->starts / 2)));
}

static bool has_light_helper(const search_plan *plan) {
    for (int h = plan->targets; h < plan->count; h++)
        if (!is_heavy(plan_problem(plan, h)))
            return true;
    return false;
}

/* A heavy target leaves the beginning to its light helpers, unless it is so loose that any start succeeds. */
static bool is_at_work(const ledger *book, int v) {
    const search_plan *plan = book->plan;
    if (is_long(book))
        return true;
    if (is_heavy(plan_problem(plan, 0)) && !plan->variants[0].is_oversized && has_light_helper(plan))
        return !is_heavy(plan_problem(plan, v));
    return v < plan->targets ||
           (!plan->variants[v].is_late && ledger_total(book)->batches >= BATCHES_BEFORE_HELPERS);
}

/* A variant's share of a long search, whatever it promises. */
static double least_share(const search_plan *plan, int v) {
    const bool is_shorter = plan_problem(plan, v)->flows < plan_problem(plan, 0)->flows;
    if (v < plan->targets)
        return LEAST_TARGET_SHARE;
    return is_shorter ? LEAST_SHORTER_SHARE : LEAST_SUBCLASS_SHARE;
}

/* The least score in a variant's pool. */
static double promise_of(const ledger *book, int v) {
    const pool all = ledger_pool(book, v);
    return pool_count(&all) ? member_score(pool_member(&all, pool_next(&all, false))) : INFINITY;
}

/* The shares of the variants. In a long search, most work goes to those whose pools promise most, or to the
 * light ones while all pools are empty. */
static void share_variants(double *share, const ledger *book) {
    const search_plan *plan = book->plan;
    double best = INFINITY, claims = 0, left = 1;
    int helpers = 0;
    for (int v = 0; v < plan->count; v++) {
        helpers += v >= plan->targets && is_at_work(book, v);
        best = fmin(best, share[v] = promise_of(book, v));
    }
    if (helpers && best > 0 && (isfinite(best) || has_light_helper(plan)) && is_long(book)) {
        for (int v = 0; v < plan->count; v++) {
            claims += share[v] =
                isfinite(best) ? pow(best / share[v], PROMISE_POWER) : !is_heavy(plan_problem(plan, v));
            left -= least_share(plan, v);
        }
        for (int v = 0; v < plan->count; v++)
            share[v] = least_share(plan, v) + left * share[v] / claims;
        return;
    }
    double part = helpers ? HELPER_SHARE : 0;
    if (!is_at_work(book, 0))
        part = 1;
    for (int v = 0; v < plan->count; v++) {
        share[v] = 0;
        if (is_at_work(book, v))
            share[v] = v < plan->targets ? (1 - part) / plan->targets : part / helpers;
    }
}

/* Guests go first, and no arm pays for them. */
static bool plan_guest(assignment *a, ledger *book) {
    for (int v = 0; v < book->plan->count; v++) {
        const pool all = ledger_pool(book, v);
        const int guest = pool_first_guest(&all);
        if (guest >= 0) {
            pool_member(&all, guest)->is_guest = false;
            *a = (assignment){v, GUEST_RECIPE, PROGRAM_MAX_LANES, {guest}, 1};
            return true;
        }
    }
    return false;
}

/* The batch goes to the arm with the most credit, and its cost is paid out to all arms by their shares. */
static void plan_pull(assignment *a, ledger *book, double share[][RECIPE_COUNT]) {
    const search_plan *plan = book->plan;
    double most = -INFINITY;
    for (int r = 0; r < RECIPE_COUNT; r++)
        for (int v = 0; v < plan->count; v++)
            if (share[v][r] > 0 && ledger_arms(book, v)[r].credit > most) {
                most = ledger_arms(book, v)[r].credit;
                *a = (assignment){.variant = v, .recipe = r};
            }
    a->starts = batch_size(book, a);
    arm *chosen = &ledger_arms(book, a->variant)[a->recipe];
    const double cost = chosen->starts > 0 ? a->starts * (chosen->work + 1) / chosen->starts : BATCH_WORK / 8;
    chosen->credit -= cost;
    ++*ledger_pulls(book, a->variant);
    ledger_total(book)->work += cost;
    for (int v = 0; v < plan->count; v++)
        for (int r = 0; r < RECIPE_COUNT; r++)
            ledger_arms(book, v)[r].credit += share[v][r] * cost;
    if (RECIPES[a->recipe].origin == FROM_POOL) {
        const pool all = ledger_pool(book, a->variant);
        a->member_count = min_int(max_int(a->starts / STARTS_PER_VISIT, 1), MAX_PARENTS);
        for (int k = 0; k < a->member_count; k++) {
            a->members[k] = pool_next(&all, RECIPES[a->recipe].bold);
            pool_member(&all, a->members[k])->visits +=
                (double)a->starts / a->member_count / STARTS_PER_VISIT;
        }
    }
}

int ledger_plan_round(assignment *round, ledger *book) {
    const search_plan *plan = book->plan;
    const int pulls = (int)fmin(MAX_ROUND - MAX_GUESTS, fmax(2, ledger_total(book)->batches / ROUND_GROWTH));
    double share[plan->count][RECIPE_COUNT], of_variant[plan->count];
    int count = 0;
    share_variants(of_variant, book);
    for (int v = 0; v < plan->count; v++) {
        share_arms(share[v], book, v);
        for (int r = 0; r < RECIPE_COUNT; r++)
            share[v][r] *= of_variant[v];
    }
    while (count < MAX_GUESTS && plan_guest(&round[count], book))
        count++;
    for (int b = 0; b < pulls; b++)
        plan_pull(&round[count++], book, share);
    ledger_total(book)->batches += pulls;
    return count;
}
