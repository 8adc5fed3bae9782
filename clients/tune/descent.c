#include "clients/tune/descent.h"

#include <stdlib.h>

#include "base/lapack.h"
#include "clients/tune/manifold.h"

/* The error changes by percents over this, which is far above its rounding and far below its curvature. */
static const double DIFFERENCE_STEP = 1e-4;

static const double FIRST_RADIUS = 0.03, LEAST_RADIUS = 3e-4, LARGEST_RADIUS = 0.3;

/* An iteration must lower the cost by this share, or it counts as a stall. */
static const double WORTHWHILE = 0.004;

enum { ITERATIONS = 40, STALLS = 3, SHORTENINGS = 4, CORRECTIONS = 3 };

typedef struct {
    double point[MAX_COORDINATES], error, *residual;
    double straight[MAX_COORDINATES]; /* along the directions, before it was restored */
    entry entry;
} position;

typedef struct {
    tuner *t;
    manifold manifold;
    int size, count; /* of a residual, and of the directions */
    long steps;
    int finer_cases;
    double radius;
    position here, best, moved;
    double *directions, *slopes;              /* one after the other */
    double *vectors, values[MAX_COORDINATES]; /* of the normal matrix */
    arena memory;
} descent;

static bool restore(descent *d, double *point, entry *e) {
    return manifold_restore(&d->manifold, point, e) && tuner_allows(d->t, e);
}

static void evaluate(descent *d, position *p) {
    attempt a = {&p->entry, d->steps, d->t->fitting, p->residual, d->finer_cases};
    testbed_try(&d->t->bed, &a, 1);
    p->error = a.error;
}

static void copy_position(position *to, const descent *d, const position *from) {
    double *residual = memcpy(to->residual, from->residual, sizeof *residual * d->size);
    *to = *from;
    to->residual = residual;
}

/* A direction that leaves the bounds or blows up gets no slope. */
static bool measure_slopes(descent *d) {
    const int n = d->manifold.size;
    entry *neighbours = must_have(malloc(sizeof *neighbours * d->count));
    attempt attempts[MAX_COORDINATES];
    int count = 0;
    for (int k = 0; k < d->count; k++) {
        double point[MAX_COORDINATES];
        memmove(d->directions + count * n, d->directions + k * n, sizeof *point * n);
        add_multiple(memcpy(point, d->here.point, sizeof point), DIFFERENCE_STEP, d->directions + count * n,
                     n);
        attempts[count] = (attempt){&neighbours[count], d->steps, d->t->fitting,
                                    d->slopes + (size_t)count * d->size, d->finer_cases};
        count += restore(d, point, &neighbours[count]);
    }
    testbed_try(&d->t->bed, attempts, d->count = count);
    free(neighbours);
    for (int k = 0; k < count; k++)
        for (int i = 0; i < d->size; i++)
            attempts[k].residual[i] = isfinite(attempts[k].error)
                                          ? (attempts[k].residual[i] - d->here.residual[i]) / DIFFERENCE_STEP
                                          : 0;
    for (int k = 0; k < count; k++)
        for (int j = 0; j <= k; j++)
            d->vectors[k * count + j] = dot(attempts[k].residual, attempts[j].residual, d->size);
    return count && !isnan(attempts[count - 1].error) &&
           !LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', count, d->vectors, count, d->values);
}

/* The Levenberg-Marquardt step from a position, no longer than the radius. Returns its damping. */
static double step_from(descent *d, position *p, double damping) {
    double gradient[MAX_COORDINATES], along[MAX_COORDINATES], step[MAX_COORDINATES] = {0};
    for (int k = 0; k < d->count; k++)
        gradient[k] = dot(d->slopes + (size_t)k * d->size, p->residual, d->size);
    for (int k = 0; k < d->count; k++)
        along[k] = dot(d->vectors + k * d->count, gradient, d->count);
    for (bool fits = false; !fits && isfinite(damping); damping *= fits ? 1 : 1.5) {
        for (int k = 0; k < d->count; k++)
            gradient[k] = -along[k] / (fabs(d->values[k]) + damping);
        fits = norm(gradient, d->count) <= d->radius;
    }
    for (int k = 0; k < d->count; k++)
        add_multiple(step, gradient[k], d->vectors + k * d->count, d->count);
    for (int k = 0; k < d->count; k++)
        add_multiple(p->straight, step[k], d->directions + k * d->manifold.size, d->manifold.size);
    memcpy(p->point, p->straight, sizeof p->point);
    return damping;
}

/* The valley is narrow and curved, so a step is followed by corrections with the same slopes, whose damping
 * lets only the steep directions move. */
static void try_step(descent *d) {
    double damping = pow(d->here.error / 4, 2) + 1e-300, before = INFINITY;
    copy_position(&d->moved, d, &d->here);
    memcpy(d->moved.straight, d->here.point, sizeof d->here.point);
    for (int k = 0; k <= CORRECTIONS; k++) {
        damping = fmax(step_from(d, &d->moved, damping), pow(d->here.error / d->radius, 2));
        if (!restore(d, d->moved.point, &d->moved.entry))
            return;
        evaluate(d, &d->moved);
        if (d->moved.error < d->best.error)
            copy_position(&d->best, d, &d->moved);
        if (!(d->moved.error < 0.93 * before))
            return;
        before = d->moved.error;
    }
}

