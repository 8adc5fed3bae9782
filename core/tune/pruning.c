#include "core/tune/pruning.h"

/* The nearest flow of the same operator in one direction, within a range; or -1. */
static int neighbour_of(const scheme *s, int flow, int direction, int end) {
    for (int f = flow + direction; f >= 0 && f < end; f += direction)
        if (s->pattern[f] == s->pattern[flow])
            return f;
    return -1;
}

/* Within the first `end` flows. False if its operator has no other there. */
static bool hand_over(scheme *s, int flow, int end) {
    const int before = neighbour_of(s, flow, -1, end);
    const int after = neighbour_of(s, flow, 1, end);
    if (before < 0 && after < 0)
        return false;
    s->x[before < 0 ? after : before] += s->x[flow] / 2;
    s->x[after < 0 ? before : after] += s->x[flow] / 2;
    s->x[flow] = 0;
    return true;
}

/* Of a symmetric scheme, the first half has half of the centre, and is then mirrored. */
static bool drop(entry *e, int flow, bool is_symmetric) {
    scheme *s = &e->worker;
    const int centre = s->flows / 2;
    if (is_symmetric)
        s->x[centre] /= 2;
    if (!hand_over(s, flow, is_symmetric ? centre + 1 : s->flows))
        return false;
    for (int f = 0; is_symmetric && f < centre; f++)
        s->x[s->flows - 1 - f] = s->x[f];
    if (is_symmetric)
        s->x[centre] *= 2;
    scheme_normalize(s, ZERO_COEFFICIENT);
    scheme_merge_commuting(s, &e->structure, is_symmetric);
    return true;
}

bool pruning_drop_flow(entry *e, const evaluator *prices_from) {
    const entry given = *e;
    const scheme *s = &given.worker;
    const bool is_symmetric = scheme_difference(s, s, true, false) < ZERO_COEFFICIENT;
    const double cost = evaluator_step_cost(prices_from, &given);
    double least = INFINITY;
    for (int f = 0; f < (is_symmetric ? s->flows / 2 + 1 : s->flows); f++) {
        entry shorter = given;
        if (!drop(&shorter, f, is_symmetric))
            continue;
        const double saving = cost - evaluator_step_cost(prices_from, &shorter);
        if (saving > 0 && modulus(s->x[f]) / saving < least) {
            least = modulus(s->x[f]) / saving;
            *e = shorter;
        }
    }
    return isfinite(least);
}
