#include "core/tune/evaluator.h"

/* At the steps where it is good, a long scheme behaves as if it had one order for every three flows, up to 7.
 */
static const double FLOWS_PER_ORDER = 3, HIGHEST_APPARENT_ORDER = 7;

double evaluator_apparent_order(const evaluator *e, const entry *method) {
    const double by_length = fmin(method->worker.flows / FLOWS_PER_ORDER + 0.5, HIGHEST_APPARENT_ORDER);
    return fmin(fmax(method->order, by_length), e->highest_order);
}

int evaluator_residual_size(const evaluator *e, case_range cases) {
    return (int)fmin((double)cases.count * e->answer_length, MAX_RESIDUAL);
}

typedef struct {
    double of[FLOW_KINDS];
    bool is_paid; /* while the flows are an opening kick that the run before has paid for */
} flow_counts;

static void count_flow(void *data, int kind, double complex t) {
    flow_counts *counts = data;
    counts->is_paid &= kind != 0;
    counts->of[kind] += !counts->is_paid;
}

/* From the second step on, each costs the same. */
double evaluator_cost(const evaluator *e, const entry *method, long steps) {
    flow_counts in_one = {.is_paid = e->shares_closing_kick};
    flow_counts in_two = in_one;
    run_visit(method, 1, 1, count_flow, &in_one);
    run_visit(method, 1, 2, count_flow, &in_two);
    double cost = 0;
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        cost +=
            e->price.of[kind] * (in_one.of[kind] + (double)(steps - 1) * (in_two.of[kind] - in_one.of[kind]));
    return cost;
}

double evaluator_step_cost(const evaluator *e, const entry *method) {
    return evaluator_cost(e, method, 2) - evaluator_cost(e, method, 1);
}

double evaluator_steps_for(const evaluator *e, const entry *method, double cost) {
    const double beyond_first = fmax(cost - evaluator_cost(e, method, 1), 0);
    return fmin(1 + beyond_first / evaluator_step_cost(e, method), evaluator_most_steps(e, method));
}
