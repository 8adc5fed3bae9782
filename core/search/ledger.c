#include "core/search/ledger.h"

#include "core/search/embedding.h"

/* A helper's find is a guest of its parents if it is among their first INVITED. */
enum { POOL = 256, INVITED = 4 };

/* The layout: the number of batches, then for each variant its arms and its pool. */
enum { ARMS_SIZE = RECIPE_COUNT * sizeof(arm) / sizeof(double) };

/* A small class has few minima, and ends before it would have earned the cost of a large pool's memory. */
static int pool_capacity(const search_plan *plan, int v) {
    const int n = plan_problem(plan, v)->unknowns;
    return plan->targets > MANY_TARGETS ? INVITED : min_int(INVITED * (1 + n * n), POOL);
}

bool ledger_init(ledger *book, const search_plan *plan, arena *memory) {
    *book = (ledger){.plan = plan, .size = 1, .offsets = ARENA_NEW(memory, size_t, plan->count)};
    for (int v = 0; book->offsets && v < plan->count; v++) {
        book->offsets[v] = book->size;
        book->size += ARMS_SIZE + pool_size(plan_problem(plan, v), pool_capacity(plan, v));
    }
    book->numbers = ARENA_NEW(memory, double, book->size);
    return !memory->failed;
}

arm *ledger_arms(const ledger *book, int v) {
    return (arm *)(book->numbers + book->offsets[v]);
}

pool ledger_pool(const ledger *book, int v) {
    return (pool){plan_problem(book->plan, v), pool_capacity(book->plan, v),
                  book->numbers + book->offsets[v] + ARMS_SIZE, plan_keeps(book->plan, RULE_NICHES)};
}

void ledger_invite(ledger *book, int v, double objective, const double *point) {
    pool all = ledger_pool(book, v);
    pool_add(&all, objective, point, true);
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

void ledger_record_find(ledger *book, int v, double objective, const double *point) {
    pool all = ledger_pool(book, v);
    if (pool_add(&all, objective, point, false) && v >= book->plan->targets)
        invite_to_parents(book, v, objective, point);
}
