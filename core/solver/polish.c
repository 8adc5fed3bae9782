#include "core/solver/polish.h"

#include <float.h>
#include <string.h>

#include "core/solver/hessian.h"
#include "core/solver/lifting.h"

/* Rounding leaves each row this many units of the last place of its largest term, or fewer. */
static const double NOISE = 64 * DBL_EPSILON;

/* A point counts as located when a Newton step moves it by less. */
static const double LOCATED = SAME_ENTRY / 20;

/* A leading error below this is rounding, and there is nothing left to minimize. */
static const double VANISHED = 1e-10;

/* A Hessian whose smallest eigenvalue is below this share of its largest is flat, to its accuracy. */
static const double FLAT = 1e-9;

/* Steps shorter than this change the objective by less than its rounding, and are taken on trust. */
static const double TRUSTED_STEP = 1e-5;

static const double FIRST_RADIUS = 0.25, MAX_RESTORING_STEP = 1, NEAR_BOUND = 1e-6, TINY_FLOW = 1e-5;

/* The same for weights that fall with each B. Coefficients in double precision resolve no less. */
static const double VANISHED_WITH_SMALL_B = 1e-13;

/* A lifted problem is scaled anew after so many steps, since its objective falls by orders of magnitude. */
enum { STEPS_PER_SCALE = 4, STEPS_BEFORE_LIFTING = 6 };

enum { RESTORING_STEPS = 12, FIRST_RESTORING_STEPS = 30, BACKTRACKS = 8 };

static double largest_size(const double *x, int n) {
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = larger(largest, fabs(x[i]));
    return largest;
}

/* Gauss-Newton onto the conditions and the active bounds. Leaves w evaluated and factored at the point. */
static bool restore(polish_info *info, double *point, workspace *w, int steps) {
    double values[w->conditions + 2 * w->bounds + 1], step[MAX_UNKNOWNS], previous = INFINITY;
    for (int k = 0; k < steps; k++) {
        info->objective = sqrt(2 * workspace_evaluate(w, point));
        workspace_factor(values, w, point, info->active, info->active_count);
        row_space_solve(step, &w->space, values);
        const double length = norm(step, w->n), residual = largest_size(values, w->space.rows);
        const double slope = w->space.rank ? fabs(w->space.diagonal[0]) : 0;
        info->freedom = w->n - w->space.rank;
        if (!isfinite(length + residual + info->objective))
            return false;
        if (length < LOCATED && residual <= NOISE * (8 + slope * (1 + largest_size(point, w->n)))) {
            add_multiple(point, -1, step, w->n);
            return true;
        }
        if (k > 2 && length > previous)
            return false;
        add_multiple(point, -fmin(1, MAX_RESTORING_STEP / length), step, w->n);
        previous = length;
    }
    return false;
}

static bool restore_within_bounds(polish_info *info, double *point, workspace *w, int steps) {
    while (restore(info, point, w, steps)) {
        const int worst = problem_worst_bound(w->problem, point);
        if (worst < 0)
            return true;
        if (info->freedom == 0 || info->active_count == min_int(w->n, w->bounds))
            return false;
        info->active[info->active_count++] = worst;
    }
    return false;
}

/* A zero flow lets its neighbours trade time freely, which is a flat direction but the same scheme. */
static bool has_zero_flow(const problem *p, const double *point) {
    for (int k = 0; k < p->bounded_count; k++)
        if (modulus(problem_flow(p, point, p->bounded[k])) < ZERO_COEFFICIENT)
            return true;
    return false;
}

/* A step downhill along the solution set, no longer than the radius. True if it is Newton's own step at a
 * positive definite Hessian. */
static bool find_step(double *step, workspace *w, const polish_info *info, const double *point,
                      const double *gradient, double radius) {
    const int n = w->n, k = info->freedom;
    double downhill[MAX_UNKNOWNS], reduced[MAX_UNKNOWNS];
    for (int i = 0; i < k; i++)
        downhill[i] = -dot(w->basis + i * n, gradient, n);
    /* The differences' error grows with the objective, and counts even where the whole Hessian is flat. */
    const double size = largest_size(w->hessian, k * k) + 10 * info->objective;
    const bool idle_flow = has_zero_flow(w->problem, point);
    double shift = idle_flow ? FLAT * 100 * size : -FLAT * size;
    bool newton = true;
    while (!cholesky_solve(reduced, w->hessian, shift, downhill, k, w->factor) || norm(reduced, k) > radius) {
        shift = fmax(4 * shift, fmax(norm(downhill, k) / radius / 16, FLAT * size + DBL_MIN));
        newton = false;
        if (!isfinite(shift)) {
            memset(reduced, 0, sizeof reduced);
            break;
        }
    }
    memset(step, 0, sizeof *step * n);
    for (int i = 0; i < k; i++)
        add_multiple(step, reduced[i], w->basis + i * n, n);
    return newton;
}

/* Shortens the step until the objective falls. Returns the share taken, or 0. */
static double take_step(polish_info *info, double *point, workspace *w, const double *step) {
    const double length = norm(step, w->n);
    for (int k = 0; k < BACKTRACKS; k++) {
        const double share = ldexp(1, -2 * k);
        polish_info trial = *info;
        double moved[MAX_UNKNOWNS] = {0};
        for (int j = 0; j < w->n; j++)
            moved[j] = point[j] + share * step[j];
        if (restore_within_bounds(&trial, moved, w, RESTORING_STEPS) &&
            (trial.objective < info->objective || length < TRUSTED_STEP)) {
            memcpy(point, moved, sizeof *point * w->n);
            *info = trial;
            return share;
        }
    }
    return 0;
}

