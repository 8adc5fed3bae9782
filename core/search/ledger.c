#include "core/search/ledger.h"

#include <string.h>

#include "core/search/embedding.h"
#include "core/search/starts.h"

/* An arm's record fades by this factor with each batch of its own. */
static const double MEMORY = 0.98;

/* A helper's find is a guest of its parents if it is among their first INVITED. */
enum { ELITE = 16, POOL = 256, INVITED = 4 };

/* A subclass searches around its own schemes at a fraction of the cost, so its parents count them as visited
 * so often. */
static const double HANDICAP = 1000;

/* The layout: the totals, then for each variant its pulls, its arms, its elite and its pool. */
enum { ARM_SIZE = sizeof(arm) / sizeof(double) };

static int elite_capacity(const search_plan *plan) {
    return plan->targets > MANY_TARGETS ? ELITE / 4 : ELITE;
}

/* A small class has few minima, and ends before it would have earned the cost of a large pool's memory. */
static int pool_capacity(const search_plan *plan, int v) {
    const int n = plan_problem(plan, v)->unknowns;
    return plan->targets > MANY_TARGETS ? INVITED : min_int(INVITED * (1 + n * n), POOL);
}

static size_t elite_size(const search_plan *plan) {
    return 1 + (size_t)elite_capacity(plan) * (1 + plan->stride);
}

double *ledger_pulls(const ledger *book, int v) {
    return book->numbers + book->offsets[v];
}

arm *ledger_arms(const ledger *book, int v) {
    return (arm *)(ledger_pulls(book, v) + 1);
}

static double *elite_numbers(const ledger *book, int v) {
    return (double *)(ledger_arms(book, v) + RECIPE_COUNT);
}

bool ledger_init(ledger *book, const search_plan *plan, arena *memory) {
    *book = (ledger){.plan = plan,
                     .size = sizeof(ledger_totals) / sizeof(double),
                     .offsets = ARENA_NEW(memory, size_t, plan->count)};
    for (int v = 0; book->offsets && v < plan->count; v++) {
        book->offsets[v] = book->size;
        book->size += 1 + RECIPE_COUNT * ARM_SIZE + elite_size(plan) +
                      pool_size(plan_problem(plan, v), pool_capacity(plan, v));
    }
    book->numbers = ARENA_NEW(memory, double, book->size);
    return !memory->failed;
}

pool ledger_pool(const ledger *book, int v) {
    return (pool){plan_problem(book->plan, v), pool_capacity(book->plan, v),
                  elite_numbers(book, v) + elite_size(book->plan)};
}

elite ledger_elite(const ledger *book, int v) {
    const double *numbers = elite_numbers(book, v);
    const int capacity = elite_capacity(book->plan);
    return (elite){(int)numbers[0], capacity, book->plan->stride, numbers + 1, numbers + 1 + capacity};
}

void ledger_record_work(ledger *book, const assignment *a, int starts, double work, bool continued) {
    const double fading = continued ? 1 : MEMORY;
    arm *own = &ledger_arms(book, a->variant)[a->recipe];
    /* Rounded so that sums are exact: a batch counts the same in two parts as in one. */
    own->work = floor(own->work * fading) + work;
    own->starts = floor(own->starts * fading * 1024) / 1024 + starts;
    own->reward *= fading;
}

static bool add_to_elite(ledger *book, const assignment *a, double objective, const double *point) {
    const elite best = ledger_elite(book, a->variant);
    double *numbers = elite_numbers(book, a->variant), *objectives = numbers + 1,
           *points = objectives + best.capacity;
    int rank = 0;
    while (rank < best.count && objectives[rank] < objective * (1 - SAME_OBJECTIVE))
        rank++;
    if (rank == best.capacity || (rank < best.count && objectives[rank] <= objective * (1 + SAME_OBJECTIVE)))
        return false;
    const size_t moved = (size_t)min_int(best.count, best.capacity - 1) - rank, stride = (size_t)best.stride;
    memmove(objectives + rank + 1, objectives + rank, sizeof *objectives * moved);
    memmove(points + (rank + 1) * stride, points + rank * stride, sizeof *points * moved * stride);
    memcpy(points + rank * stride, point, sizeof *point * plan_problem(book->plan, a->variant)->unknowns);
    objectives[rank] = objective;
    numbers[0] = min_int(best.count + 1, best.capacity);
    return true;
}

static double first_visits(const ledger *book, int v, const double *point) {
    const problem *p = plan_problem(book->plan, v);
    double inside[MAX_UNKNOWNS];
    for (int h = book->plan->targets; h < book->plan->count; h++)
        if (plan_helps(book->plan, h, v) &&
            class_stride(&plan_problem(book->plan, h)->spec.worker) > class_stride(&p->spec.worker) &&
            start_moved(inside, plan_problem(book->plan, h), p, point) < SAME_ENTRY)
            return HANDICAP;
    return 0;
}

void ledger_invite(ledger *book, int v, double objective, const double *point) {
    pool all = ledger_pool(book, v);
    pool_add(&all, objective, point, HANDICAP, true);
}

static void invite_to_parents(ledger *book, int h, double objective, const double *point) {
    for (int v = 0; v < book->plan->count; v++) {
        const pool theirs = ledger_pool(book, v);
        if (!plan_helps(book->plan, h, v) ||
            (pool_count(&theirs) >= INVITED && pool_member(&theirs, INVITED - 1)->objective < objective))
            continue;
        double embedded[MAX_UNKNOWNS];
        entry e;
        problem_entry(&e, plan_problem(book->plan, h), point);
        if (embed_scheme(embedded, theirs.problem, &e.worker))
            ledger_invite(book, v, objective, embedded);
    }
}

void ledger_record_find(ledger *book, const assignment *a, double objective, const double *point) {
    pool all = ledger_pool(book, a->variant);
    const bool in_elite = add_to_elite(book, a, objective, point);
    const bool in_pool = pool_wants(&all, objective, point) &&
                         pool_add(&all, objective, point, first_visits(book, a->variant, point), false);
    const double ratio = ledger_elite(book, a->variant).objectives[0] / objective;
    if (recipe_serves_pool(&RECIPES[a->recipe]) ? in_pool : in_elite)
        ledger_arms(book, a->variant)[a->recipe].reward += ratio * ratio;
    if (in_elite && a->variant >= book->plan->targets)
        invite_to_parents(book, a->variant, objective, point);
}
