/* The size of a sum's nested commutators at any degree, from random walks.
 *
 * The *mass* of degree d is the sum of |[w₁P₁, [w₂P₂, … w_d P_d]]|² over all choices of d terms. It would be
 * the squared norm of such a commutator of sums if no two products gave one string. They often do, but about
 * as often in a part of a Hamiltonian as in the whole. So the ratio of two masses scales a squared error from
 * the part to the whole.
 *
 * A walk begins at a term, and takes each further one from those that anticommute with the product so far,
 * with a chance in proportion to its squared weight (Knuth, Math. Comp. 29, 1975). */
#pragma once

#include "core/pauli/sum.h"

enum { MAX_WALK_DEGREE = 7 };

typedef struct {
    int terms[MAX_WALK_DEGREE];
    double mass; /* that it stands for */
} pauli_walk;

/* Takes up to so many walks, and writes those that do not end early. Returns their number, or -1 when memory
 * runs out. */
int pauli_walks(pauli_walk *walks, int most, const pauli_sum *sum, int degree);

/* From so many walks. If `of_qubit` is not NULL, the mass that begins at each term is added there, in equal
 * shares to its qubits. NaN when memory runs out. */
double pauli_mass(double *of_qubit, const pauli_sum *sum, int degree, int walks);
