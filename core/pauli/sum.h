/* A Hamiltonian as a sum of Pauli strings with real weights, in groups whose strings commute. */
#pragma once

#include "core/pauli/string.h"
#include "core/support/arena.h"

typedef struct {
    pauli_string string; /* never the identity */
    double weight;
    int group;
    int drive; /* names a function of time that multiplies the weight; 0 for none */
    int line;  /* of its file */
} pauli_term;

/* The terms of a group act in the order in which they stand here. */
typedef struct {
    int qubits, count, groups;
    pauli_term *terms;
} pauli_sum;

/* The copy has terms of its own, which share their strings. False when memory runs out. */
bool pauli_sum_copy(pauli_sum *copy, const pauli_sum *sum, arena *memory);

/* By their strings, so that neighbours in a lattice stand near each other, in whatever order they came. */
void pauli_sum_sort(pauli_sum *sum);

/* Adds each term to any earlier one of its group with the same string and drive, and drops those that come to
 * zero. False when memory runs out. */
bool pauli_sum_merge(pauli_sum *sum);

/* The terms of group g are terms[first[g] .. first[g + 1]), in their order. */
typedef struct {
    int *first;
    const pauli_term **terms;
} group_lists;

bool group_lists_init(group_lists *lists, const pauli_sum *sum, arena *memory);

/* The group that was order[k] becomes group k. */
bool pauli_sum_reorder_groups(pauli_sum *sum, const int *order);

double pauli_sum_one_norm(const pauli_sum *sum);
bool pauli_sum_is_driven(const pauli_sum *sum);
