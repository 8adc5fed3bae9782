#include "core/search/batch.h"

#include <stdlib.h>
#include <string.h>

#include "core/search/converge.h"
#include "core/search/rotation.h"
#include "core/search/starts.h"
#include "core/solver/lifting.h"
#include "core/solver/projection.h"

/* A guided start is dropped when it heads for an objective this many times the best. */
static const double CUTOFF_RATIO = 3;

/* The path is blind to errors below this. Where the polish can follow them further, no such start is dropped.
 */
static const double LIGHT_ERRORS = 1e-3;

/* The penalty path ends this close to a minimum's objective, relatively. */
static const double SAME_ESTIMATE = 1e-3;

/* The work of drawing, judging and looking up a start, for each unknown; and of a lane's step, beside its
 * program. */
static const double WORK_PER_UNKNOWN = 800, WORK_PER_STEP = 150;

enum { PROJECTION_STEPS = 100, PENALTY_STEPS = 70, LARGEST_TOURNAMENT = 8 };

typedef struct {
    batch *b;
    const recipe *recipe;
    const atomic_bool *stop;
    workspace w;
    double cutoff;
} runner;

/* Low ranks are drawn more often. */
static const double *draw_elite(const ledger *book, int v, pcg *random) {
    const elite best = ledger_elite(book, v);
    return best.points + (size_t)(best.count * pow(pcg_uniform(random), 3)) * best.stride;
}

/* The best of a few, which reaches well beyond the elite. */
static const double *draw_known(const batch *b, pcg *random) {
    const find_set *known = b->known;
    int best = -1;
    for (int k = 1 + pcg_below(random, LARGEST_TOURNAMENT); k > 0 && known->count; k--) {
        const int i = pcg_below(random, known->count);
        best = best < 0 || known->finds[i].objective < known->finds[best].objective ? i : best;
    }
    return best < 0 ? draw_elite(b->book, b->task.variant, random) : find_set_point(known, best);
}

static int draw_helper(const batch *b, pcg *random) {
    int chosen = 0, seen = 0;
    for (int h = b->plan->targets; h < b->plan->count; h++)
        if (b->plan->variants[h].parent == b->task.variant && ledger_elite(b->book, h).count &&
            !pcg_below(random, ++seen))
            chosen = h;
    return chosen;
}

static void draw_start(double *point, const runner *r, int64_t start) {
    const batch *b = r->b;
    const search_spec *spec = &b->plan->spec;
    const problem *p = r->w.problem;
    pcg random;
    pcg_seed_start(&random, spec->seed, (uint64_t)start * spec->shards + spec->shard);
    if (r->recipe->origin == FROM_UNIFORM) {
        start_uniform(point, p, &random);
    } else if (r->recipe->origin == FROM_GIVEN) {
        start_from_scheme(point, p, &spec->given);
        if (start == 0)
            return;
    } else if (r->recipe->origin == FROM_HELPER) {
        const int h = draw_helper(b, &random);
        start_grown(point, p, plan_problem(b->plan, h), draw_elite(b->book, h, &random), &random);
    } else {
        const bool wide = r->recipe->origin == FROM_KNOWN;
        memcpy(point, wide ? draw_known(b, &random) : draw_elite(b->book, b->task.variant, &random),
               sizeof *point * p->unknowns);
        if (r->recipe->origin != FROM_ELITE)
            start_shuffle(point, p, &random);
    }
    const double deviation = r->recipe->least * pow(r->recipe->most / r->recipe->least, pcg_uniform(&random));
    start_perturb(point, p, deviation * start_scale(p), &random);
}

static void describe(find *f, entry *e, const runner *r, const double *point) {
    problem_entry(e, r->w.problem, point);
    e->order = f->order;
    f->fingerprint = entry_fingerprint(e);
}

/* The index, among the batch's finds, of a find that is known already; or -1. */
static int recognize(runner *r, const find *f, const entry *e, double tolerance, double estimate) {
    batch *b = r->b;
    const find_set *sets[] = {&b->finds, b->known};
    for (int k = 0; k < 2; k++) {
        const int i = find_set_match(sets[k], b->plan, f, e, tolerance);
        if (i < 0 || fabs(estimate / sets[k]->finds[i].objective - 1) > SAME_ESTIMATE)
            continue;
        if (k == 0)
            return i;
        const find *old = &b->known->finds[i];
        const find copy = {old->variant,   old->order,       old->at_bound,
                           old->objective, old->fingerprint, old->first_start};
        const int index = find_set_append(&b->finds, b->plan, &copy, find_set_point(b->known, i));
        b->out_of_memory |= index < 0;
        return index;
    }
    return -1;
}

static bool is_in_elite(const batch *b, double estimate) {
    const elite best = ledger_elite(b->book, b->task.variant);
    for (int i = 0; i < best.count; i++)
        if (fabs(estimate / best.objectives[i] - 1) < SAME_ESTIMATE)
            return true;
    return false;
}

static bool is_useless_pair(const entry *e) {
    return e->kind == ENTRY_MILNE &&
           !(modulus(e->gamma - 1) >= MIN_GAMMA_GAP && modulus(e->gamma) >= MIN_GAMMA);
}

