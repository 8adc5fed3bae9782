/* A Pauli sum with its formulas in t, and as the fields "qubits", "groups", "weights" and "factors" of a
 * tuning. */
#pragma once

#include "core/pauli/sum.h"
#include "lib/base/drives.h"
#include "lib/base/json.h"

/* It begins zeroed. */
typedef struct {
    pauli_sum sum;
    drive_list drives;
    double constant;     /* the multiples of the identity, which are no terms */
    bool has_own_groups; /* the user has made them */
    arena memory;
} hamiltonian;

void hamiltonian_clear(hamiltonian *h);

/* Up to so many qubits, a label has a letter for each, with qubit 0 last. Beyond them it is sparse. */
enum { MAX_DENSE_LABEL = 128 };

/* The caller frees it. */
char *pauli_label(pauli_string s, int qubits);

/* Such as "X3 X4". */
void pauli_print_sparse(FILE *out, pauli_string s);

void hamiltonian_add_fields(json_t *object, const hamiltonian *h);

/* Without "weights", each is 1. The caller clears it either way. */
bool hamiltonian_from_fields(hamiltonian *h, const json_t *object, fault *why);

/* Gives the terms the groups that their strings have in the fields. False, with no change, if one is not
 * there. */
bool hamiltonian_adopt_groups(hamiltonian *h, const json_t *object);
