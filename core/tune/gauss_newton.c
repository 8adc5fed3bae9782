#include "core/tune/gauss_newton.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "core/support/symmetric.h"
#include "core/tune/judging.h"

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

/* A scheme of up to this order is freed of its conditions at once, where the error is an energy's. */
enum { HIGHEST_FREED_ORDER = 4 };

enum { MOST_RADII = 4, MOST_CORRECTIONS = 3 };

static bool restore(descent *d, double *point, entry *e, assembly *a) {
    return chart_restore(&d->chart, point, e, a) && tuner_allows(d->t, e);
}

static double weight_of(const descent *d, const error_part *part) {
    const double refinement = (double)convergence_steps(d->steps, part->point) / (double)d->steps;
    return sqrt(part->share) * pow(refinement, d->guarded_order);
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
bool gauss_newton_iterate(descent *d) {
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

void gauss_newton_evaluate(descent *d) {
    evaluate(d, &d->here);
}

void gauss_newton_widen(descent *d) {
    d->radius = FIRST_RADIUS;
}

void gauss_newton_add_part(descent *d, int point, case_range cases, double share, bool is_levelled) {
    const int size = evaluator_residual_size(d->t->evaluator, cases);
    d->parts[d->part_count++] =
        (error_part){.point = point,
                     .cases = cases,
                     .share = share,
                     .first = d->residual_size,
                     .size = size,
                     .weights = is_levelled ? ARENA_NEW(&d->memory, double, cases.count) : NULL};
    d->residual_size += size;
}

bool gauss_newton_prepare(descent *d) {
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

descent *gauss_newton_new(const tuner *t, const candidate *start) {
    descent *d = calloc(1, sizeof *d);
    if (!d) {
        budget_fail_for_memory(t->budget);
        return NULL;
    }
    d->t = t;
    d->radius = FIRST_RADIUS;
    if (enter_chart(d, start))
        return d;
    gauss_newton_free(d);
    return NULL;
}

void gauss_newton_free(descent *d) {
    if (!d)
        return;
    chart_clear(&d->chart);
    arena_clear(&d->memory);
    free(d);
}
