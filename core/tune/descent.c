#include "core/tune/descent.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "core/support/symmetric.h"
#include "core/tune/cases.h"
#include "core/tune/chart.h"
#include "core/tune/judging.h"
#include "core/tune/lengths.h"
#include "core/tune/offspring.h"
#include "core/tune/proposals.h"

/* The error changes by percents over this, which is far above its rounding and far below its curvature. */
static const double DIFFERENCE_STEP = 1e-4;

/* The trust region, in units of the coefficients, which are about 0.1. */
static const double FIRST_RADIUS = 0.03, LEAST_RADIUS = 3e-4, LARGEST_RADIUS = 0.3;

/* A step that gains doubles the radius. A failure after such a gain takes that back, and any other cuts
 * deeper. */
static const double GROWTH = 2, DEEP_CUT = 0.3;

/* The damping rises by this factor until the step fits the radius. */
static const double DAMPING_GROWTH = 1.5;

/* Even a step that fits is damped as if the radius were this, so that a flat direction cannot take it over.
 */
static const double UNDAMPED_RADIUS = 4;

/* Corrections go on while each leaves less than this share of the error. */
static const double CORRECTION_GAIN = 0.93;

/* The descent aims at the whole number of steps below those that would do, unless they are this near the
 * next. */
static const double ROUNDING_UP = 0.2;

/* Nor does it aim below this share of them, where the error is several times too large and has other terms.
 */
static const double WITHIN_REACH = 0.75;

/* A scheme of up to this order is freed of its conditions at once, where the error is an energy's. */
enum { HIGHEST_FREED_ORDER = 4 };

/* Changing the steps costs a run on each case, which a change of less than one part in this does not repay.
 */
enum { STEPS_RESOLUTION = 50 };

/* The error that is minimized has a part at the steps that are aimed at, and perhaps *guards* at more steps.
 * Without them, terms of different degrees, or the errors of different steps, could cancel at one step size
 * alone. Each guard takes one in so many training cases, and has that share of the weight. */
enum { CASES_PER_GUARD_CASE = 4, MOST_PARTS = 3 };

/* From so many steps on, one more changes too little to need a guard of its own. */
enum { MANY_STEPS = 12 };

/* Guards that need runs of their own are left out unless the runs still last for so many iterations. */
enum { ITERATIONS_WITH_GUARDS = 3 };

typedef struct {
    int point; /* of the convergence */
    case_range cases;
    double share;    /* of the weight */
    int first, size; /* within a residual */
    double *weights; /* of its cases; or NULL */
} error_part;

/* A last fit begins with this share of the weight on its steps, and as much on one more. No part falls below
 * the second. */
static const double FINISHING_SHARE = 0.4, LEAST_FINISHING_SHARE = 0.02;

/* It is tried on no fewer steps than this share of those that a descent has promised. */
static const double FINISHING_REACH = 0.9;

/* It has stalled where its error falls by less than this. It ends at the second share of the accuracy, which
 * leaves room for other cases. */
static const double FINISHING_GAIN = 0.985, FINISHED = 0.6;

enum { MOST_ITERATIONS = 40, MOST_STALLS = 3, MOST_RADII = 4, MOST_CORRECTIONS = 3 };

typedef struct {
    double point[MAX_COORDINATES];
    double straight[MAX_COORDINATES]; /* the point along the directions, before it was restored */
    entry entry;
    assembly assembly;
    double error;
    double *residual;
} position;

typedef struct {
    const tuner *t; /* the view on which it fits */
    chart chart;
    double least_steps;
    bool is_finishing; /* see finish_on_whole_steps */
    int residual_size;
    long steps;
    int part_count;
    error_part parts[MOST_PARTS];
    double radius;
    position here, best, moved;

    int count;          /* of the directions */
    double *directions; /* one after the other; so are their slopes, and the eigenvectors */
    double *slopes;
    entry *neighbours; /* one along each direction */
    double *normal_matrix, *eigenvectors;
    double eigenvalues[MAX_COORDINATES];
    arena memory;
} descent;

