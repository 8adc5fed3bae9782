#include "core/class/ties.h"

#include <string.h>

static void link_flows(ties *t, const scheme_class *c) {
    const int stride = class_stride(c);
    const double share = c->composition ? 0.5 : 1;
    for (int i = 0; i < c->flows; i++) {
        const int factor = i / stride, place = i % stride;
        if (factor < t->factors)
            t->flow[i][0] = (tie_link){t->factor_unit[factor], place == stride / 2 ? 1 : share};
        if (stride > 1 && place == 0 && factor > 0)
            t->flow[i][1] = (tie_link){t->factor_unit[factor - 1], share};
    }
}

static void link_gradients(ties *t, const scheme_class *c) {
    for (int i = 0; i < c->flows; i++) {
        const int twin = c->flows - 1 - i;
        if (!c->gradient_at[i])
            t->gradient_of[i] = -1;
        else if (c->symmetry == SYMMETRY_SYMMETRIC && twin < i)
            t->gradient_of[i] = t->gradient_of[twin];
        else
            t->gradient_of[i] = t->gradients++;
    }
}

bool ties_init(ties *t, const scheme_class *c, int fixed) {
    int renamed[MAX_OPERATORS];
    const bool tied = c->symmetry != SYMMETRY_NONE;
    t->factors = c->flows / class_stride(c);
    t->fixed = fixed;
    t->parameters = t->gradients = 0;
    memset(t->flow, 0, sizeof *t->flow * c->flows);
    memset(t->unit, 0, sizeof *t->unit * t->factors);
    for (int op = 0; op < MAX_OPERATORS; op++) {
        renamed[op] = op;
        t->dependent[op] = -1;
    }
    t->units = tied ? (t->factors + 1) / 2 : t->factors;
    if (tied)
        pattern_mirror(renamed, c->pattern);
    for (int i = 0; i < t->factors; i++) {
        const int u = tied ? min_int(i, t->factors - 1 - i) : i,
                  op = class_stride(c) > 1 ? 0 : c->pattern[i] - 'A';
        t->factor_unit[i] = u;
        t->unit[u].sum = min_int(op, renamed[op]);
        t->unit[u].weight += op == t->unit[u].sum;
    }
    for (int u = fixed; !c->is_processor && u < t->units; u++)
        t->dependent[t->unit[u].sum] = u;
    for (int u = 0; u < t->units; u++) {
        if (t->dependent[t->unit[u].sum] < 0 && !c->is_processor)
            return false;
        if (u < fixed)
            t->unit[u].parameter = UNIT_FIXED;
        else if (u == t->dependent[t->unit[u].sum])
            t->unit[u].parameter = UNIT_DEPENDENT;
        else
            t->unit[u].parameter = t->parameters++;
    }
    link_flows(t, c);
    link_gradients(t, c);
    return true;
}

void ties_units(double complex *units, const ties *t, const double complex *parameters,
                const double complex *fixed) {
    double complex rest[MAX_OPERATORS] = FOR_EACH_OPERATOR(1);
    for (int u = 0; u < t->units; u++) {
        const int p = t->unit[u].parameter, sum = t->unit[u].sum;
        if (p == UNIT_DEPENDENT)
            units[u] = rest[sum] / t->unit[u].weight;
        else
            units[u] = p == UNIT_FIXED ? fixed[u] : parameters[p];
        rest[sum] -= t->unit[u].weight * units[u];
    }
}

void ties_parameters(double complex *parameters, const ties *t, const double complex *units) {
    double complex missing[MAX_OPERATORS] = FOR_EACH_OPERATOR(1);
    int free_weight[MAX_OPERATORS] = {0};
    for (int u = 0; u < t->units; u++) {
        missing[t->unit[u].sum] -= t->unit[u].weight * units[u];
        free_weight[t->unit[u].sum] += u < t->fixed ? 0 : t->unit[u].weight;
    }
    for (int sum = 0; sum < MAX_OPERATORS; sum++)
        missing[sum] = t->dependent[sum] < 0 ? 0 : missing[sum] / max_int(free_weight[sum], 1);
    for (int u = 0; u < t->units; u++)
        if (t->unit[u].parameter >= 0)
            parameters[t->unit[u].parameter] = units[u] + missing[t->unit[u].sum];
}

void ties_units_of_flows(double complex *units, const ties *t, const scheme_class *c,
                         const double complex *x) {
    const int stride = class_stride(c);
    for (int u = 0; u < t->units; u++) {
        const int twin = t->units < t->factors ? t->factors - 1 - u : u;
        units[u] = (x[u * stride + stride / 2] + x[twin * stride + stride / 2]) / 2;
    }
}
