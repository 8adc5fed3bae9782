#include "core/search/strategy.h"

#include <string.h>

/* Long steps find isolated solutions far from the start, and short ones those near it. A large first μ steers
 * towards a small error early; a small one suits high orders, where the error dwarfs the conditions. */
static const recipe RECIPES[] = {
    /* origin, route, deviations, cap, μ, prior, fresh */
    {FROM_GIVEN, BY_PENALTY, 0.01, 0.5, 1, 1e-2, 3, false},
    {FROM_UNIFORM, BY_SLSQP, 0.4, 1.6, 0, 0, 1, true},
    {FROM_UNIFORM, BY_PROJECTION, 0.4, 1.6, 5, 0, 1.5, true},
    {FROM_UNIFORM, BY_PROJECTION, 0.2, 0.8, 1.5, 0, 1, false},
    {FROM_UNIFORM, BY_PENALTY, 0.2, 0.6, 1, 1e-2, 1, false},
    {FROM_UNIFORM, BY_PENALTY, 0.6, 1.4, 1, 1e-3, 1, false},
    {FROM_UNIFORM, BY_PENALTY, 0.4, 1.4, 1.5, 1e-6, 0.5, false},
    {FROM_ELITE, BY_PROJECTION, 0.1, 0.6, 1.5, 0, 1, false},
    {FROM_ELITE, BY_PENALTY, 0.1, 0.6, 1, 1e-3, 1, false},
    {FROM_ELITE, BY_PENALTY, 0.05, 0.5, 0.5, 1e-5, 0.5, false},
    {FROM_SHUFFLED_ELITE, BY_PROJECTION, 0.02, 0.3, 1, 0, 1, false},
    {FROM_SHUFFLED_ELITE, BY_PENALTY, 0.02, 0.3, 1, 1e-3, 1, false},
    {FROM_SHUFFLED_ELITE, BY_PENALTY, 0.02, 0.3, 0.5, 1e-5, 1, false},
    {FROM_KNOWN, BY_PENALTY, 0.02, 0.3, 0.7, 1e-4, 1.5, false},
    {FROM_HELPER, BY_PENALTY, 0.02, 0.4, 1, 1e-3, 1, false},
};

enum { RECIPE_COUNT = COUNT_OF(RECIPES) };

/* About three milliseconds: short enough to stop and to share the cores promptly. */
static const double BATCH_WORK = 5e7;

/* What an arm is credited with before any result, against 1 for a new best scheme. */
static const double BENEFIT_OF_THE_DOUBT = 0.01;

/* The priors are scaled by these: the fair sample is slow where there are spare parameters, and the penalty
 * path is of less use where there are none. */
static const double SLOW_SAMPLE = 0.3, ISOLATED_PENALTY = 0.3;

/* An arm's record fades by this factor with each batch of its own. */
static const double MEMORY = 0.98;

/* The part of the work that goes by the priors, whatever the results; and the part that goes to helpers. */
static const double EXPLORATION = 0.5;
static const double HELPER_SHARE = 0.2;

/* Small classes are done by then, and never pay for compiling the programs that only large ones need. */
enum { BATCHES_BEFORE_PENALTY = 6, BATCHES_BEFORE_HELPERS = 12, BATCHES_BEFORE_KNOWN = 100 };

/* A round has this fraction of all batches before it: early finds are used soon, and later rounds are long
 * enough for many cores. With many targets, each gets a smaller elite and shorter batches. */
enum { ROUND_GROWTH = 8, ELITE = 16, MANY_TARGETS = 4 };

/* With more unknowns, or a metric, one start of the fair sample takes SLSQP a tenth of a second or more. It
 * waits too. */
enum { MANY_UNKNOWNS = 40 };

/* Objectives this close belong to one scheme, or to the same scheme with its operators renamed. */
static const double SAME_OBJECTIVE = 1e-8;

/* The layout: the number of batches planned, then for each variant its arms and its elite. */
typedef struct {
    double work, starts, reward, credit;
} arm;

enum { ARM_SIZE = sizeof(arm) / sizeof(double) };

const recipe *strategy_recipe(int index) {
    return &RECIPES[index];
}

static int elite_capacity(const search_plan *plan) {
    return plan->targets > MANY_TARGETS ? ELITE / 4 : ELITE;
}