static bool restore(descent *d, double *point, entry *e, assembly *a) {
    return chart_restore(&d->chart, point, e, a) && tuner_allows(d->t, e);
}

/* A guard's error counts as much as the first part's if it has fallen by the required order. */
static double weight_of(const descent *d, const error_part *part) {
    const double refinement = (double)convergence_steps(d->steps, part->point) / (double)d->steps;
    return sqrt(part->share) * (d->is_finishing ? 1 : pow(refinement, required_order(d->t)));
}

/* Of some schemes. Their residuals stand one after the other. */
static void evaluate_all(descent *d, double *errors, double *residuals, const entry *schemes, int count) {
    attempt attempts[MAX_COORDINATES * MOST_PARTS] = {0};
    pooled_error of_parts[MAX_COORDINATES * MOST_PARTS];
    for (int k = 0; k < count; k++)
        for (int p = 0; p < d->part_count; p++)
            attempts[k * d->part_count + p] =
                (attempt){.method = &schemes[k],
                          .steps = convergence_steps(d->steps, d->parts[p].point),
                          .cases = d->parts[p].cases,
                          .weights = d->parts[p].weights,
                          .residual = residuals + (size_t)k * d->residual_size + d->parts[p].first};
    run_cache_measure(of_parts, d->t->cache, attempts, count * d->part_count);

    for (int k = 0; k < count; k++) {
        double sum = 0;
        for (int p = 0; p < d->part_count; p++) {
            const int own = k * d->part_count + p;
            const double weight = weight_of(d, &d->parts[p]);
            sum += pow(weight * of_parts[own].error, 2);
            for (int i = 0; i < d->parts[p].size; i++)
                attempts[own].residual[i] *= weight;
        }
        errors[k] = sqrt(sum);
    }
}

static void evaluate(descent *d, position *p) {
    evaluate_all(d, &p->error, p->residual, &p->entry, 1);
}

static void copy_position(position *to, const descent *d, const position *from) {
    double *own_residual = to->residual;
    *to = *from;
    to->residual = memcpy(own_residual, from->residual, sizeof *own_residual * d->residual_size);
}

static double *slope(const descent *d, int k) {
    return d->slopes + (size_t)k * d->residual_size;
}

/* Drops the directions that leave the bounds. */
static void find_neighbours(descent *d) {
    const int n = d->chart.size;
    int kept = 0;
    for (int k = 0; k < d->count; k++) {
        double point[MAX_COORDINATES];
        memcpy(point, d->here.point, sizeof point);
        add_multiple(point, DIFFERENCE_STEP, d->directions + k * n, n);
        assembly unused;
        if (restore(d, point, &d->neighbours[kept], &unused)) {
            memmove(d->directions + kept * n, d->directions + k * n, sizeof *point * n);
            kept++;
        }
    }
    d->count = kept;
}

/* A direction in which the run blows up gets the slope 0. False if the budget ends. */
static bool measure_slopes(descent *d) {
    double errors[MAX_COORDINATES];
    evaluate_all(d, errors, d->slopes, d->neighbours, d->count);
    for (int k = 0; k < d->count; k++) {
        if (isnan(errors[k]))
            return false;
        double *own = slope(d, k);
        for (int i = 0; i < d->residual_size; i++)
            own[i] = isfinite(errors[k]) ? (own[i] - d->here.residual[i]) / DIFFERENCE_STEP : 0;
    }
    return true;
}

static bool linearize(descent *d) {
    d->count = chart_directions(d->directions, &d->chart, d->here.point, &d->here.entry);
    find_neighbours(d);
    if (!d->count || !measure_slopes(d))
        return false;
    for (int k = 0; k < d->count; k++) {
        for (int j = 0; j <= k; j++) {
            const double overlap = dot(slope(d, k), slope(d, j), d->residual_size);
            d->normal_matrix[k * d->count + j] = overlap;
            d->normal_matrix[j * d->count + k] = overlap;
        }
    }
    return symmetric_eigen(d->eigenvalues, d->eigenvectors, d->normal_matrix, d->count);
}

