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
 * operator, or both lie between Strang steps, the kernel can be turned by half. */
static bool half_turn(double complex *turned, const double complex *units, const problem *p) {
    const scheme_class *c = &p->spec.worker;
    const int last = p->ties[0].units - 1;
    if (c->composition ? c->composition % 2 : c->pattern[0] != c->pattern[last])
        return false;
    for (int u = 0; u <= last; u++)
        turned[u] = units[last - u] * (c->composition ? 1 : u == 0 ? 0.5 : u == last ? 2 : 1);
    return true;
}

void rotation_choose(double *point, const problem *p) {
    const scheme_class *c = &p->spec.worker;
    const int count = p->ties[0].units, period = class_period(c);
    double complex units[MAX_FLOWS], best[MAX_FLOWS], turned[MAX_FLOWS];
    double moved[MAX_UNKNOWNS];
    if (!c->goal.structure.processed || p->ties[0].gradients)
        return;
    problem_get_units(units, p, 0, point);
    memcpy(best, units, sizeof *units * count);
    if (c->symmetry == SYMMETRY_SYMMETRIC && half_turn(turned, units, p) && comes_first(turned, best, count))
        memcpy(best, turned, sizeof *units * count);
    /* With at most two operators in a period, the adjoint is among the reflections. */
    for (int k = 0;
         c->symmetry == SYMMETRY_NONE && period && count % period == 0 && k < (period <= 2 ? 2 : 1) * count;
         k += period) {
        for (int u = 0; u < count; u++)
            turned[u] = units[(k + (k < count ? u : -u)) % count];
        if (comes_first(turned, best, count))
            memcpy(best, turned, sizeof *units * count);
    }
    if (!comes_first(best, units, count))
        return;
    problem_set_units(moved, p, 0, best);
    if (problem_worst_bound(p, moved) < 0)
        memcpy(point, moved, sizeof *point * p->unknowns);
}
