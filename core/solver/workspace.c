#include "core/solver/workspace.h"

#include <string.h>

#include "core/solver/lifting.h"

/* Regular solutions at order 10 have pivots down to about 1e-7 of the first; on a family of solutions, the
 * pivots of dependent rows are near 1e-14. */
static const double RANK_TOLERANCE = 1e-10;

/* One lane runs an operation about this many times slower, per start, than the SIMD stage does. */
static const double ONE_LANE_COST = 5;

bool workspace_add_matrices(workspace *w, arena *memory) {
    const int n = w->n;
    w->basis = ARENA_NEW(memory, double, n *n);
    w->hessian = ARENA_NEW(memory, double, n *n);
    w->factor = ARENA_NEW(memory, double, n *n);
    row_space_init(&w->space, w->conditions + 2 * w->bounds, n, memory);
    return !memory->failed;
}

bool workspace_init(workspace *w, program_set *k) {
    const int n = k->problem.unknowns;
    *w = (workspace){.programs = k,
                     .problem = &k->problem,
                     .values = program_set_get(k, PROGRAM_VALUES),
                     .n = n,
                     .parts = k->problem.parts,
                     .bounds = 2 * k->problem.bounded_count};
    if (!w->values)
        return false;
    w->conditions = w->values->conditions;
    w->errors = w->values->errors;
    w->leading_errors = w->values->leading_errors;
    w->value_slots = program_slots(&w->values->code, &w->memory);
    return workspace_add_matrices(w, &w->memory);
}

void workspace_clear(workspace *w) {
    arena_clear(&w->memory);
}

double workspace_evaluate(workspace *w, const double *point) {
    if (w->inner)
        return lifting_evaluate(w, point);
    const program *code = &w->values->code;
    double *results = program_outputs(code, w->value_slots);
    for (int j = 0; j < w->n; j++)
        w->value_slots[j * code->lanes] = point[j];
    program_run(code, w->value_slots);
    for (int i = 0; code->lanes > 1 && i < code->outputs; i++)
        results[i] = results[i * code->lanes];
    w->rows = results;
    w->work += ONE_LANE_COST * code->count;
    return dot(results + w->conditions, results + w->conditions, w->errors) / 2;
}

/* The rows are holomorphic, so the Cauchy-Riemann equations give both real gradients. */
void workspace_row_gradient(double *gradient, const workspace *w, int row) {
    const int parts = w->parts;
    const double *derivative = w->rows + w->conditions + w->errors + (size_t)(row / parts) * w->n;
    if (parts == 1)
        memcpy(gradient, derivative, sizeof *gradient * w->n);
    for (int j = 0; parts == 2 && j < w->n; j += 2) {
        gradient[j] = row % 2 ? derivative[j + 1] : derivative[j];
        gradient[j + 1] = row % 2 ? derivative[j] : -derivative[j + 1];
    }
}

void workspace_objective_gradient(double *gradient, const workspace *w) {
    double row[MAX_UNKNOWNS];
    memset(gradient, 0, sizeof *gradient * w->n);
    for (int i = w->conditions; i < w->conditions + w->errors; i++) {
        workspace_row_gradient(row, w, i);
        add_multiple(gradient, w->rows[i], row, w->n);
    }
}

void workspace_factor(double *values, workspace *w, const double *point, const int *bounds, int count) {
    const int rows = w->conditions + count;
    for (int i = 0; i < rows; i++) {
        double *gradient = w->space.matrix + (size_t)i * w->n;
        if (i < w->conditions)
            workspace_row_gradient(gradient, w, i);
        else
            memset(gradient, 0, sizeof *gradient * w->n);
        values[i] = i < w->conditions ? w->rows[i]
                                      : problem_bound(gradient, w->problem, point, bounds[i - w->conditions]);
    }
    row_space_factor(&w->space, rows, RANK_TOLERANCE);
    w->work += ONE_LANE_COST * rows * (w->n + 20.0) * (w->space.rank + 1);
}

static double pin(double *gradient, const problem *p, const double *point, int index) {
    const int flow = p->bounded[index / p->parts], part = index % p->parts;
    const double complex x = problem_flow(p, point, flow);
    for (int j = 0; gradient && j < p->unknowns; j++)
        gradient[j] = j % p->parts == part ? p->map[flow * p->parameters + j / p->parts] : 0;
    return part ? cimag(x) : creal(x);
}

double problem_bound(double *gradient, const problem *p, const double *point, int bound) {
    const class_goal *goal = &p->spec.worker.goal;
    if (bound >= 2 * p->bounded_count)
        return pin(gradient, p, point, bound - 2 * p->bounded_count);
    const int flow = p->bounded[bound / 2];
    const double limit = bound % 2 ? goal->min_real_part : goal->max_coefficient;
    if (!isfinite(limit))
        return INFINITY;
    const double complex x = problem_flow(p, point, flow), slope = bound % 2 ? 1 : -x / limit;
    for (int j = 0; gradient && j < p->unknowns; j++)
        gradient[j] =
            p->map[flow * p->parameters + j / p->parts] * (j % p->parts ? cimag(slope) : creal(slope));
    return bound % 2 ? creal(x) - limit : (limit - squared_modulus(x) / limit) / 2;
}

int problem_worst_bound(const problem *p, const double *point) {
    double least = -ZERO_COEFFICIENT / 2;
    int worst = -1;
    for (int bound = 0; bound < 2 * p->bounded_count; bound++) {
        const double slack = problem_bound(NULL, p, point, bound);
        if (slack < least) {
            least = slack;
            worst = bound;
        }
    }
    return worst;
}
