/* The linear ties among a class's coefficients.
 *
 * A class is a product of *factors*: its flows, its sweeps, or the Strang steps of a composition. Factors
 * that a symmetry ties share one *unit*. The conditions of degree 1 say that certain sums of units are 1, and
 * each such sum is solved for its last unit. The other units are the *parameters*, apart from a fixed prefix.
 * A processor has no such sums.
 *
 * Each set of tied gradients is one more unit and one more parameter, after all others. */
#pragma once

#include "core/class/class.h"

/* A gradient over its unit. That makes the units of good schemes alike in size. */
#define GRADIENT_SCALE 0x1p-5

enum { UNIT_DEPENDENT = -1, UNIT_FIXED = -2 };

typedef struct {
    int unit;
    double share; /* 1, 1/2, or 0 for no link */
} tie_link;

typedef struct {
    int factors, units, parameters, fixed; /* without the gradients */
    int gradients;
    int gradient_of[MAX_FLOWS]; /* for each flow, which of them it has, or -1 */
    int factor_unit[MAX_FLOWS];
    tie_link flow[MAX_FLOWS][2]; /* a flow's coefficient is the sum of share × unit */
    struct {
        int sum, weight; /* it stands `weight` times in sum number `sum` */
        int parameter;   /* or UNIT_DEPENDENT or UNIT_FIXED */
    } unit[MAX_FLOWS];
    int dependent[MAX_OPERATORS]; /* the unit that each sum is solved for, or -1 for no such sum */
} ties;

/* Without symmetry, the first `fixed` flows may be given. False if that leaves an operator no free flow. */
bool ties_init(ties *t, const scheme_class *c, int fixed);

/* All units from the parameters and the fixed flows. */
void ties_units(double complex *units, const ties *t, const double complex *parameters,
                const double complex *fixed);

/* The parameters of the nearest point, flow by flow, at which the sums are 1. */
void ties_parameters(double complex *parameters, const ties *t, const double complex *units);

/* The units from the coefficients of all flows; tied flows are averaged. */
void ties_units_of_flows(double complex *units, const ties *t, const scheme_class *c,
                         const double complex *x);

static inline double complex ties_flow(const ties *t, const double complex *units, int flow) {
    const tie_link *link = t->flow[flow];
    return link[0].share * units[link[0].unit] + link[1].share * units[link[1].unit];
}
