/* Patches: a few neighbouring qubits of a large Hamiltonian, with the terms that lie wholly on them. */
#pragma once

#include "core/pauli/sum.h"

enum { MAX_PATCH_QUBITS = 24 };

typedef struct {
    const pauli_sum *sum;
    int *first, *terms; /* the terms on qubit q are terms[first[q] .. first[q + 1]) */
    double mass;
    double *mass_of_qubit;
    /* Of the patch that is being cut, by qubit. */
    int *place; /* counted from 1; 0 outside */
    int *distance;
    double *pull;
} patch_cutter;

typedef struct {
    pauli_sum sum; /* with the groups of the whole */
    /* Its squared error times this is that of the whole, in the mean over the positions. It makes up for the
     * commutators that the cut has lost, and for the chance that its qubits are taken. */
    double scale;
    /* What it keeps: of the commutators that begin on its qubits, and of the weight that couples them. */
    double coverage, inner_share;
} pauli_patch;

/* It refers to the sum. False when memory runs out. */
bool patch_cutter_init(patch_cutter *c, const pauli_sum *sum, arena *memory);

/* Cuts a patch of at most so many qubits. `position`, from 0 to 1, says where: half of that range is shared
 * among the qubits by their commutators, and half evenly. A smaller patch at one position lies within a
 * larger. False when memory runs out.
 */
bool patch_cut(pauli_patch *patch, patch_cutter *c, double position, int qubits, arena *memory);

/* The same around one qubit. */
bool patch_cut_around(pauli_patch *patch, patch_cutter *c, int centre, int qubits, arena *memory);

/* A patch of a chain can be closed to a *ring*, which has no rim: it takes so many qubits in a row, with the
 * terms that begin on them, and whatever reaches beyond the last qubit continues on the first. It has no
 * terms if the qubits are not numbered along a chain, or if a group would no longer commute. */
bool patch_cut_ring(pauli_patch *patch, const patch_cutter *c, double position, int qubits, arena *memory);
