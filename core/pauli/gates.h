/* From rotations exp(-iθP) to CX gates and gates on one qubit, as OpenQASM 2 names them.
 *
 * A string of w letters takes 2(w - 1) CX. Rotations in a row on one pair of qubits make a *run*: two of them
 * take 2 CX, and any more take 3. The gates give the rotations' product with its phase, in Qiskit's
 * conventions. */
#pragma once

#include "core/pauli/two_qubits.h"

typedef struct {
    pauli_string string;
    double angle;
} pauli_rotation;

typedef enum { GATE_CX, GATE_H, GATE_S, GATE_RX, GATE_RY, GATE_RZ, GATE_U1, GATE_U3, GATE_KINDS } gate_kind;

typedef struct {
    gate_kind kind;
    int qubit;   /* of a CX, the target */
    int control; /* of a CX */
    double angles[3];
} gate;

typedef void gate_visitor(void *data, const gate *g);

typedef struct {
    gate_visitor *visit;
    void *data;
    bool skips_angles; /* the gates are only counted */

    /* The rest begins zeroed. It has the run that is open. */
    int length;
    pauli_rotation first[2];
    bool is_mixed;                     /* it has strings other than XX, YY and ZZ */
    double angles[PAULI_LETTER_COUNT]; /* of those three */
    pair_matrix product;
    bool owes_phase;
    double phase;
} gate_compiler;

/* The string must last until the compiler has finished. */
void gates_add(gate_compiler *c, pauli_rotation r);
void gates_finish(gate_compiler *c);
