#include "core/solver/hessian.h"

#include <string.h>

/* Balances truncation against rounding in a central difference of the exact gradient. */
static const double DIFFERENCE_STEP = 1e-5;

static bool prepare_gradient(workspace *w) {
    if (!w->gradient_slots) {
        w->gradient = program_set_get(w->programs, PROGRAM_GRADIENT);
        w->gradient_slots = w->gradient ? program_slots(&w->gradient->code, &w->memory) : NULL;
    }
    return w->gradient_slots != NULL;
}

/* The curvature of a bound on a modulus, which the compiled gradient leaves out. */
static void add_bound_curvature(workspace *w, const polish_info *info, const double *multipliers) {
    const problem *p = w->problem;
    const int k = info->freedom;
    for (int a = 0; a < info->active_count; a++) {
        const int flow = p->bounded[info->active[a] / 2];
        const double weight = multipliers[w->conditions + a] / p->spec.worker.goal.max_coefficient;
        double complex moved[MAX_UNKNOWNS];
        if (info->active[a] % 2)
            continue;
        for (int i = 0; i < k; i++)
            moved[i] = problem_flow(p, w->basis + i * w->n, flow) - p->offset[flow];
        for (int i = 0; i < k; i++)
            for (int j = 0; j < k; j++)
                w->hessian[i * k + j] += weight * creal(moved[i] * conj(moved[j]));
    }
}

/* Point `at` lies along basis vector at / 2, forwards if `at` is even. */
static void add_difference(workspace *w, int k, int at, const double *gradient) {
    for (int i = 0; i < k; i++) {
        const double half = dot(w->basis + i * w->n, gradient, w->n) / (at % 2 ? -4 : 4) / DIFFERENCE_STEP;
        w->hessian[i * k + at / 2] += half;
        w->hessian[at / 2 * k + i] += half;
    }
}

static void by_lanes(workspace *w, int k, const double *point, const double *multipliers) {
    const program *code = &w->gradient->code;
    const int n = w->n, lanes = code->lanes;
    double *slots = w->gradient_slots, gradient[MAX_UNKNOWNS];
    const double *results = program_outputs(code, slots);
    for (int i = 0; i < w->conditions * lanes; i++)
        slots[n * lanes + i] = multipliers[i / lanes];
    for (int first = 0; first < 2 * k; first += lanes) {
        const int count = min_int(lanes, 2 * k - first);
        for (int lane = 0; lane < count; lane++)
            for (int j = 0, at = first + lane; j < n; j++)
                slots[j * lanes + lane] =
                    point[j] + (at % 2 ? -DIFFERENCE_STEP : DIFFERENCE_STEP) * w->basis[at / 2 * n + j];
        program_run(code, slots);
        for (int lane = 0; lane < count; lane++) {
            const int at = first + lane;
            for (int j = 0; j < n; j++)
                gradient[j] = results[j * lanes + lane];
            add_difference(w, k, at, gradient);
        }
    }
    w->work += 2.0 * k * (code->count + 5.0 * n * k);
}

/* A lifted problem has no program for its gradient. */
static void by_jacobians(workspace *w, int k, const double *point, const double *multipliers) {
    double moved[MAX_UNKNOWNS], gradient[MAX_UNKNOWNS], row[MAX_UNKNOWNS];
    for (int at = 0; at < 2 * k; at++) {
        memcpy(moved, point, sizeof *point * w->n);
        add_multiple(moved, at % 2 ? -DIFFERENCE_STEP : DIFFERENCE_STEP, w->basis + at / 2 * w->n, w->n);
        workspace_evaluate(w, moved);
        workspace_objective_gradient(gradient, w);
        for (int i = 0; i < w->conditions; i++) {
            workspace_row_gradient(row, w, i);
            add_multiple(gradient, -multipliers[i], row, w->n);
        }
        add_difference(w, k, at, gradient);
    }
}

bool hessian_reduced(workspace *w, const polish_info *info, const double *point, const double *multipliers) {
    const int k = info->freedom;
    if (!w->inner && !prepare_gradient(w))
        return false;
    for (int i = 0; i < k; i++)
        row_space_null_vector(w->basis + i * w->n, &w->space, i);
    memset(w->hessian, 0, sizeof *w->hessian * k * k);
    if (w->inner)
        by_jacobians(w, k, point, multipliers);
    else
        by_lanes(w, k, point, multipliers);
    add_bound_curvature(w, info, multipliers);
    return true;
}
