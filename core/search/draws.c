#include "core/search/draws.h"

#include <string.h>

#include "core/search/moves.h"
#include "core/search/starts.h"

/* A rank is a uniform number to such a power, so low ones are drawn more often. */
enum { MATE_POWER = 2, HELPER_POWER = 6 };

static const double *draw_member(const pool *all, int power, pcg *random) {
    return pool_member(all, (int)(pool_count(all) * pow(pcg_uniform(random), power)))->point;
}

static void draw_from_helper(double *point, const batch *b, pcg *random) {
    int chosen = 0, seen = 0;
    for (int h = b->plan->targets; h < b->plan->count; h++) {
        if (!plan_helps(b->plan, h, b->task.variant) || !ledger_has_finds(b->book, h))
            continue;
        seen++;
        if (!pcg_below(random, seen))
            chosen = h;
    }
    const pool theirs = ledger_pool(b->book, chosen);
    start_grown(point, plan_problem(b->plan, b->task.variant), theirs.problem,
                draw_member(&theirs, HELPER_POWER, random), random);
}

static void draw_from_pool(double *point, const batch *b, int64_t start, pcg *random) {
    const pool all = ledger_pool(b->book, b->task.variant);
    memcpy(point, pool_member(&all, b->task.members[start % b->task.member_count])->point,
           sizeof *point * all.problem->unknowns);
    if (pcg_uniform(random) < RECIPES[b->task.recipe].moved)
        move_anyhow(point, draw_member(&all, MATE_POWER, random), all.problem,
                    plan_keeps(b->plan, RULE_PAIRS), random);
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
    if (r->origin == FROM_UNIFORM)
        start_uniform(point, p, &random);
    else if (r->origin == FROM_GIVEN)
        start_from_scheme(point, p, &spec->given);
    else if (r->origin == FROM_HELPER)
        draw_from_helper(point, b, &random);
    else
        draw_from_pool(point, b, start, &random);
    if (draw_is_exact(b, start))
        return;
    const double deviation = r->least * pow(r->most / r->least, pcg_uniform(&random));
    start_perturb(point, p, deviation * start_scale(p), &random);
}
