/* The two-norm of a step's error at one degree, from samples, where the commutators are too many to form.
 *
 * Each walk gives a set of d terms. The part of S(h) - exp(-ihH) that is linear in each of them is a multiple
 * of their product, and a recurrence over the subsets gives that multiple exactly. The squares of the
 * multiples are added up as if no two sets gave the same string. Where a symmetry makes such sets cancel, as
 * it does in a molecule, the estimate errs on the high side. */
#pragma once

#include "core/pauli/defect.h"
#include "core/pauli/walks.h"

typedef struct {
    int degree, groups, count;
    struct term_set *sets;
} term_samples;

/* With the groups that the sum has now. False when memory runs out. */
bool term_samples_init(term_samples *s, const pauli_sum *sum, int degree, int walks, arena *memory);

/* For the flows of one step, which are real. NaN when memory runs out. */
double term_samples_norm(const term_samples *s, const group_flow *flows, int count);
