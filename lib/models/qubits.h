/* The equation iψ′ = Hψ for a Pauli sum on state vectors: on one of all its qubits, or on one of a patch for
 * each case. In imaginary time it is ψ′ = -Hψ, and the state keeps the norm 1. */
#pragma once

#include "core/pauli/patch.h"
#include "core/pauli/state.h"
#include "lib/base/hamiltonian.h"
#include "lib/models/equation.h"
#include "lib/models/starts.h"

/* What is asked of a Hamiltonian. It begins zeroed, but for the threads. */
typedef struct {
    hamiltonian hamiltonian;
    start_states starts; /* if there are none, the states are random */
    hamiltonian
        observable; /* if it has terms, its expectation is the answer, and random states are products */
    bool is_imaginary;
    int threads;
} qubit_problem;

/* From the file of the sum, and the options state, observable, imaginary_time and threads. The caller clears
 * it either way. */
bool qubit_problem_read(qubit_problem *p, const input_file *file, const json_t *options, fault *why);
void qubit_problem_clear(qubit_problem *p);

/* Whether it asks for what only the state of all qubits can tell. */
static inline bool qubit_problem_needs_whole(const qubit_problem *p) {
    return p->starts.count || p->observable.sum.count || p->is_imaginary;
}

/* It begins zeroed, and must not be moved. */
typedef struct {
    equation_type type;
    const qubit_problem *problem;
    const pauli_sum *sum; /* the problem's, perhaps in other groups */
    /* Case k runs on patch k, and its answer is scaled so that its error stands for that of the whole. */
    const pauli_patch *patches;
    state_plan *plans;
    int qubits; /* of the largest state */
    arena memory;
} qubit_equation;

/* With no patches, it is the whole sum. If that is too large for a state vector, the type only describes it.
 * Each call clears what an earlier one has made. */
void qubit_equation_init(qubit_equation *q, const qubit_problem *problem, const pauli_sum *sum,
                         const pauli_patch *patches, int patch_count);
void qubit_equation_clear(qubit_equation *q);