/* Takes the Levenberg-Marquardt step from a position, with the least damping from `damping` on that keeps it
 * within the radius. Returns that damping. */
static double step_from(descent *d, position *p, double damping) {
    const int count = d->count;
    double gradient[MAX_COORDINATES];
    for (int k = 0; k < count; k++)
        gradient[k] = dot(slope(d, k), p->residual, d->residual_size);
    double modal_gradient[MAX_COORDINATES];
    for (int k = 0; k < count; k++)
        modal_gradient[k] = dot(d->eigenvectors + k * count, gradient, count);

    double modal_step[MAX_COORDINATES] = {0};
    while (isfinite(damping)) {
        for (int k = 0; k < count; k++)
            modal_step[k] = -modal_gradient[k] / (fabs(d->eigenvalues[k]) + damping);
        if (norm(modal_step, count) <= d->radius)
            break;
        damping *= DAMPING_GROWTH;
    }

    double step[MAX_COORDINATES] = {0};
    for (int k = 0; k < count; k++)
        add_multiple(step, modal_step[k], d->eigenvectors + k * count, count);
    for (int k = 0; k < count; k++)
        add_multiple(p->straight, step[k], d->directions + k * d->chart.size, d->chart.size);
    memcpy(p->point, p->straight, sizeof p->point);
    return damping;
}

/* The valley is narrow and curved, so a step is followed by corrections with the same slopes, whose damping
 * lets only the steep directions move. Returns whether the best position has improved. */
static bool try_step(descent *d) {
    const double best_before = d->best.error;
    const double correction_damping = pow(d->here.error / d->radius, 2);
    double damping = pow(d->here.error / UNDAMPED_RADIUS, 2) + DBL_MIN;
    double previous_error = INFINITY;
    copy_position(&d->moved, d, &d->here);
    memcpy(d->moved.straight, d->here.point, sizeof d->here.point);
    for (int k = 0; k <= MOST_CORRECTIONS; k++) {
        damping = fmax(step_from(d, &d->moved, damping), correction_damping);
        if (!restore(d, d->moved.point, &d->moved.entry, &d->moved.assembly))
            break;
        evaluate(d, &d->moved);
        if (d->moved.error < d->best.error)
            copy_position(&d->best, d, &d->moved);
        if (!(d->moved.error < CORRECTION_GAIN * previous_error))
            break;
        previous_error = d->moved.error;
    }
    return d->best.error < best_before;
}

/* If the first step gains, longer ones are tried while they do. Otherwise shorter ones are tried until one
 * does. */
static bool iterate(descent *d) {
    if (!linearize(d))
        return false;
    copy_position(&d->best, d, &d->here);
    bool has_gained = false;
    bool has_failed = false;
    for (int k = 0; k < MOST_RADII && d->radius > LEAST_RADIUS && !(has_gained && has_failed); k++) {
        if (try_step(d)) {
            d->radius = fmin(d->radius * GROWTH, LARGEST_RADIUS);
            has_gained = true;
        } else {
            d->radius *= has_gained ? 1 / GROWTH : DEEP_CUT;
            has_failed = true;
        }
    }
    copy_position(&d->here, d, &d->best);
    return has_gained;
}

static void aim(descent *d, double steps) {
    const long wanted =
        (long)fmax(fmax(floor(steps + ROUNDING_UP), ceil(WITHIN_REACH * steps)), d->least_steps);
    if (!d->steps || labs(wanted - d->steps) > d->steps / STEPS_RESOLUTION) {
        d->steps = wanted;
        for (const error_part *part = d->parts; part < d->parts + d->part_count; part++)
            if (part->weights)
                cases_level(part->weights, d->t, &d->here.entry, convergence_steps(d->steps, part->point),
                            part->cases);
        evaluate(d, &d->here);
    }
}

