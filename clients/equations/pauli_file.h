/* A sum of Pauli strings, as Qiskit and OpenFermion print it. docs/tune.md lists the forms. */
#pragma once

#include "core/support/fault.h"

enum { MAX_QUBITS = 16, MAX_PAULI_TERMS = 20000 };

typedef struct {
    unsigned x, z; /* a bit for each qubit; Y has both */
    double weight;
    int line, group; /* as the file has them */
} pauli_term;

typedef struct {
    int qubits, count, groups;
    pauli_term terms[MAX_PAULI_TERMS];
} pauli_sum;

/* Multiples of the identity are left out. */
bool pauli_parse(pauli_sum *sum, const char *text, fault *why);
