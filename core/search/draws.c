#include "core/search/draws.h"

#include <string.h>

#include "core/search/moves.h"
#include "core/search/starts.h"

/* Low ranks are drawn more often. */
static const double *draw_elite(const ledger *book, int v, pcg *random) {
    const elite best = ledger_elite(book, v);
    return best.points + (size_t)(best.count * pow(pcg_uniform(random), 3)) * best.stride;
}

static int draw_helper(const batch *b, pcg *random) {
    int chosen = 0, seen = 0;
    for (int h = b->plan->targets; h < b->plan->count; h++) {
        if (!plan_helps(b->plan, h, b->task.variant) || !ledger_elite(b->book, h).count)
            continue;
        seen++;
        if (!pcg_below(random, seen))
            chosen = h;
    }
    return chosen;
}

static void draw_from_pool(double *point, const batch *b, int64_t start, pcg *random) {
    const pool all = ledger_pool(b->book, b->task.variant);
    memcpy(point, pool_member(&all, b->task.members[start % b->task.member_count])->point,
           sizeof *point * all.problem->unknowns);
    if (RECIPES[b->task.recipe].origin == FROM_POOL) {
        const int mate = (int)(pool_count(&all) * pow(pcg_uniform(random), 2));
        move_anyhow(point, pool_member(&all, mate)->point, all.problem, random);
    }
}

bool draw_is_exact(const batch *b, int64_t start) {
    const start_origin origin = RECIPES[b->task.recipe].origin;
    return origin == FROM_GUEST ? start == b->first_start : origin == FROM_GIVEN && start == 0;
}

void draw_start(double *point, const batch *b, int64_t start) {
    const search_spec *spec = &b->plan->spec;
    const problem *p = plan_problem(b->plan, b->task.variant);
    const recipe *r = &RECIPES[b->task.recipe];
    pcg random;
    pcg_seed_start(&random, spec->seed, (uint64_t)start * spec->shards + spec->shard);
    if (r->origin == FROM_UNIFORM || r->origin == FROM_AFAR) {
        start_uniform(point, p, &random);
    } else if (r->origin == FROM_GIVEN) {
        start_from_scheme(point, p, &spec->given);
    } else if (r->origin == FROM_HELPER) {
        const int h = draw_helper(b, &random);
        start_grown(point, p, plan_problem(b->plan, h), draw_elite(b->book, h, &random), &random);
    } else if (r->origin == FROM_POOL || r->origin == FROM_GUEST) {
        draw_from_pool(point, b, start, &random);
    } else {
        memcpy(point, draw_elite(b->book, b->task.variant, &random), sizeof *point * p->unknowns);
        if (r->origin == FROM_SHUFFLED_ELITE)
            move_nearby(point, p, &random);
    }
    if (draw_is_exact(b, start))
        return;
    const double deviation = r->least * pow(r->most / r->least, pcg_uniform(&random));
    start_perturb(point, p, deviation * start_scale(p), &random);
}