/* Longer steps are tried while they pay, and shorter ones until one does. */
static bool iterate(descent *d) {
    d->count = manifold_directions(d->directions, &d->manifold, d->here.point, &d->here.entry);
    if (!d->count || !measure_slopes(d))
        return false;
    copy_position(&d->best, d, &d->here);
    for (int k = 0, grown = 0; k < SHORTENINGS && d->radius > LEAST_RADIUS; k++) {
        const double before = d->best.error;
        try_step(d);
        const bool gained = d->best.error < before;
        d->radius = fmin(d->radius * (gained ? 2 : grown ? 0.5 : 0.3), LARGEST_RADIUS);
        if (gained ? k > grown++ : grown)
            break;
    }
    const bool gained = d->best.error < d->here.error;
    copy_position(&d->here, d, &d->best);
    return gained;
}

/* Aims at the whole number of steps below those that would do. */
static void aim(descent *d, double steps) {
    const long wanted = (long)fmax(1, floor(steps + 0.2));
    if (!d->steps || labs(wanted - d->steps) > d->steps / 50) {
        d->steps = wanted;
        evaluate(d, &d->here);
    }
}

/* The same scheme with a lower order claimed, since the equation may not need all of it. */
static void offer_relaxed(tuner *t, const contender *settled) {
    contender relaxed = {settled->entry,          FROM_FITTING,
                         .estimate = INFINITY,    .cost = settled->cost * (1 + WORTHWHILE),
                         .steps = settled->steps, .is_relaxed = true};
    if ((!t->has_class || has_field(t->in->options, "min_order")) && entry_shift_order(&relaxed.entry, -2) &&
        tuner_allows(t, &relaxed.entry))
        *tuner_add(t, &relaxed.entry, FROM_FITTING) = relaxed;
}

static void descend(descent *d, contender *start, double runs) {
    tuner *t = d->t;
    const int64_t before = t->bed.runs;
    contender best = *start;
    aim(d, start->steps);
    for (int k = 0, stalls = 0; k < ITERATIONS && stalls < STALLS && (double)(t->bed.runs - before) < runs &&
                                isfinite(d->here.error) && iterate(d);
         k++) {
        contender next = {d->here.entry, FROM_FITTING, .cost = INFINITY};
        const double error = tuner_choosing_error(t, d->here.error,
                                                  testbed_error(&t->bed, &next.entry, d->steps, t->choosing));
        if (!isfinite(error))
            break;
        next.steps = tuner_project(t, &next.entry, (double)d->steps, error);
        next.cost = tuner_cost(t, &next.entry, next.steps);
        stalls = next.cost < best.cost * (1 - WORTHWHILE) ? 0 : stalls + 1;
        best = next.cost < best.cost ? next : best;
        aim(d, next.steps);
    }
    const bool has_settled = (double)(t->bed.runs - before) < runs;
    const contender *reached = start;
    start->progress = has_settled ? SETTLED : LEFT;
    if (best.cost < start->cost) {
        contender *c = tuner_add(t, &best.entry, FROM_FITTING);
        c->steps = best.steps;
        c->cost = best.cost;
        c->progress = has_settled ? SETTLED : UNTOUCHED;
        tuner_judge(t, c, best.steps);
        reached = c;
    }
    if (has_settled && (!start->is_relaxed || reached->cost < start->cost * (1 - 3 * WORTHWHILE)))
        offer_relaxed(t, reached);
}

void descent_run(tuner *t, contender *start, double runs) {
    descent *d = must_have(calloc(1, sizeof *d));
    d->t = t;
    d->size = testbed_residual_size(&t->bed, t->fitting);
    d->radius = FIRST_RADIUS;
    start->progress = SETTLED;
    if (manifold_init(&d->manifold, d->here.point, &start->entry) &&
        restore(d, d->here.point, &d->here.entry)) {
        const int n = d->manifold.size;
        /* With room for a higher order, terms of different degrees could cancel at one step size alone. */
        d->finer_cases = d->manifold.part[0].guide.slots ? t->fitting.count / 4 : 0;
        d->here.residual = ARENA_NEW(&d->memory, double, d->size);
        d->best.residual = ARENA_NEW(&d->memory, double, d->size);
        d->moved.residual = ARENA_NEW(&d->memory, double, d->size);
        d->directions = ARENA_NEW(&d->memory, double, n *n);
        d->vectors = ARENA_NEW(&d->memory, double, n *n);
        d->slopes = ARENA_NEW(&d->memory, double, (size_t)n * d->size);
        must(!d->memory.failed);
        descend(d, start, runs);
    }
    manifold_clear(&d->manifold);
    arena_clear(&d->memory);
    free(d);
}
