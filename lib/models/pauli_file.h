/* A sum of Pauli strings, as people write it and as Qiskit, PennyLane, Cirq and OpenFermion print or save it.
 * docs/equations.md lists the forms. */
#pragma once

#include <stddef.h>

#include "lib/models/drives.h"

enum { MAX_QUBITS = 16, MAX_PAULI_TERMS = 20000, MAX_PAULI_BYTES = 32 << 20 };

typedef struct {
    unsigned x, z; /* a bit for each qubit; Y has both */
    double weight;
    int line, group; /* as the file has them */
    int drive;       /* that multiplies the weight */
} pauli_term;

typedef struct {
    int qubits, count, groups;
    double constant; /* the multiples of the identity, which are no terms */
    pauli_term terms[MAX_PAULI_TERMS];
} pauli_sum;

bool pauli_parse(pauli_sum *sum, drive_list *drives, const char *bytes, size_t size, fault *why);