static size_t variant_size(const search_plan *plan) {
    return RECIPE_COUNT * ARM_SIZE + 1 + (size_t)elite_capacity(plan) * (1 + plan->stride);
}

static arm *arms_of(const ledger *book, int v) {
    return (arm *)(book->numbers + 1 + v * variant_size(book->plan));
}

static double *elite_numbers(const ledger *book, int v) {
    return (double *)(arms_of(book, v) + RECIPE_COUNT);
}

bool ledger_init(ledger *book, const search_plan *plan, arena *memory) {
    *book = (ledger){.plan = plan, .size = 1 + plan->count * variant_size(plan)};
    book->numbers = ARENA_NEW(memory, double, book->size);
    return book->numbers != NULL;
}

elite ledger_elite(const ledger *book, int v) {
    const double *numbers = elite_numbers(book, v);
    const int capacity = elite_capacity(book->plan);
    return (elite){(int)numbers[0], capacity, book->plan->stride, numbers + 1, numbers + 1 + capacity};
}

void ledger_record_work(ledger *book, const assignment *a, int starts, double work, bool continued) {
    const double fading = continued ? 1 : MEMORY;
    arm *own = &arms_of(book, a->variant)[a->recipe];
    /* Rounded so that sums are exact: a batch counts the same in two parts as in one. */
    own->work = floor(own->work * fading) + work;
    own->starts = floor(own->starts * fading * 1024) / 1024 + starts;
    own->reward *= fading;
}

void ledger_record_find(ledger *book, const assignment *a, double objective, const double *point) {
    const elite best = ledger_elite(book, a->variant);
    double *numbers = elite_numbers(book, a->variant), *objectives = numbers + 1,
           *points = objectives + best.capacity;
    int rank = 0;
    while (rank < best.count && objectives[rank] < objective * (1 - SAME_OBJECTIVE))
        rank++;
    if (rank == best.capacity || (rank < best.count && objectives[rank] <= objective * (1 + SAME_OBJECTIVE)))
        return;
    const size_t moved = (size_t)min_int(best.count, best.capacity - 1) - rank, stride = (size_t)best.stride;
    memmove(objectives + rank + 1, objectives + rank, sizeof *objectives * moved);
    memmove(points + (rank + 1) * stride, points + rank * stride, sizeof *points * moved * stride);
    memcpy(points + rank * stride, point, sizeof *point * plan_problem(book->plan, a->variant)->unknowns);
    objectives[rank] = objective;
    numbers[0] = min_int(best.count + 1, best.capacity);
    const double ratio = objectives[0] / objective;
    arms_of(book, a->variant)[a->recipe].reward += ratio * ratio;
}

static bool has_spare_parameters(const problem *p) {
    return p->parameters > p->conditions;
}

static bool has_helper_with_finds(const ledger *book, int v) {
    for (int h = book->plan->targets; h < book->plan->count; h++)
        if (book->plan->variants[h].parent == v && ledger_elite(book, h).count)
            return true;
    return false;
}

static bool is_usable(const ledger *book, int v, const recipe *r) {
    const search_plan *plan = book->plan;
    const bool helper = v >= plan->targets, given = plan->spec.kind == ENTRY_SCHEME && plan->spec.given.flows;
    if (helper && book->numbers[0] < BATCHES_BEFORE_HELPERS)
        return false;
    if (plan->spec.method == METHOD_SLSQP)
        return given ? r->origin == FROM_GIVEN : r->route == BY_SLSQP;
    /* With spare parameters, projection leaves all the work to SLSQP; only the fair sample goes that way. */
    if (r->route == BY_SLSQP ||
        (r->route == BY_PROJECTION && has_spare_parameters(plan_problem(plan, v)) && (helper || !r->fresh)))
        return false;
    if (r->route == BY_PENALTY && r->origin != FROM_GIVEN && !has_spare_parameters(plan_problem(plan, v)) &&
        book->numbers[0] < BATCHES_BEFORE_PENALTY)
        return false;
    if (r->fresh && has_spare_parameters(plan_problem(plan, v)) &&
        (plan_problem(plan, v)->unknowns > MANY_UNKNOWNS || goal_has_metric(&plan->spec.class.goal)) &&
        book->numbers[0] < BATCHES_BEFORE_KNOWN)
        return false;
    if (r->origin == FROM_KNOWN)
        return plan->targets == 1 && !helper && book->numbers[0] >= BATCHES_BEFORE_KNOWN &&
               ledger_elite(book, v).count == elite_capacity(plan);
    if (r->origin == FROM_HELPER)
        return has_helper_with_finds(book, v);
    return r->origin == FROM_GIVEN ? given : r->origin == FROM_UNIFORM || ledger_elite(book, v).count > 0;
}