/* What the present position costs by the validation cases; infinite or NaN if that cannot be had. */
static candidate assess(const descent *d) {
    const tuner *t = d->t;
    const entry *e = &d->here.entry;
    const pooled_error validation = run_cache_error(t->cache, e, d->steps, t->validation);
    if (t->evaluator->measure == MEASURE_ACCEPTANCE) {
        const pooled_error training = run_cache_error(t->cache, e, d->steps, t->training);
        const double cost = proposals_cost(t, e, d->steps, choosing_error(t, training, validation));
        return (candidate){
            .entry = *e, .assembly = d->here.assembly, .cost = cost, .steps = (double)d->steps};
    }
    const pooled_error training = {.error = d->here.error, .cases = t->training.count};
    const double error = choosing_error(t, training, validation).error;
    const double steps = projected_steps(t, e, (double)d->steps, error);
    return (candidate){.entry = *e,
                       .assembly = d->here.assembly,
                       .cost = isfinite(error) ? expected_cost(t, e, steps) : error,
                       .steps = steps};
}

/* Iterates until it stalls, or has no more than so many runs left. Returns the best that it met. */
static candidate descend(descent *d, const candidate *start, double runs_to_leave) {
    candidate best = *start;
    double least = start->is_pruned ? INFINITY : start->cost;
    int stalls = 0;
    aim(d, start->steps);
    for (int k = 0; k < MOST_ITERATIONS && stalls < MOST_STALLS && tuner_runs_left(d->t) > runs_to_leave;
         k++) {
        if (!isfinite(d->here.error) || !iterate(d))
            break;
        const candidate now = assess(d);
        if (!isfinite(now.cost))
            break;
        stalls = now.cost < least * (1 - WORTHWHILE) ? 0 : stalls + 1;
        least = fmin(least, now.cost);
        if (now.cost < best.cost)
            best = now;
        aim(d, now.steps);
    }
    best.steps = fmax(best.steps, d->least_steps);
    return best;
}

/* A proposal is fitted at its own steps, and then at ever fewer while that pays. */
static candidate descend_proposal(descent *d, const candidate *start, double runs_to_leave) {
    candidate best = descend(d, start, runs_to_leave);
    for (long steps = proposals_fewer_steps(d->steps); steps; steps = proposals_fewer_steps(steps)) {
        d->radius = FIRST_RADIUS;
        const candidate shorter =
            descend(d, &(candidate){.cost = INFINITY, .steps = (double)steps}, runs_to_leave);
        if (!(shorter.cost < best.cost))
            break;
        best = shorter;
    }
    return best;
}

/* With more than two operators, there are coefficients enough to fit the hardest cases one by one. */
static void add_part(descent *d, int point, case_range cases, double share) {
    const evaluator *e = d->t->evaluator;
    const int size = evaluator_residual_size(e, cases);
    const bool is_levelled = e->operators > 2 && !evaluator_is_noisy(e) && !d->is_finishing;
    d->parts[d->part_count++] =
        (error_part){.point = point,
                     .cases = cases,
                     .share = share,
                     .first = d->residual_size,
                     .size = size,
                     .weights = is_levelled ? ARENA_NEW(&d->memory, double, cases.count) : NULL};
    d->residual_size += size;
}

/* Only a scheme with room for a higher order has the freedom that needs guards, and an energy, with its one
 * number for each case, cannot spare them any. The first part leaves the
 * guards' cases to them, but each part takes all that it can have for free. */
