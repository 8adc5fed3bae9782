#include "core/search/batch.h"

#include <stdlib.h>
#include <string.h>

#include "core/search/converge.h"
#include "core/search/draws.h"
#include "core/search/paths.h"
#include "core/search/rotation.h"
#include "core/search/starts.h"
#include "core/solver/lifting.h"
#include "core/solver/projection.h"

/* A guided start is dropped when it heads for an objective this many times the best; or, if it comes from the
 * pool, this many times its parent's. */
static const double CUTOFF_RATIO = 3, POOL_CUTOFF_RATIO = 2.5;

/* The path is blind to errors below this. Where the polish can follow them further, no such start is dropped.
 */
static const double LIGHT_ERRORS = 1e-3;

/* The penalty path ends this close to a minimum's objective, relatively. */
static const double SAME_ESTIMATE = 1e-3;

/* A scheme that is no minimum must beat the finds by this factor. Unless it has a higher order, its objective
 * must be one that any smaller class reaches. */
static const double CLEAR_GAIN = 1.1, ORDINARY_OBJECTIVE = 0.1;

/* The range of a first μ that follows the objective. */
static const double LEAST_MU = 1e-9, MOST_MU = 1;

/* The work of drawing, judging and looking up a start, for each unknown; and of a lane's step, beside its
 * program. */
static const double WORK_PER_UNKNOWN = 800, WORK_PER_STEP = 150;

enum { PROJECTION_STEPS = 100, PENALTY_STEPS = 70 };

typedef struct {
    batch *b;
    const recipe *recipe;
    const stop_signal *stop;
    workspace w;
    pool pool;
    double cutoff;        /* on the objective, for going on with a start */
    double worth_listing; /* and for reporting its find */
} runner;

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

static int keep(runner *r, find *f, double *point) {
    batch *b = r->b;
    entry e;
    if (!f->at_bound)
        rotation_choose(point, r->w.problem);
    find_describe(f, &e, b->plan, point);
    f->is_stepping_stone = f->order == r->w.problem->spec.worker.order && f->objective > r->worth_listing;
    int index = recognize(r, f, &e, SAME_ENTRY, NAN);
    if (index < 0 && !is_useless_pair(&e)) {
        index = find_set_append(&b->finds, b->plan, f, point);
        b->out_of_memory |= index < 0;
    }
    return index;
}

static bool beats_all(const waypoint *passed, const find_set *set) {
    for (const find *f = set->finds; f && f < set->finds + set->count; f++)
        if (f->order > passed->order ||
            (f->order == passed->order && f->objective < passed->objective * CLEAR_GAIN))
            return false;
    return true;
}

/* A class far too large for its order may have no minimum that the polish can confirm. So there, a scheme
 * that beats all finds so far is a find too. */
static int converge_and_keep(runner *r, find *f, double *point, start_route route, bool is_hasty) {
    batch *b = r->b;
    waypoint passed = {0};
    const bool lenient = b->plan->variants[f->variant].is_oversized;
    if (converge(
            f, point,
            &(convergence){b->plan, &r->w, r->stop, &b->out_of_memory, lenient ? &passed : NULL, is_hasty},
            route))
        return keep(r, f, point);
    if (!passed.order || (passed.order == f->order && passed.objective > ORDINARY_OBJECTIVE) ||
        !beats_all(&passed, b->known) || !beats_all(&passed, &b->finds))
        return -1;
    *f = (find){.variant = f->variant, .order = passed.order, .objective = passed.objective};
    return keep(r, f, passed.point);
}

/* A guest goes to the minimum below it. The best one stands as it is if it gets to none, so that a class is
 * never worse than one that it contains. */
static int finish_guest(runner *r, double *point) {
    batch *b = r->b;
    const member *guest = pool_member(&r->pool, b->task.members[0]);
    const find as_it_is = {
        .variant = b->task.variant, .order = r->w.problem->spec.worker.order, .objective = guest->objective};
    find f = as_it_is;
    if (converge(&f, point, &(convergence){b->plan, &r->w, r->stop, &b->out_of_memory}, BY_PENALTY) &&
        f.order == as_it_is.order && f.objective <= guest->objective * (1 + SAME_OBJECTIVE))
        return keep(r, &f, point);
    f = as_it_is;
    return b->task.members[0] ? -1 : keep(r, &f, memcpy(point, guest->point, sizeof *point * r->w.n));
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
    if (route == BY_PENALTY && outcome->objective > r->worth_listing &&
        !pool_wants(&r->pool, outcome->objective, point))
        return -1;
    if (route != BY_SLSQP) {
        rotation_choose(point, p);
        find_describe(&f, &e, b->plan, point);
        const bool has_estimate = route == BY_PENALTY && !p->tie_break;
        const int known = recognize(r, &f, &e, route == BY_PENALTY ? NEAR_ENTRY : SAME_ENTRY,
                                    has_estimate ? outcome->objective : no_estimate);
        if (known >= 0 || is_useless_pair(&e))
            return known;
    }
    return converge_and_keep(r, &f, point, route,
                             recipe_serves_pool(r->recipe) &&
                                 outcome->objective * CUTOFF_RATIO > r->worth_listing);
}

static double least_cutoff(const batch *b) {
    return lifting_applies(plan_problem(b->plan, b->task.variant)) ? LIGHT_ERRORS : 0;
}

