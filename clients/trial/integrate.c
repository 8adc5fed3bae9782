#include "clients/trial/integrate.h"

#include <stdlib.h>

/* An equation's state, and the flows that have been spent on it. */
typedef struct {
    equation *equation;
    double complex *u;
    long flows[FLOW_KINDS];
    run_position position;
} account;

/* An equation without gradients goes without. */
static void apply_flow(void *data, int kind, double complex t) {
    account *a = data;
    equation *e = a->equation;
    if (kind != GRADIENT_FLOW)
        equation_flow(e, &a->position, kind, t, a->u);
    else if (e->type->gradient)
        e->type->gradient(e, t, a->u);
    else
        return;
    a->flows[kind]++;
}

static void add_costs(json_t *row, const long *flows, const prices *price) {
    long count = 0;
    for (int k = 0; k < FLOW_KINDS; k++)
        count += flows[k];
    set_integer(row, "flows", count);
    set_integer(row, "gradients", flows[GRADIENT_FLOW]);
    set_real(row, "cost", prices_total(price, flows));
}

/* Turns the partner's state into the estimate of the worker's error. */
static double complex *take_estimate(const equation_stepper *s, const entry *pair) {
    const double complex factor = entry_estimate_factor(pair);
    double complex *estimate = s->states[PARTNERS_STATE];
    for (int i = 0; i < s->equation->size; i++)
        estimate[i] = factor * (s->states[WORKERS_STATE][i] - estimate[i]);
    return estimate;
}

/* Leaves the worker's result in u, and the estimate of its error in `estimate`. */
static void pair_step(equation *e, const entry *pair, double h, double complex *u, double complex *estimate) {
    equation_stepper stepper;
    const adaptive_states states = equation_stepper_init(&stepper, e);
    equation_copy(stepper.states[PRESENT_STATE], e, u);
    adaptive_try_step(&(adaptive_tally){0}, pair, h, &states);
    equation_copy(u, e, stepper.states[WORKERS_STATE]);
    equation_copy(estimate, e, take_estimate(&stepper, pair));
    equation_stepper_clear(&stepper);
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
        pair_step(e, method, h, u, estimate);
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
    add_costs(row, whole.flows, price);
    equation_free(u);
    equation_free(exact);
    equation_free(estimate);
    return row;
}

/* The accepted steps beside the true flow. */
typedef struct {
    equation_stepper stepper; /* first, so that the two have one address */
    const entry *pair;
    double largest_error, sum_true, sum_estimated, sum_missed;
} inspection;

static void inspect_step(void *data, double h) {
    inspection *seen = data;
    equation *e = seen->stepper.equation;
    double complex *exact = seen->stepper.states[PRESENT_STATE];
    const double complex *end = seen->stepper.states[WORKERS_STATE];
    seen->sum_estimated += modulus(entry_estimate_factor(seen->pair)) *
                           equation_distance(e, end, seen->stepper.states[PARTNERS_STATE]);
    equation_advance(e, h, exact);
    const double error = equation_distance(e, end, exact);
    seen->largest_error = larger(seen->largest_error, error);
    seen->sum_true += error;
    for (int i = 0; i < e->size; i++)
        exact[i] = end[i] - exact[i];
    seen->sum_missed += equation_distance(e, take_estimate(&seen->stepper, seen->pair), exact);
}

json_t *integrate_adaptive(equation *e, const adaptive_run *run, const prices *price, fault *why) {
    inspection seen = {.pair = run->pair};
    adaptive_states states = equation_stepper_init(&seen.stepper, e);
    states.inspect = inspect_step;
    double complex *u = seen.stepper.states[PRESENT_STATE];
    double complex *exact = seen.stepper.states[WORKERS_STATE];
    equation_solution(e, 0, u);
    adaptive_tally tally;
    json_t *result = NULL;
    if (adaptive_integrate(&tally, run, &states)) {
        equation_solution(e, run->t_end, exact);
        result = json_pack("{sfsfsIsI}", "tolerance", run->tolerance, "t_end", run->t_end, "accepted",
                           (json_int_t)tally.accepted, "rejected", (json_int_t)tally.rejected);
        add_costs(result, tally.flows, price);
        set_real(result, "global_error", equation_distance(e, u, exact));
        set_real(result, "max_local_error", seen.largest_error);
        set_real(result, "estimate_ratio", seen.sum_estimated / seen.sum_true);
        set_real(result, "estimate_deviation", seen.sum_missed / seen.sum_true);
    } else {
        fault_set(why, FAULT_NEGATIVE,
                  "the step fell to %.2g at t = %.3g without meeting the tolerance; raise --tolerance",
                  tally.h, tally.t);
    }
    equation_stepper_clear(&seen.stepper);
    return result;
}