/* Frees the active bound that most holds the objective up, if any does. */
static bool release_bound(polish_info *info, const double *multipliers, double scale) {
    int worst = -1;
    for (int a = 0; a < info->active_count; a++)
        if (multipliers[a] < -ZERO_COEFFICIENT * scale && (worst < 0 || multipliers[a] < multipliers[worst]))
            worst = a;
    if (worst >= 0)
        info->active[worst] = info->active[--info->active_count];
    return worst >= 0;
}

/* A shorter scheme can be a multiple root of a longer class, which rounding leaves a little off, with a tiny
 * flow in place of none. Pinned at zero, that flow makes the root regular. A flow that is truly small cannot
 * be pinned, and stays. */
static void drop_tiny_flows(polish_info *info, double *point, workspace *w) {
    const problem *p = w->problem;
    polish_info pinned = {0};
    bool needed = false;
    for (int k = 0; k < p->bounded_count && pinned.active_count + p->parts <= MAX_UNKNOWNS; k++) {
        const double size = modulus(problem_flow(p, point, p->bounded[k]));
        needed |= size < TINY_FLOW && size > ZERO_COEFFICIENT / 1000;
        for (int part = 0; size < TINY_FLOW && part < p->parts; part++)
            pinned.active[pinned.active_count++] = w->bounds + k * p->parts + part;
    }
    if (!needed)
        return;
    const double work = w->work;
    double moved[MAX_UNKNOWNS];
    memcpy(moved, point, sizeof *point * w->n);
    if (restore(&pinned, moved, w, RESTORING_STEPS) && problem_worst_bound(p, moved) < 0) {
        memcpy(point, moved, sizeof *point * w->n);
        info->active_count = 0;
    }
    restore(info, memcpy(moved, point, sizeof *point * w->n), w, 1);
    info->leading_error = workspace_leading_error(w);
    w->work = work;
}

static bool start_on_bounds(polish_info *info, double *point, workspace *w) {
    info->active_count = 0;
    for (int bound = 0; bound < w->bounds && info->active_count < w->n; bound++)
        if (fabs(problem_bound(NULL, w->problem, point, bound)) < NEAR_BOUND)
            info->active[info->active_count++] = bound;
    return restore_within_bounds(info, point, w, FIRST_RESTORING_STEPS);
}

bool polish_feasible(polish_info *info, double *point, workspace *w) {
    info->active_count = 0;
    return restore(info, point, w, FIRST_RESTORING_STEPS);
}

static polish_outcome descend(polish_info *info, double *point, workspace *w, int iterations) {
    double gradient[MAX_UNKNOWNS], step[MAX_UNKNOWNS], multipliers[w->conditions + w->bounds + 1];
    double radius = FIRST_RADIUS;
    bool located = false;
    info->leading_error = INFINITY;
    if (!start_on_bounds(info, point, w))
        return POLISH_FAILED;
    for (int iteration = 0;; iteration++) {
        info->leading_error = workspace_leading_error(w);
        if (info->leading_error < VANISHED)
            return POLISH_FAILED;
        workspace_objective_gradient(gradient, w);
        row_space_multipliers(multipliers, &w->space, gradient);
        if (located || info->freedom == 0) {
            if (!release_bound(info, multipliers + w->conditions, norm(gradient, w->n))) {
                if (info->freedom == 0)
                    drop_tiny_flows(info, point, w);
                return POLISH_CONVERGED;
            }
            if (iteration >= iterations || !restore(info, point, w, RESTORING_STEPS))
                return POLISH_FAILED;
            located = false;
            continue;
        }
        if (iteration >= iterations)
            return POLISH_UNFINISHED;
        if (!hessian_reduced(w, info, point, multipliers))
            return POLISH_FAILED;
        const bool newton = find_step(step, w, info, point, gradient, radius);
        const int active_before = info->active_count;
        const double length = norm(step, w->n),
                     share = newton || length > LOCATED ? take_step(info, point, w, step) : 0;
        if (share == 0)
            return POLISH_FAILED;
        located = newton && length < LOCATED && info->active_count == active_before;
        radius = share == 1 ? fmin(fmax(radius, 2 * length), 1) : 2 * share * length;
    }
}

static polish_outcome descend_lifted(polish_info *info, double *point, workspace *lifted, int rounds) {
    workspace *w = lifted->inner;
    const double vanished =
        w->problem->spec.worker.goal.structure.generalized.count ? VANISHED_WITH_SMALL_B : VANISHED;
    double extended[MAX_UNKNOWNS];
    polish_outcome outcome = POLISH_UNFINISHED;
    info->leading_error = INFINITY;
    if (!start_on_bounds(info, point, w))
        return POLISH_FAILED;
    memcpy(extended, point, sizeof *point * w->n);
    for (int k = 0; k < rounds && outcome == POLISH_UNFINISHED; k++)
        outcome = lifting_begin(extended, lifted) > vanished
                      ? descend(info, extended, lifted, STEPS_PER_SCALE)
                      : POLISH_FAILED;
    memcpy(point, extended, sizeof *point * w->n);
    w->work += lifted->work;
    lifted->work = 0;
    const bool feasible = restore(info, point, w, RESTORING_STEPS);
    info->leading_error = feasible ? info->objective : INFINITY;
    return feasible ? outcome : POLISH_FAILED;
}

/* The plain form is several times faster, and mostly does. */
polish_outcome polish_minimum(polish_info *info, double *point, workspace *w, int iterations) {
    workspace *lifted = lifting_applies(w->problem) ? lifting_of(w) : NULL;
    const polish_outcome outcome =
        descend(info, point, w, lifted ? min_int(iterations, STEPS_BEFORE_LIFTING) : iterations);
    return lifted && outcome != POLISH_CONVERGED && isfinite(info->leading_error)
               ? descend_lifted(info, point, lifted, iterations)
               : outcome;
}