/* The index of the start's find, or -1. */
static int finish(runner *r, double *point, const projection_outcome *outcome, start_route route) {
    const double no_estimate = NAN;
    batch *b = r->b;
    const problem *p = r->w.problem;
    find f = {.variant = b->task.variant, .order = p->spec.worker.order};
    entry e;
    if (route == BY_PENALTY && (outcome->objective > r->cutoff ||
                                (f.variant >= b->plan->targets && is_in_elite(b, outcome->objective))))
        return -1;
    if (route != BY_SLSQP) {
        rotation_choose(point, p);
        describe(&f, &e, r, point);
        const int known = route == BY_PENALTY ? recognize(r, &f, &e, NEAR_ENTRY,
                                                          p->tie_break ? no_estimate : outcome->objective)
                                              : recognize(r, &f, &e, SAME_ENTRY, no_estimate);
        if (known >= 0 || is_useless_pair(&e))
            return known;
    }
    if (!converge(&f, point, &(convergence){b->plan, &r->w, r->stop, &b->out_of_memory}, route))
        return -1;
    if (!f.at_bound)
        rotation_choose(point, p);
    describe(&f, &e, r, point);
    int index = recognize(r, &f, &e, SAME_ENTRY, no_estimate);
    if (index < 0 && !is_useless_pair(&e)) {
        index = find_set_append(&b->finds, b->plan, &f, point);
        b->out_of_memory |= index < 0;
    }
    return index;
}

static double least_cutoff(const batch *b) {
    return lifting_applies(plan_problem(b->plan, b->task.variant)) ? LIGHT_ERRORS : 0;
}

static double first_cutoff(const batch *b) {
    const elite best = ledger_elite(b->book, b->task.variant);
    if (!best.count)
        return INFINITY;
    const bool keeps_elite_only =
        best.count == best.capacity && strategy_recipe(b->task.recipe)->origin != FROM_KNOWN;
    return fmin(CUTOFF_RATIO * best.objectives[0],
                keeps_elite_only ? best.objectives[best.count - 1] * (1 + SAME_ESTIMATE) : INFINITY);
}

static void count_hit(runner *r, int index, int i) {
    find *f = &r->b->finds.finds[index];
    if (f->order == r->w.problem->spec.worker.order)
        r->cutoff = fmin(r->cutoff, fmax(CUTOFF_RATIO * f->objective, least_cutoff(r->b)));
    if (i < r->b->from)
        return;
    if (!f->hits++)
        f->first_start = r->b->first_start + i;
    f->fresh_hits += r->recipe->fresh;
}

static void run(runner *r, double *points, projection_outcome *outcomes) {
    batch *b = r->b;
    const int n = r->w.n;
    const start_route route = b->plan->spec.method == METHOD_SLSQP ? BY_SLSQP : r->recipe->route;
    const bool penalty = route == BY_PENALTY,
               as_given = r->recipe->origin == FROM_GIVEN && b->first_start == 0;
    const projection_settings settings = {.penalty = penalty,
                                          .mu = r->recipe->mu,
                                          .cap = r->recipe->cap * start_scale(r->w.problem),
                                          .cutoff = r->cutoff,
                                          .steps = penalty ? PENALTY_STEPS : PROJECTION_STEPS};
    double step_work = 0;
    for (int i = 0; i < b->to; i++)
        draw_start(points + (size_t)i * n, r, b->first_start + i);
    if (route != BY_SLSQP) {
        if (!projection_run(outcomes + as_given, points + (size_t)as_given * n, b->to - as_given,
                            r->w.kernels, &settings, r->stop)) {
            b->out_of_memory = !*r->stop;
            return;
        }
        step_work = kernels_get(r->w.kernels, penalty ? PROGRAM_PENALTY : PROGRAM_PROJECT)->code.count +
                    WORK_PER_STEP;
    }
    for (int i = 0; i < b->to; i++) {
        /* The scheme that the user gave goes straight to the minimum below it. */
        const bool direct = route == BY_SLSQP || (as_given && i == 0);
        r->w.work = WORK_PER_UNKNOWN * (n + 1) + step_work * outcomes[i].steps;
        const int index = direct || outcomes[i].arrived
                              ? finish(r, points + (size_t)i * n, &outcomes[i], direct ? BY_SLSQP : route)
                              : -1;
        if (b->out_of_memory || atomic_load_explicit(r->stop, memory_order_relaxed))
            return;
        if (index >= 0)
            count_hit(r, index, i);
        if (i >= b->from) {
            b->work += r->w.work;
            b->done = i + 1;
        }
    }
}

void batch_run(batch *b, const atomic_bool *stop) {
    runner r = {.b = b,
                .recipe = strategy_recipe(b->task.recipe),
                .stop = stop,
                .cutoff = fmax(first_cutoff(b), least_cutoff(b))};
    if (*stop)
        return;
    b->out_of_memory = !workspace_init(&r.w, b->plan->variants[b->task.variant].kernels);
    double *points = ARENA_NEW(&r.w.memory, double, b->to *r.w.n);
    projection_outcome *outcomes = ARENA_NEW(&r.w.memory, projection_outcome, b->to);
    b->out_of_memory |= r.w.memory.failed;
    if (!b->out_of_memory)
        run(&r, points, outcomes);
    workspace_clear(&r.w);
}

void batch_free(batch *b) {
    if (b)
        find_set_clear(&b->finds);
    free(b);
}
