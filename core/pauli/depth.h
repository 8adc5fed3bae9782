/* The depth of a circuit, and an order of commuting terms that keeps it low. */
#pragma once

#include "core/pauli/gates.h"
#include "core/pauli/sum.h"

/* Within each group, the strings on the same qubits come in a row, and those rows in layers that share no
 * qubit. The order in which the terms came does not matter. False when memory runs out. */
bool pauli_order_for_depth(pauli_sum *sum);

typedef struct {
    long rotations, cx;
    long depth;    /* the longest chain of gates of which each waits for the one before */
    long cx_depth; /* the same where only the CX take time */
} circuit_size;

/* It must not be moved. */
typedef struct {
    gate_compiler compiler;
    circuit_size size;
    long *depths, *cx_depths; /* by qubit */
} circuit_counter;

bool circuit_counter_init(circuit_counter *c, int qubits, arena *memory);
void circuit_counter_add(circuit_counter *c, pauli_rotation r);
circuit_size circuit_counter_finish(circuit_counter *c);
