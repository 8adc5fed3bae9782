#include "clients/trial/integrate.h"

#include <stdlib.h>

/* The usual controller (Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, II.4). */
static const double SAFETY = 0.9, LEAST_CHANGE = 0.25, MOST_CHANGE = 4;

/* Steps this short, relative to the interval, mean that the tolerance cannot be met. */
static const double SHORTEST_STEP = 1e-7;

/* An equation's state, and the flows that have been spent on it. */
typedef struct {
    equation *equation;
    double complex *u;
    long flows[FLOW_KINDS];
} account;

/* An equation without gradients goes without. */
static void apply_flow(void *data, int kind, double complex t) {
    account *a = data;
    equation *e = a->equation;
    if (kind != GRADIENT_FLOW)
        e->type->flow(e, kind, t, a->u);
    else if (e->type->gradient)
        e->type->gradient(e, t, a->u);
    else
        return;
    a->flows[kind]++;
}

static void apply_flows(account *a, const scheme *s, int first, int end, double h, double complex *u) {
    a->u = u;
    for (int i = first; i < end; i++)
        apply_flow(a, scheme_operator(s, i), s->x[i] * h);
}

static void add_costs(json_t *row, const account *a, const prices *price) {
    long flows = 0;
    double cost = 0;
    for (int k = 0; k < FLOW_KINDS; k++) {
        flows += a->flows[k];
        cost += (double)a->flows[k] * price->of[k];
    }
    set_integer(row, "flows", flows);
    set_integer(row, "gradients", a->flows[GRADIENT_FLOW]);
    set_real(row, "cost", cost);
}

/* Leaves the worker's result in u, and the estimate of its error in `estimate`. */
static void pair_step(account *a, const entry *pair, double h, double complex *u, double complex *estimate) {
    const int shared = entry_shared_flows(pair);
    const double complex factor = entry_estimate_factor(pair);
    apply_flows(a, &pair->worker, 0, shared, h, u);
    equation_copy(estimate, a->equation, u);
    apply_flows(a, &pair->worker, shared, pair->worker.flows, h, u);
    apply_flows(a, &pair->partner, shared, pair->partner.flows, h, estimate);
    for (int i = 0; i < a->equation->size; i++)
        estimate[i] = factor * (u[i] - estimate[i]);
}

static void set_error(json_t *row, const json_t *previous, const char *name, const char *order,
                      double error) {
    set_real(row, name, error);
    set_real(row, order, log2(get_real(previous, name, NAN) / error));
}

json_t *integrate_fixed(equation *e, const entry *method, const prices *price, double h, double t_end,
                        const json_t *previous) {
    const double steps = trial_steps(h, t_end);
    double complex *u = equation_state(e), *exact = equation_state(e), *estimate = equation_state(e);
    json_t *row = json_pack("{sf}", "h", h);
    account one_step = {e, u}, whole = {e, u};
    double averaged = NAN;
    equation_solution(e, h, exact);
    equation_solution(e, 0, u);
    if (method->kind == ENTRY_SCHEME)
        run_visit(method, h, 1, apply_flow, &one_step);
    else
        pair_step(&one_step, method, h, u, estimate);
    set_error(row, previous, "local_error", "local_order", equation_distance(e, u, exact));
    if (method->kind != ENTRY_SCHEME) {
        for (int i = 0; i < e->size; i++)
            u[i] -= estimate[i];
        averaged = equation_distance(e, u, exact);
    }
    set_error(row, previous, "averaged_local_error", "averaged_local_order", averaged);
    equation_solution(e, steps * h, exact);
    equation_solution(e, 0, u);
    run_visit(method, h, (long)steps, apply_flow, &whole);
    set_error(row, previous, "global_error", "global_order", equation_distance(e, u, exact));
    set_real(row, "t_end", steps * h);
    set_integer(row, "steps", (int64_t)steps);
    add_costs(row, &whole, price);
    equation_free(u);
    equation_free(exact);
    equation_free(estimate);
    return row;
}

typedef struct {
    long accepted, rejected;
    double largest_error, sum_true, sum_estimated, sum_missed;
} tally;

/* Compares an accepted step from `start` to `end` with the true flow; overwrites `start`. */
static void judge_step(tally *count, equation *e, double h, double complex *start, const double complex *end,
                       const double complex *estimate) {
    equation_advance(e, h, start);
    const double error = equation_distance(e, end, start);
    for (int i = 0; i < e->size; i++)
        start[i] = end[i] - start[i];
    count->accepted++;
    count->largest_error = larger(count->largest_error, error);
    count->sum_true += error;
    count->sum_missed += equation_distance(e, estimate, start);
}

json_t *integrate_adaptive(equation *e, const entry *pair, const prices *price, double h, double t_end,
                           double tolerance, fault *why) {
    double complex *u = equation_state(e), *next = equation_state(e), *estimate = equation_state(e),
                   *zero = equation_state(e);
    tally count = {0};
    account spent = {e};
    double t = 0;
    equation_solution(e, 0, u);
    while (t < t_end && h >= SHORTEST_STEP * t_end) {
        const double step = fmin(h, t_end - t);
        equation_copy(next, e, u);
        pair_step(&spent, pair, step, next, estimate);
        const double error = equation_distance(e, estimate, zero);
        if (error <= tolerance) {
            judge_step(&count, e, step, u, next, estimate);
            count.sum_estimated += error;
            equation_copy(u, e, next);
            t = step < h ? t_end : t + step;
        } else {
            count.rejected++;
        }
        h = step *
            fmin(MOST_CHANGE, fmax(LEAST_CHANGE, SAFETY * pow(tolerance / error, 1.0 / (pair->order + 1))));
    }
    json_t *result = NULL;
    if (t < t_end) {
        fault_set(why, FAULT_NEGATIVE,
                  "the step fell to %.2g at t = %.3g without meeting the tolerance; raise --tolerance", h, t);
    } else {
        equation_solution(e, t_end, next);
        result = json_pack("{sfsfsIsI}", "tolerance", tolerance, "t_end", t_end, "accepted",
                           (json_int_t)count.accepted, "rejected", (json_int_t)count.rejected);
        add_costs(result, &spent, price);
        set_real(result, "global_error", equation_distance(e, u, next));
        set_real(result, "max_local_error", count.largest_error);
        set_real(result, "estimate_ratio", count.sum_estimated / count.sum_true);
        set_real(result, "estimate_deviation", count.sum_missed / count.sum_true);
    }
    equation_free(u);
    equation_free(next);
    equation_free(estimate);
    equation_free(zero);
    return result;
}
