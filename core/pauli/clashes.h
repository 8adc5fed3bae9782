/* Finds the terms of a sum that anticommute with a string.
 *
 * Two strings anticommute if they have different letters on an odd number of qubits. For each letter on each
 * qubit, the index lists the terms with another letter there, 64 to a machine word. So a query takes constant
 * time in a local Hamiltonian of any size, and goes through a dense one 64 terms at a time. */
#pragma once

#include "core/pauli/sum.h"

typedef struct {
    int *first; /* the entries of factor f are entries[first[f] .. first[f + 1]) */
    struct clash_entry {
        int block; /* of 64 terms */
        uint64_t terms;
    } * entries;

    /* Of a query. */
    uint64_t *parities; /* by block */
    bool *is_touched;
    int *touched;
    int *found;
} clash_index;

/* The terms must keep their places while it is used. False when memory runs out. */
bool clash_index_init(clash_index *index, const pauli_sum *sum, arena *memory);

/* Leaves the numbers of the terms in index->found, and returns how many they are. */
int clash_index_find(clash_index *index, pauli_string s);
