#include "core/tune/evaluator.h"

/* At the steps where it is good, a long scheme behaves as if it had one order for every three flows, up to 7.
 */
static const double FLOWS_PER_ORDER = 3, HIGHEST_APPARENT_ORDER = 7;

/* As that of a scheme of two operators that has as many flows of the rarest one. */
static int length_of(const scheme *s) {
    if (s->operators == 2)
        return s->flows;
    int flows[MAX_OPERATORS] = {0};
    for (int f = 0; f < s->flows; f++)
        flows[scheme_operator(s, f)]++;
    int fewest = s->flows;
    for (int op = 0; op < s->operators; op++)
        fewest = min_int(fewest, flows[op]);
    return 2 * fewest + 1;
}

double evaluator_order_by_length(const evaluator *e, int order, int flows) {
    const double by_length = fmin(flows / FLOWS_PER_ORDER + 0.5, HIGHEST_APPARENT_ORDER);
    return fmin(fmax(order, by_length), e->highest_order);
}

double evaluator_apparent_order(const evaluator *e, const entry *method) {
    return evaluator_order_by_length(e, method->order, length_of(&method->worker));
}

int evaluator_residual_size(const evaluator *e, case_range cases) {
    return (int)fmin((double)cases.count * e->answer_length, MAX_RESIDUAL);
}

typedef struct {
    double of[FLOW_KINDS];
    letter_set paid; /* the kicks that the run before has paid for, until a drift comes */
} flow_counts;

static void count_flow(void *data, int kind, double complex t) {
    flow_counts *counts = data;
    if (kind != GRADIENT_FLOW && !letter_set_has(counts->paid, kind))
        counts->paid = 0;
    counts->of[kind] += !counts->paid;
}

/* From the second step on, each costs the same. */
double evaluator_cost(const evaluator *e, const entry *method, long steps) {
    flow_counts in_one = {.paid = e->shared_kicks};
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
