#include "lib/circuit/pricing.h"

#include <stdlib.h>

#include "core/tune/evaluator.h"

static const char *const UNIT_NAMES[] = {[IN_FLOWS] = NULL, [IN_CX] = "cx", [IN_ROTATIONS] = "rotations"};

price_unit pricing_unit(const json_t *options) {
    for (price_unit unit = IN_CX; unit <= IN_ROTATIONS; unit++)
        if (!strcasecmp(get_text(options, "cost", ""), UNIT_NAMES[unit]))
            return unit;
    return IN_FLOWS;
}

const char *pricing_unit_name(price_unit unit) {
    return UNIT_NAMES[unit];
}

double pricing_of_size(circuit_size size, price_unit unit) {
    return (double)(unit == IN_CX ? size.cx : size.rotations);
}

double *pricing_of_groups(const circuit_terms *terms, price_unit unit) {
    double *of_groups = must_have(calloc((size_t)terms->sum.groups, sizeof *of_groups));
    for (int g = 0; g < terms->sum.groups; g++)
        of_groups[g] = unit == IN_FLOWS ? 1 : pricing_of_size(circuit_size_of_group(terms, g), unit);
    return of_groups;
}

prices pricing_of_sweeps(const double *of_groups, int groups, const int *order) {
    double all = 0;
    for (int g = 0; g < groups; g++)
        all += of_groups[g];
    const int first = order ? order[0] : 0;
    const int last = order ? order[groups - 1] : groups - 1;
    return (prices){.of = {all - of_groups[last], all - of_groups[first]}};
}

double pricing_of_step(const prices *p, const entry *method) {
    return evaluator_step_cost(&(evaluator){.price = *p}, method);
}

char *pricing_text(const circuit_terms *terms, price_unit unit, int operators) {
    const int groups = terms->sum.groups;
    double *of_groups = pricing_of_groups(terms, unit);
    const prices swept = pricing_of_sweeps(of_groups, groups, NULL);
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    const double *of_operators = operators == 2 ? swept.of : of_groups;
    for (int op = 0; op < min_int(operators, groups); op++)
        fprintf(out, "%s%c=%.0f", op ? "," : "", OPERATOR_LETTERS[op], of_operators[op]);
    free(of_groups);
    return text_stream_close(&stream);
}
