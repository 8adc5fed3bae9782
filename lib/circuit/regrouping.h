/* Chooses the groups of a Pauli sum, and their order.
 *
 * Each grouping is tried in several orders with one good scheme, and the cheapest to reach the accuracy is
 * kept. The errors come from small state vectors, or from samples of the commutators where those cannot stand
 * for the sum. */
#pragma once

#include "lib/circuit/assay.h"
#include "lib/circuit/pricing.h"

/* Those of the rules, and then "own". */
extern const char *const grouping_names[];

typedef struct {
    assay_question question;
    price_unit unit;
    int grouping;                  /* the only one to try; or -1 */
    int least_groups, most_groups; /* that the scheme's operators allow */
} regrouping_task;

/* Changes the Hamiltonian, which is the question's. Gives a list of what was tried, the best first: its
 * "grouping", its "parts", and its cost over the best one's as "ratio". NULL if no grouping is allowed. */
json_t *regroup(hamiltonian *h, const regrouping_task *task, fault *why);