/* The shares of a variant's arms, which add up to 1, or are all zero. */
static void share_arms(double *share, const ledger *book, int v) {
    const arm *arms = arms_of(book, v);
    double yield[RECIPE_COUNT], priors = 0, yields = 0;
    for (int r = 0; r < RECIPE_COUNT; r++) {
        share[r] = is_usable(book, v, &RECIPES[r]) ? RECIPES[r].prior : 0;
        if (RECIPES[r].fresh && has_spare_parameters(plan_problem(book->plan, v)))
            share[r] *= SLOW_SAMPLE;
        if (RECIPES[r].route == BY_PENALTY && !has_spare_parameters(plan_problem(book->plan, v)))
            share[r] *= ISOLATED_PENALTY;
        yield[r] = share[r] * (arms[r].reward + BENEFIT_OF_THE_DOUBT) / (arms[r].work + BATCH_WORK);
        priors += share[r];
        yields += yield[r];
    }
    for (int r = 0; priors > 0 && r < RECIPE_COUNT; r++)
        share[r] = EXPLORATION * share[r] / priors + (1 - EXPLORATION) * yield[r] / yields;
}

/* Batches start small and grow, so that a search which ends early has done little in vain. */
static int batch_size(const ledger *book, const assignment *a) {
    const arm *own = &arms_of(book, a->variant)[a->recipe];
    const recipe *r = &RECIPES[a->recipe];
    const bool slow =
        book->plan->spec.method == METHOD_SLSQP ||
        (r->route == BY_PROJECTION && has_spare_parameters(plan_problem(book->plan, a->variant)));
    const int least = slow ? PROGRAM_MAX_LANES : 8 * PROGRAM_MAX_LANES;
    const double size =
        BATCH_WORK / (book->plan->targets > MANY_TARGETS ? 8 : 1) * own->starts / (own->work + 1);
    return (int)fmax(least, fmin(size, fmin(MAX_BATCH, own->starts / 2)));
}

/* Each batch goes to the arm with the most credit, and its cost is paid out to all arms by their shares. */
int ledger_plan_round(assignment *round, ledger *book) {
    const search_plan *plan = book->plan;
    const int count = (int)fmin(MAX_ROUND, fmax(2, book->numbers[0] / ROUND_GROWTH));
    const bool helping = plan->count > plan->targets && book->numbers[0] >= BATCHES_BEFORE_HELPERS;
    double share[plan->count][RECIPE_COUNT];
    for (int v = 0; v < plan->count; v++) {
        const double helpers = helping ? HELPER_SHARE : 0;
        share_arms(share[v], book, v);
        for (int r = 0; r < RECIPE_COUNT; r++)
            share[v][r] *=
                v < plan->targets ? (1 - helpers) / plan->targets : helpers / (plan->count - plan->targets);
    }
    for (int b = 0; b < count; b++) {
        assignment *a = &round[b];
        double most = -INFINITY;
        for (int r = 0; r < RECIPE_COUNT; r++)
            for (int v = 0; v < plan->count; v++)
                if (share[v][r] > 0 && arms_of(book, v)[r].credit > most) {
                    most = arms_of(book, v)[r].credit;
                    *a = (assignment){.variant = v, .recipe = r};
                }
        a->starts = batch_size(book, a);
        arm *chosen = &arms_of(book, a->variant)[a->recipe];
        const double cost =
            chosen->starts > 0 ? a->starts * (chosen->work + 1) / chosen->starts : BATCH_WORK / 8;
        chosen->credit -= cost;
        for (int v = 0; v < plan->count; v++)
            for (int r = 0; r < RECIPE_COUNT; r++)
                arms_of(book, v)[r].credit += share[v][r] * cost;
    }
    book->numbers[0] += count;
    return count;
}
