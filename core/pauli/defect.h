/* The error of a product formula for a Pauli sum, from its defect.
 *
 * One step S(h) solves iS′ = T(h)S, and the exact one has H in the place of T. A flow of the group G over the
 * time xh turns T into xG + exp(-ixh ad G)T. That recurrence gives Taylor's series of T in Pauli strings. If
 * S has order p, then T(h) = H + (p + 1)hᵖL + …, and S(h) = exp(-i(hH + hᵖ⁺¹L + …)).
 *
 * The flows are unitary, so ‖S(h) - exp(-ihH)‖ is at most the integral of ‖T - H‖. Cutting the series off
 * before hᴰ leaves Taylor's remainder at each flow, whose norm is at most that of the first term left out,
 * and which the later flows only rotate. The operator norm of a Pauli sum is at most the sum of its weights'
 * moduli. So each D gives a bound, for any table, even one that misses its order conditions. This follows
 * Childs, Su, Tran, Wiebe and Zhu (Phys. Rev. X 11, 011020, 2021) and Schubert and Mendl (Phys. Rev. B 108,
 * 195105, 2023), except that commutators are added up before their norm is taken. */
#pragma once

#include <complex.h>

#include "core/pauli/commutators.h"

typedef struct {
    int group;
    double complex x; /* in units of the step size */
} group_flow;

/* Of the weights of a Pauli sum. */
typedef struct {
    long strings;
    double one_norm, two_norm;
} pauli_norms;

typedef struct {
    int degree; /* of the graph */
    /* By the degree d of the commutators: the coefficient of hᵈ⁻¹ in T - H, over d. At the first degree where
     * that is not 0, it is L. */
    pauli_norms terms[MAX_COMMUTATOR_DEGREE + 1];
    /* By d, from 2 on: this times hᵈ bounds what all terms from that degree on add to the error. */
    double remainders[MAX_COMMUTATOR_DEGREE + 1];
    bool is_unitary; /* else there is no bound */
} step_defect;

/* Of the flows of one step, of which the first acts first. False when memory runs out. */
bool defect_expand(step_defect *defect, const commutator_graph *g, const group_flow *flows, int count);

/* A bound on the error of so many steps up to the time t, in the operator norm; infinite if there is none. It
 * takes the commutators up to the degree that makes it least, which goes to *degree. */
double defect_bound(int *degree, const step_defect *defect, double t, double steps);

/* The fewest steps for which that is within the accuracy; infinite if none are. */
double defect_bound_steps(const step_defect *defect, double t, double accuracy);

/* The error on a random state if those of all steps add up, from the terms that are known. */
double defect_estimate(const step_defect *defect, double t, double steps);
double defect_estimate_steps(const step_defect *defect, double t, double accuracy);
