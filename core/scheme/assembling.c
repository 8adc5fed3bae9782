#include "core/scheme/assembling.h"

#include <string.h>

const char *plain_ordering(int operators) {
    static const char *const orderings[MAX_OPERATORS + 1] = {"", "A", "AB", "ABC", "ABCD", "ABCDE", "ABCDEF"};
    return orderings[operators];
}

/* Joins a neighbour of the same operator, and leaves out a zero. */
static bool append_merged(scheme *s, int op, double complex x) {
    if (s->flows && scheme_operator(s, s->flows - 1) == op) {
        s->x[s->flows - 1] += x;
        return true;
    }
    return modulus(x) <= ZERO_COEFFICIENT || scheme_append(s, op, x);
}

/* A flow ends one sweep and begins the next, so its coefficient is the sum of their weights. */
static bool sweep(scheme *swept, const flow_view *s, const char *ordering) {
    const int last = (int)strlen(ordering) - 1;
    double complex weight = 0;
    bool fits = true;
    for (int f = 0; fits && f < s->flows; f++) {
        const bool is_forward = s->pattern[f] == 'A';
        fits = append_merged(swept, ordering[is_forward ? 0 : last] - 'A', s->x[f]);
        weight = s->x[f] - weight;
        for (int k = 1; fits && k < last && f + 1 < s->flows; k++)
            fits = append_merged(swept, ordering[is_forward ? k : last - k] - 'A', weight);
    }
    return fits;
}

bool scheme_lay_out(scheme *laid, const flow_view *s, const char *ordering, int operators) {
    scheme_init(laid, operators);
    if (s->operators == 2)
        return sweep(laid, s, ordering);
    bool fits = true;
    for (int f = 0; fits && f < s->flows; f++)
        fits = append_merged(laid, ordering[s->pattern[f] - 'A'] - 'A', s->x[f]);
    return fits;
}

entry entry_strang(int operators) {
    static const double complex coefficients[] = {0.5, 1, 0.5};
    const flow_view of_two = {.operators = 2, .flows = 3, .pattern = "ABA", .x = coefficients};
    scheme s;
    scheme_lay_out(&s, &of_two, plain_ordering(operators), operators);
    entry e;
    entry_of_scheme(&e, &s, 2);
    return e;
}

bool scheme_nest(scheme *nested, const scheme *outer, int op, const scheme *inner, const uint8_t *steps) {
    bool fits = true;
    scheme_init(nested, outer->operators);
    for (int f = 0; fits && f < outer->flows; f++) {
        if (scheme_operator(outer, f) != op) {
            fits = append_merged(nested, scheme_operator(outer, f), outer->x[f]);
            continue;
        }
        const int count = *steps++;
        for (int k = 0; fits && k < count * inner->flows; k++) {
            const int own = k % inner->flows;
            fits = append_merged(nested, scheme_operator(inner, own), outer->x[f] / count * inner->x[own]);
        }
    }
    return fits;
}
