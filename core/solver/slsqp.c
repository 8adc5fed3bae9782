#include "core/solver/slsqp.h"

#include <nlopt.h>
#include <string.h>

/* The polish takes the last digits faster than SLSQP does. */
static const double STEP_TOLERANCE = 1e-7, CONSTRAINT_TOLERANCE = 1e-10;

enum { MAX_EVALUATIONS = 400 };

typedef struct {
    workspace *w;
    nlopt_opt optimizer;
    const stop_signal *stop;
    double scale, objective;
    double last[MAX_UNKNOWNS]; /* the last point with finite values, whose evaluation w holds */
    bool broke_down;
    int bound_count, bounds[2 * 2 * MAX_FLOWS];
} run;

static void move_to(run *r, const double *point) {
    const size_t size = sizeof *point * r->w->n;
    if (!memcmp(r->last, point, size))
        return;
    r->objective = workspace_evaluate(r->w, point);
    r->broke_down |= !isfinite(r->objective) || stop_is_due(r->stop);
    if (r->broke_down)
        nlopt_force_stop(r->optimizer);
    else
        memcpy(r->last, point, size);
}

static double objective(unsigned n, const double *point, double *gradient, void *data) {
    run *r = data;
    move_to(r, point);
    if (gradient) {
        workspace_objective_gradient(gradient, r->w);
        for (unsigned j = 0; j < n; j++)
            gradient[j] *= r->scale;
        /* Each gradient is followed by a quadratic program, which costs far more than the evaluation. */
        r->w->work += 20.0 * n * n * (n + r->bound_count + 20.0);
    }
    return r->objective * r->scale;
}

static void equalities(unsigned m, double *values, unsigned n, const double *point, double *gradient,
                       void *data) {
    run *r = data;
    move_to(r, point);
    for (unsigned i = 0; i < m; i++) {
        values[i] = r->w->rows[r->w->space.row[i]];
        if (gradient)
            workspace_row_gradient(gradient + (size_t)i * n, r->w, r->w->space.row[i]);
    }
}

static void inequalities(unsigned m, double *values, unsigned n, const double *point, double *gradient,
                         void *data) {
    const run *r = data;
    for (unsigned i = 0; i < m; i++)
        values[i] =
            -problem_bound(gradient ? gradient + (size_t)i * n : NULL, r->w->problem, point, r->bounds[i]);
    for (size_t i = 0; gradient && i < (size_t)m * n; i++)
        gradient[i] = -gradient[i];
}

/* The parameter that a flow equals, or -1. */
static int own_parameter(const problem *p, int flow) {
    const double *row = p->map + flow * p->parameters;
    for (int j = 0; j < p->parameters; j++)
        if (row[j] == 1 && p->offset[flow] == 0 && dot(row, row, p->parameters) == 1)
            return j;
    return -1;
}

/* A bound on one unknown goes into the box, which SLSQP never leaves; the others become inequalities. */
static bool set_bounds(run *r, double *point) {
    const problem *p = r->w->problem;
    const class_goal *goal = &p->spec.worker.goal;
    double lower[MAX_UNKNOWNS], upper[MAX_UNKNOWNS];
    for (int j = 0; j < p->unknowns; j++) {
        lower[j] = -INFINITY;
        upper[j] = INFINITY;
    }
    for (int k = 0; k < p->bounded_count; k++) {
        const int j = own_parameter(p, p->bounded[k]) * p->parts;
        if (j >= 0) {
            lower[j] = fmax(goal->min_real_part, -goal->max_coefficient);
            upper[j] = goal->max_coefficient;
            point[j] = fmin(fmax(point[j], lower[j]), upper[j]);
        }
        if ((j < 0 || p->parts == 2) && isfinite(goal->max_coefficient))
            r->bounds[r->bound_count++] = 2 * k;
        if (j < 0 && isfinite(goal->min_real_part))
            r->bounds[r->bound_count++] = 2 * k + 1;
    }
    return nlopt_set_lower_bounds(r->optimizer, lower) > 0 && nlopt_set_upper_bounds(r->optimizer, upper) > 0;
}

static bool set_up(run *r, double *point) {
    workspace *w = r->w;
    double values[w->conditions + 1], tolerances[COUNT_OF(r->bounds)];
    if (!set_bounds(r, point))
        return false;
    for (int i = 0; i < max_int(w->n, r->bound_count); i++)
        tolerances[i] = CONSTRAINT_TOLERANCE;
    memcpy(r->last, point, sizeof *point * w->n);
    r->objective = workspace_evaluate(w, point);
    r->scale = 1 / r->objective;
    workspace_factor(values, w, point, NULL, 0);
    /* The rank never passes the number of unknowns, which NLopt needs and does not check safely. */
    return isfinite(r->objective) && isfinite(r->scale) &&
           nlopt_set_min_objective(r->optimizer, objective, r) > 0 &&
           nlopt_add_equality_mconstraint(r->optimizer, (unsigned)w->space.rank, equalities, r, tolerances) >
               0 &&
           nlopt_add_inequality_mconstraint(r->optimizer, (unsigned)r->bound_count, inequalities, r,
                                            tolerances) > 0 &&
           nlopt_set_xtol_abs1(r->optimizer, STEP_TOLERANCE) > 0 &&
           nlopt_set_maxeval(r->optimizer, MAX_EVALUATIONS) > 0;
}

bool slsqp_minimize(double *point, workspace *w, const stop_signal *stop) {
    if (w->n == 0)
        return true;
    run r = {.w = w, .stop = stop, .optimizer = nlopt_create(NLOPT_LD_SLSQP, (unsigned)w->n)};
    const bool ready = r.optimizer && set_up(&r, point);
    if (ready) {
        /* NLopt returns the best point that met the constraints, which is often the start: take the last. */
        double least;
        nlopt_optimize(r.optimizer, point, &least);
        memcpy(point, r.last, sizeof *point * w->n);
    }
    nlopt_destroy(r.optimizer);
    return ready && !r.broke_down;
}
