#include "core/tune/evaluator.h"

int evaluator_residual_size(const evaluator *e, case_range cases) {
    return (int)fmin((double)cases.count * e->answer_length, MAX_RESIDUAL);
}

static void count_flow(void *counts, int kind, double complex t) {
    ((double *)counts)[kind]++;
}

/* From the second step on, each costs the same. */
double evaluator_cost(const evaluator *e, const entry *method, long steps) {
    double in_one[FLOW_KINDS] = {0};
    double in_two[FLOW_KINDS] = {0};
    run_visit(method, 1, 1, count_flow, in_one);
    run_visit(method, 1, 2, count_flow, in_two);
    double cost = 0;
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        cost += e->price.of[kind] * (in_one[kind] + (double)(steps - 1) * (in_two[kind] - in_one[kind]));
    return cost;
}

double evaluator_step_cost(const evaluator *e, const entry *method) {
    return evaluator_cost(e, method, 2) - evaluator_cost(e, method, 1);
}

double evaluator_steps_for(const evaluator *e, const entry *method, double cost) {
    const double beyond_first = fmax(cost - evaluator_cost(e, method, 1), 0);
    return fmin(1 + beyond_first / evaluator_step_cost(e, method), MAX_RUN_FLOWS / method->worker.flows);
}
