/* Ways to split a Pauli sum into groups whose strings commute. Each is a colouring of the graph that joins
 * the strings which anticommute. Each function is false when memory runs out, and makes at least two groups,
 * of which the second is empty if all strings commute. */
#pragma once

#include "core/pauli/sum.h"

/* Two groups if that is possible, and otherwise each term goes into the first group that it commutes with.
 * The terms keep their order, and the first is in group 0. */
bool pauli_group_in_turn(pauli_sum *sum);

typedef enum {
    BY_BOND,      /* the strings on the same qubits stay together, and the fields stand apart */
    BY_LETTER,    /* those with the same letters stay together */
    BY_COLOURING, /* two groups if that is possible, and otherwise the heaviest strings go first */
    GROUPING_RULES
} grouping_rule;

/* It sorts the terms, so the groups do not depend on the order in which those came. */
bool pauli_group_by(pauli_sum *sum, grouping_rule rule);

/* Finds two terms of one group that anticommute. They are NULL if there are none. */
bool pauli_find_clash(const pauli_term *clash[2], const pauli_sum *sum);