/* The objective that a batch for the pool begins from. */
static double home_objective(const runner *r) {
    const int count = pool_count(&r->pool);
    int worst = r->recipe->origin == FROM_AFAR ? count / 2 : 0;
    for (int k = 0; k < r->b->task.member_count; k++)
        worst = max_int(worst, r->b->task.members[k]);
    return count ? pool_member(&r->pool, worst)->objective : 1;
}

static void set_cutoffs(runner *r) {
    const elite best = ledger_elite(r->b->book, r->b->task.variant);
    const int members = pool_count(&r->pool);
    r->cutoff = r->worth_listing = INFINITY;
    if (best.count)
        r->cutoff = CUTOFF_RATIO * best.objectives[0];
    if (recipe_serves_pool(r->recipe)) {
        r->worth_listing = fmax(r->cutoff, least_cutoff(r->b));
        r->cutoff = r->recipe->origin == FROM_POOL ? POOL_CUTOFF_RATIO * home_objective(r) : INFINITY;
        if (members == r->pool.capacity)
            r->cutoff = fmin(r->cutoff, pool_member(&r->pool, members - 1)->objective);
    } else if (best.count == best.capacity) {
        r->cutoff = fmin(r->cutoff, best.objectives[best.count - 1] * (1 + SAME_ESTIMATE));
    }
    r->cutoff = fmax(r->cutoff, least_cutoff(r->b));
}

static double first_mu(const runner *r) {
    return recipe_serves_pool(r->recipe)
               ? fmin(fmax(r->recipe->mu / pow(home_objective(r), 2), LEAST_MU), MOST_MU)
               : r->recipe->mu;
}

static void count_hit(runner *r, int index, int i) {
    find *f = &r->b->finds.finds[index];
    if (f->order == r->w.problem->spec.worker.order && !recipe_serves_pool(r->recipe))
        r->cutoff = fmin(r->cutoff, fmax(CUTOFF_RATIO * f->objective, least_cutoff(r->b)));
    f->is_repeat |= i < r->b->from;
    if (i < r->b->from)
        return;
    if (!f->hits)
        f->first_start = r->b->first_start + i;
    f->hits++;
    f->fresh_hits += r->recipe->fresh;
}

static void run(runner *r, double *points, projection_outcome *outcomes) {
    batch *b = r->b;
    const int n = r->w.n;
    const start_route route = b->plan->spec.method == METHOD_SLSQP ? BY_SLSQP : r->recipe->route;
    const bool penalty = route == BY_PENALTY, is_guest = r->recipe->origin == FROM_GUEST,
               as_given = draw_is_exact(b, b->first_start);
    const projection_settings settings = {.penalty = penalty,
                                          .mu = first_mu(r),
                                          .damping = r->recipe->damping,
                                          .whitened = r->recipe->whitened,
                                          .cap = r->recipe->cap * start_scale(r->w.problem),
                                          .cutoff = r->cutoff, 
                                          .steps = penalty ? PENALTY_STEPS : PROJECTION_STEPS};
    double step_work = 0;
    for (int i = 0; i < b->to; i++)
        draw_start(points + (size_t)i * n, b, b->first_start + i);
    if (route != BY_SLSQP) {
        if (!projection_run(outcomes + as_given, points + (size_t)as_given * n, b->to - as_given,
                            r->w.programs, &settings, r->stop)) {
            b->out_of_memory = !stop_is_due(r->stop);
            return;
        }
        step_work = program_set_get(r->w.programs, projection_program(&settings))->code.count + WORK_PER_STEP;
    }
    for (int i = 0; i < b->to; i++) {
        /* The scheme that the user gave goes straight to the minimum below it. */
        const bool direct = route == BY_SLSQP || (as_given && i == 0);
        r->w.work = WORK_PER_UNKNOWN * (n + 1) + step_work * outcomes[i].steps;
        int index = -1;
        if (is_guest && i == 0)
            index = finish_guest(r, points);
        else if (direct || outcomes[i].arrived)
            index = finish(r, points + (size_t)i * n, &outcomes[i], direct ? BY_SLSQP : route);
        if (b->out_of_memory || stop_is_due(r->stop))
            return;
        if (index >= 0)
            count_hit(r, index, i);
        if (i >= b->from) {
            b->work += r->w.work;
            b->done = i + 1;
        }
    }
}

static void run_starts(batch *b, const stop_signal *stop) {
    runner r = {.b = b,
                .recipe = &RECIPES[b->task.recipe],
                .stop = stop,
                .pool = ledger_pool(b->book, b->task.variant)};
    set_cutoffs(&r);
    b->out_of_memory = !workspace_init(&r.w, b->plan->variants[b->task.variant].programs);
    double *points = ARENA_NEW(&r.w.memory, double, b->to *r.w.n);
    projection_outcome *outcomes = ARENA_NEW(&r.w.memory, projection_outcome, b->to);
    b->out_of_memory |= r.w.memory.failed;
    if (!b->out_of_memory)
        run(&r, points, outcomes);
    workspace_clear(&r.w);
}

void batch_run(batch *b, const stop_signal *stop) {
    if (!stop_is_due(stop))
        (b->plan->spec.method == METHOD_HOMOTOPY ? paths_run_batch : run_starts)(b, stop);
}

void batch_free(batch *b) {
    if (!b)
        return;
    find_set_clear(&b->finds);
    census_clear(&b->census);
    free(b);
}