static void plan_parts(descent *d, double steps, double runs) {
    const case_range all = d->t->training;
    if (d->is_finishing) {
        add_part(d, AT_STEPS, all, FINISHING_SHARE);
        add_part(d, AT_NEXT_STEPS, all, FINISHING_SHARE);
        add_part(d, AT_FINER_STEPS, (case_range){all.first, (all.count + 1) / 2}, 1 - 2 * FINISHING_SHARE);
        return;
    }
    const int own = all.count / CASES_PER_GUARD_CASE;
    const int for_free = min_int(d->t->evaluator->free_cases, all.count);
    const int guard_count = max_int(own, for_free);
    const case_range guard_cases = {all.first + all.count - guard_count, guard_count};
    const double runs_with_guards = (double)d->chart.size * (all.count + 2 * guard_count);
    const bool is_guarded = !evaluator_is_noisy(d->t->evaluator) &&
                            chart_has_room_for_higher_order(&d->chart) &&
                            (own > 0 || runs > ITERATIONS_WITH_GUARDS * runs_with_guards);
    if (!is_guarded) {
        add_part(d, AT_STEPS, all, 1);
        return;
    }
    const double share = 1.0 / CASES_PER_GUARD_CASE;
    add_part(d, AT_STEPS, (case_range){all.first, max_int(all.count - own, for_free)}, 1 - share);
    if (steps < MANY_STEPS) {
        add_part(d, AT_NEXT_STEPS, guard_cases, share / 2);
        add_part(d, steps < 3 ? AT_DOUBLE_STEPS : AT_FINER_STEPS, guard_cases, share / 2);
    } else {
        add_part(d, AT_FINER_STEPS, guard_cases, share);
    }
}

static bool prepare(descent *d, double steps, double runs) {
    plan_parts(d, steps, runs);
    const size_t n = (size_t)d->chart.size;
    d->here.residual = ARENA_NEW(&d->memory, double, d->residual_size);
    d->best.residual = ARENA_NEW(&d->memory, double, d->residual_size);
    d->moved.residual = ARENA_NEW(&d->memory, double, d->residual_size);
    d->directions = arena_take(&d->memory, n * n, sizeof(double));
    d->normal_matrix = arena_take(&d->memory, n * n, sizeof(double));
    d->eigenvectors = arena_take(&d->memory, n * n, sizeof(double));
    d->slopes = arena_take(&d->memory, n * d->residual_size, sizeof(double));
    d->neighbours = ARENA_NEW(&d->memory, entry, n);
    return !d->memory.failed || budget_fail_for_memory(d->t->budget);
}

static bool chart_whole_scheme(descent *d, const entry *start) {
    const tuner_settings *s = &d->t->settings;
    entry e = *start;
    const bool is_energy = evaluator_is_noisy(d->t->evaluator);
    if (is_energy && e.order > 2 && e.order <= HIGHEST_FREED_ORDER && s->allows_lower_order &&
        s->min_order <= 2) {
        e.order = 2;
        e.structure = structure_without_small(&e.structure);
    }
    const bool is_free = e.processor.flows &&
                         (e.closes_with_adjoint || (is_energy && e.order == 2 && !run_flaw_as_proposal(&e)));
    return chart_of_entry(&d->chart, d->here.point, &e, is_free);
}

/* Sets the first position. */
static bool enter_chart(descent *d, const candidate *start) {
    const bool is_regular =
        assembly_blocks(&start->assembly)
            ? chart_of_assembly(&d->chart, d->here.point, &start->assembly, &start->entry.structure)
            : chart_whole_scheme(d, &start->entry);
    return is_regular && restore(d, d->here.point, &d->here.entry, &d->here.assembly);
}

/* Runs are kept back for judging, so that what the descent reaches does not pass on its own word. */
static candidate run_on_view(descent *d, tuner *t, candidate *start, double runs) {
    const double for_judging = judging_runs(t) + CONVERGENCE_POINTS - 1;
    const budget_limit outer = budget_keep_back(t->budget, tuner_workload(t, for_judging));
    const double runs_to_leave = fmax(0, tuner_runs_left(d->t) - runs);
    const run_measure measure = t->evaluator->measure;
    d->least_steps = measure == MEASURE_INVARIANT ? floor(WITHOUT_DRIFT * start->steps) : 0;
    const candidate best = measure == MEASURE_ACCEPTANCE ? descend_proposal(d, start, runs_to_leave)
                                                         : descend(d, start, runs_to_leave);
    const bool has_settled = tuner_runs_left(d->t) > runs_to_leave && !budget_is_spent(t->budget);
    t->budget->present = outer;
    offspring_add(t, start, &best, has_settled);
    return best;
}

static void descent_free(descent *d) {
    chart_clear(&d->chart);
    arena_clear(&d->memory);
    free(d);
}

