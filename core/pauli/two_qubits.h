/* Cartan's decomposition of a unitary on two qubits: gates on each qubit, then exp(-i(a XX + b YY + c ZZ)),
 * and gates on each qubit again (Kraus and Cirac, Phys. Rev. A 63, 062309, 2001). */
#pragma once

#include <complex.h>

#include "core/pauli/string.h"

/* The first qubit is the lower bit of a row or column. */
typedef struct {
    double complex at[4][4];
} pair_matrix;

pair_matrix pair_identity(void);

/* Multiplies from the left by exp(-i angle P), for the string with these letters on the two qubits. */
void pair_rotate(pair_matrix *u, pauli_letter first, pauli_letter second, double angle);

/* OpenQASM's u3(θ, φ, λ), times exp(i phase). */
typedef struct {
    double theta, phi, lambda, phase;
} euler_angles;

typedef struct {
    euler_angles before[2], after[2];
    double angles[PAULI_LETTER_COUNT]; /* by the letter */
} pair_factors;

/* For a matrix of determinant 1, as any product of rotations is. */
void pair_decompose(pair_factors *factors, const pair_matrix *u);
