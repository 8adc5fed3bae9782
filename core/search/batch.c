#include "core/search/batch.h"

#include <stdlib.h>
#include <string.h>

#include "core/search/converge.h"
#include "core/search/draws.h"
#include "core/search/paths.h"
#include "core/search/rotation.h"
#include "core/search/stages.h"
#include "core/solver/lifting.h"

/* Unless it is of the fair sample, a find is listed only within this factor of the best, and only if it beats
 * the pool's member of this rank. */
static const double LISTED_RATIO = 3;
enum { LISTED_RANK = 16 };

/* The path is blind to errors below this. Where the polish can follow them further, no such start is dropped.
 */
static const double LIGHT_ERRORS = 1e-3;

/* The penalty path ends this close to a minimum's objective, relatively. */
static const double SAME_ESTIMATE = 1e-3;

/* A scheme that is no minimum must beat the finds by this factor. Unless it has a higher order, its objective
 * must be one that any smaller class reaches. */
static const double CLEAR_GAIN = 1.1, ORDINARY_OBJECTIVE = 0.1;

/* The work of drawing, judging and looking up a start, for each unknown. */
static const double WORK_PER_UNKNOWN = 800;

typedef struct {
    batch *b;
    const recipe *recipe;
    workspace w;
    pool pool;
    stage_limits limits;
    double worth_listing; /* the objective up to which a find is reported */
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

static bool is_useless_pair(const entry *e) {
    return e->kind == ENTRY_MILNE &&
           !(modulus(e->gamma - 1) >= MIN_GAMMA_GAP && modulus(e->gamma) >= MIN_GAMMA);
}

static int keep(runner *r, find *f, double *point) {
    batch *b = r->b;
    entry e;
    /* Only the half turn of a symmetric kernel changes the size of a flow. */
    if (!f->at_bound || r->w.problem->spec.worker.symmetry != SYMMETRY_SYMMETRIC)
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
static int converge_and_keep(runner *r, find *f, double *point, start_route route) {
    batch *b = r->b;
    waypoint passed = {0};
    const bool lenient = b->plan->variants[f->variant].is_oversized;
    if (converge(f, point,
                 &(convergence){b->plan, &r->w, r->limits.stop, &b->out_of_memory, lenient ? &passed : NULL},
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
    if (converge(&f, point, &(convergence){b->plan, &r->w, r->limits.stop, &b->out_of_memory}, BY_PENALTY) &&
        f.order == as_it_is.order && f.objective <= guest->objective * (1 + SAME_OBJECTIVE))
        return keep(r, &f, point);
    f = as_it_is;
    return b->task.members[0] ? -1 : keep(r, &f, memcpy(point, guest->point, sizeof *point * r->w.n));
}

/* The index of the start's find, or -1. */
static int finish(runner *r, double *point, double estimate, start_route route) {
    batch *b = r->b;
    const problem *p = r->w.problem;
    find f = {.variant = b->task.variant, .order = p->spec.worker.order};
    entry e;
    if (route == BY_SLSQP)
        return converge_and_keep(r, &f, point, route);
    rotation_choose(point, p);
    find_describe(&f, &e, b->plan, point);
    const bool has_estimate = route == BY_PENALTY && !p->tie_break;
    const int known =
        recognize(r, &f, &e, route == BY_PENALTY ? NEAR_ENTRY : SAME_ENTRY, has_estimate ? estimate : NAN);
    if (known >= 0 || is_useless_pair(&e))
        return known;
    if (route == BY_PROJECTION)
        estimate = sqrt(2 * workspace_evaluate(&r->w, point));
    if (estimate > r->worth_listing &&
        !(estimate <= r->limits.cutoff && pool_wants(&r->pool, estimate, point)))
        return -1;
    return converge_and_keep(r, &f, point, route);
}

static void set_limits(runner *r) {
    const batch *b = r->b;
    const bool is_target = b->task.variant < b->plan->targets;
    int worst_parent = 0;
    r->limits.home = r->limits.cutoff = INFINITY;
    r->worth_listing = is_target ? INFINITY : 0;
    if (recipe_is_fresh(r->recipe))
        return;
    for (int k = 0; k < b->task.member_count; k++)
        worst_parent = max_int(worst_parent, b->task.members[k]);
    r->limits.home = pool_objective(&r->pool, worst_parent);
    if (is_target)
        r->worth_listing = fmin(LISTED_RATIO * pool_record(&r->pool), pool_objective(&r->pool, LISTED_RANK));
    if (lifting_applies(r->pool.problem))
        r->worth_listing = fmax(r->worth_listing, LIGHT_ERRORS);
    const double last_in_pool = pool_objective(&r->pool, r->pool.capacity - 1);
    r->limits.cutoff = fmax(fmin(r->recipe->reach * r->limits.home, last_in_pool), r->worth_listing);
}

static void count_hit(runner *r, int index, int i) {
    find *f = &r->b->finds.finds[index];
    /* The first batch of a pool has no other measure of what is worth a polish. */
    if (!recipe_is_fresh(r->recipe) && f->order == r->w.problem->spec.worker.order && !pool_count(&r->pool))
        r->worth_listing = r->limits.cutoff =
            fmin(r->limits.cutoff, fmax(LISTED_RATIO * f->objective, LIGHT_ERRORS));
    f->is_repeat |= i < r->b->from;
    if (i < r->b->from)
        return;
    if (!f->hits)
        f->first_start = r->b->first_start + i;
    f->hits++;
    f->fresh_hits += recipe_is_fresh(r->recipe);
}

static void run(runner *r, double *points, projection_outcome *outcomes) {
    batch *b = r->b;
    const size_t n = (size_t)r->w.n;
    const start_route route = stages_last_route(b);
    /* A guest, or the scheme that the user gave, goes straight to the minimum below it. */
    const int exact = draw_is_exact(b, b->first_start);
    for (int i = 0; i < b->to; i++) {
        draw_start(points + i * n, b, b->first_start + i);
        outcomes[i].arrived = true;
    }
    if (route != BY_SLSQP &&
        !stages_run(outcomes + exact, points + exact * n, b->to - exact, b, &r->limits)) {
        b->out_of_memory = !stop_is_due(r->limits.stop);
        return;
    }
    for (int i = 0; i < b->to; i++) {
        int index = -1;
        r->w.work = WORK_PER_UNKNOWN * (r->w.n + 1) + outcomes[i].work;
        if (i < exact && r->recipe->origin == FROM_GUEST)
            index = finish_guest(r, points);
        else if (outcomes[i].arrived)
            index = finish(r, points + i * n, outcomes[i].objective, i < exact ? BY_SLSQP : route);
        if (b->out_of_memory || stop_is_due(r->limits.stop))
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
                .pool = ledger_pool(b->book, b->task.variant),
                .limits.stop = stop};
    set_limits(&r);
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
