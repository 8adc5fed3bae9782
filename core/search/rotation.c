#include "core/search/rotation.h"

#include <string.h>

#include "core/search/starts.h"
#include "core/solver/workspace.h"

/* Wider than the error of a point that is yet to be polished. */
static const double DISTINCT = 1e-4;

static bool comes_first(const double complex *x, const double complex *y, int count) {
    for (int i = 0; i < count; i++)
        if (fabs(creal(x[i] - y[i])) > DISTINCT)
            return creal(x[i]) < creal(y[i]);
    return false;
}

/* A symmetric kernel has a second centre, where one step meets the next. If both centres are flows of one
 * operator, or both lie between Strang steps, the kernel can be turned by half. Other kernels turn by whole
 * periods; with at most two operators in a period, the adjoint is among their reflections. */
static int count_turns(const scheme_class *c, int units) {
    const int period = class_period(c);
    if (!c->goal.structure.processed || c->sweeps ||
        (c->goal.gradients && c->composition && c->pattern[0] == 'B'))
        return 0;
    if (c->symmetry == SYMMETRY_SYMMETRIC)
        return c->composition ? c->composition % 2 == 0 : c->pattern[0] == c->pattern[units - 1];
    if (c->symmetry != SYMMETRY_NONE || !period || units % period)
        return 0;
    return (period <= 2 ? 2 : 1) * units / period;
}

/* Of a number for each unit: its coefficient, or its gradient. */
static void turn(double complex *turned, const double complex *x, const scheme_class *c, int units, int k) {
    const int shift = k * class_period(c), last = units - 1;
    for (int u = 0; u < units; u++) {
        if (c->symmetry == SYMMETRY_SYMMETRIC)
            turned[u] = x[last - u];
        else
            turned[u] = x[(shift + (shift < units ? u : -u)) % units];
    }
    /* The centre's flow is cut in two for the ends, and the ends join in the centre. */
    if (c->symmetry == SYMMETRY_SYMMETRIC && !c->composition) {
        turned[0] *= 0.5;
        turned[last] *= last ? 2 : 1;
    }
}

static int flow_of_unit(const scheme_class *c, int u) {
    return u * class_stride(c) + class_stride(c) / 2;
}

/* Below, at or above 0 as the turn moves the gradients earlier, not at all, or later. A turn between a
 * gradient at the centre and one at each end would change their number, and counts as later. */
static int compare_placement(const scheme_class *c, int units, int k) {
    double complex marks[MAX_FLOWS] = {0}, turned[MAX_FLOWS];
    for (int u = 0; u < units; u++)
        marks[u] = c->gradient_at[flow_of_unit(c, u)];
    if (c->symmetry == SYMMETRY_SYMMETRIC && !c->composition && marks[0] != marks[units - 1])
        return 1;
    turn(turned, marks, c, units, k);
    for (int u = 0; u < units; u++)
        if ((turned[u] != 0) != (marks[u] != 0))
            return turned[u] != 0 ? -1 : 1;
    return 0;
}

static bool adjoint_placement_comes_first(const scheme_class *c) {
    int order = 0;
    for (int i = 0, j = c->flows - 1; i < j; i++, j--) {
        if (c->pattern[i] != c->pattern[j])
            return false;
        order = order ? order : c->gradient_at[i] - c->gradient_at[j];
    }
    return order < 0;
}

/* A half turn doubles a coefficient, which a tight bound may not allow. */
bool rotation_repeats_placement(const scheme_class *c) {
    const bool is_tight = c->goal.max_coefficient < DEFAULT_MAX_COEFFICIENT ||
                          (isfinite(c->goal.min_real_part) && c->goal.min_real_part != 0);
    ties tied;
    if (!c->goal.gradients || (is_tight && c->symmetry == SYMMETRY_SYMMETRIC) || !ties_init(&tied, c, 0))
        return false;
    for (int k = 0; k < count_turns(c, tied.units); k++)
        if (compare_placement(c, tied.units, k) < 0)
            return true;
    return adjoint_placement_comes_first(c);
}

static void turn_gradients(double *moved, const double *point, const problem *p, int k) {
    const scheme_class *c = &p->spec.worker;
    const int units = p->ties[0].units;
    double complex own[MAX_FLOWS], turned[MAX_FLOWS], g[MAX_FLOWS] = {0};
    for (int u = 0; u < units; u++)
        own[u] = problem_gradient(p, point, flow_of_unit(c, u));
    turn(turned, own, c, units, k);
    for (int i = 0; i < p->ties[0].factors; i++)
        g[flow_of_unit(c, i)] = turned[p->ties[0].factor_unit[i]];
    problem_set_gradients(moved, p, g);
}

void rotation_choose(double *point, const problem *p) {
    const scheme_class *c = &p->spec.worker;
    const int count = p->ties[0].units, turns = count_turns(c, count);
    double complex units[MAX_FLOWS], best[MAX_FLOWS], turned[MAX_FLOWS];
    double moved[MAX_UNKNOWNS];
    int chosen = -1;
    if (!turns)
        return;
    problem_get_units(units, p, 0, point);
    for (int k = 0; k < turns; k++) {
        turn(turned, units, c, count, k);
        if (!comes_first(turned, chosen < 0 ? units : best, count) || compare_placement(c, count, k))
            continue;
        memcpy(best, turned, sizeof *units * count);
        chosen = k;
    }
    if (chosen < 0)
        return;
    problem_set_units(moved, p, 0, best);
    turn_gradients(moved, point, p, chosen);
    if (problem_worst_bound(p, moved) < 0)
        memcpy(point, moved, sizeof *point * p->unknowns);
}