/* Each part's share grows with its error, which leads the fit to the least of the largest (Lawson's
 * algorithm). Returns that largest error. */
static double shift_shares(descent *d) {
    double errors[MOST_PARTS];
    double largest = 0, total = 0;
    for (int p = 0; p < d->part_count; p++) {
        error_part *part = &d->parts[p];
        errors[p] = run_cache_error(d->t->cache, &d->here.entry, convergence_steps(d->steps, part->point),
                                    part->cases)
                        .error;
        largest = larger(largest, errors[p]);
        total += part->share * errors[p];
    }
    for (int p = 0; total > 0 && isfinite(total) && p < d->part_count; p++)
        d->parts[p].share = fmax(d->parts[p].share * errors[p] / total, LEAST_FINISHING_SHARE);
    evaluate(d, &d->here);
    return largest;
}

static void fit_on_steps(descent *d, tuner *t, long steps) {
    const budget_limit outer =
        budget_keep_back(t->budget, tuner_workload(t, judging_runs(t) + CONVERGENCE_POINTS));
    d->steps = steps;
    double largest = shift_shares(d);
    int stalls = 0;
    for (int k = 0; k < MOST_ITERATIONS && stalls < MOST_STALLS && largest > FINISHED * t->settings.accuracy;
         k++) {
        const double before = d->here.error;
        if (!isfinite(before) || !iterate(d))
            break;
        stalls = d->here.error < FINISHING_GAIN * before ? 0 : stalls + 1;
        largest = shift_shares(d);
    }
    t->budget->present = outer;
    candidate *c = largest <= t->settings.accuracy ? tuner_add(t, &d->here.entry, FROM_FITTING) : NULL;
    if (!c)
        return;
    c->assembly = d->here.assembly;
    c->steps = (double)steps;
    c->descent = DESCENT_SETTLED;
    judge_candidate(t, c);
}

static double least_cost_in_whole_steps(const tuner *t) {
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (isfinite(c->cost) && !c->is_relaxed)
            least = fmin(least, evaluator_cost(t->evaluator, &c->entry, (long)ceil(c->steps)));
    }
    return least;
}

/* Where steps are few, a descent mostly ends at an aim that it has missed, and is then at its best between
 * two whole numbers. So it is fitted once more, on the most steps that would lead. There it only has to keep
 * the accuracy, at those steps and at more. */
static void finish_on_whole_steps(tuner *t, const candidate *reached) {
    const double to_beat = (1 - WORTHWHILE) * least_cost_in_whole_steps(t);
    const double steps =
        fmin(floor(evaluator_steps_for(t->evaluator, &reached->entry, to_beat)), ceil(reached->steps));
    if (steps < FINISHING_REACH * reached->steps ||
        !(evaluator_cost(t->evaluator, &reached->entry, (long)steps) <= to_beat))
        return;
    descent *d = calloc(1, sizeof *d);
    if (!d) {
        budget_fail_for_memory(t->budget);
        return;
    }
    d->t = t;
    d->radius = FIRST_RADIUS;
    d->is_finishing = true;
    if (enter_chart(d, reached) && prepare(d, steps, INFINITY))
        fit_on_steps(d, t, (long)steps);
    descent_free(d);
}

void descent_run(tuner *t, candidate *start, double runs) {
    start->descent = DESCENT_SETTLED;
    tuner view = lengths_brief_view(t);
    if (t->brief.evaluator) {
        runs *= tuner_runs_left(&view) / tuner_runs_left(t);
        if (!lengths_calibrate(&view, &start->entry, start->steps))
            return;
    }
    descent *d = calloc(1, sizeof *d);
    if (!d) {
        budget_fail_for_memory(t->budget);
        return;
    }
    d->t = &view;
    d->radius = FIRST_RADIUS;
    if (enter_chart(d, start) && prepare(d, start->steps, runs)) {
        const candidate reached = run_on_view(d, t, start, runs);
        if (t->settings.finishes_on_whole_steps && !t->brief.evaluator)
            finish_on_whole_steps(t, &reached);
    }
    descent_free(d);
}
