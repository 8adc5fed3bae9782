#include "core/pauli/gates.h"

#include "core/support/numbers.h"

static void emit(const gate_compiler *c, gate_kind kind, int qubit, double angle) {
    c->visit(c->data, &(gate){.kind = kind, .qubit = qubit, .angles = {angle}});
}

static void emit_cx(const gate_compiler *c, int control, int target) {
    c->visit(c->data, &(gate){.kind = GATE_CX, .qubit = target, .control = control});
}

static void emit_u3(const gate_compiler *c, int qubit, double theta, double phi, double lambda) {
    c->visit(c->data, &(gate){.kind = GATE_U3, .qubit = qubit, .angles = {theta, phi, lambda}});
}

static void emit_rotation(const gate_compiler *c, int qubit, pauli_letter letter, double angle) {
    static const gate_kind kinds[] = {[PAULI_X] = GATE_RX, [PAULI_Y] = GATE_RY, [PAULI_Z] = GATE_RZ};
    emit(c, kinds[letter], qubit, 2 * angle);
}

/* The sign is 1 to turn each letter into Z, and -1 to turn it back. */
static void turn_to_z(const gate_compiler *c, pauli_string s, int sign) {
    for (int i = 0; i < s.length; i++) {
        if (string_letter(s, i) == PAULI_X)
            emit(c, GATE_H, string_qubit(s, i), 0);
        if (string_letter(s, i) == PAULI_Y)
            emit(c, GATE_RX, string_qubit(s, i), sign * M_PI_2);
    }
}

/* A ladder of CX gathers the parity on the last qubit. */
static void emit_ladder(const gate_compiler *c, pauli_rotation r) {
    const pauli_string s = r.string;
    if (s.length == 1) {
        emit_rotation(c, string_qubit(s, 0), string_letter(s, 0), r.angle);
        return;
    }
    turn_to_z(c, s, 1);
    for (int i = 1; i < s.length; i++)
        emit_cx(c, string_qubit(s, i - 1), string_qubit(s, i));
    emit_rotation(c, string_qubit(s, s.length - 1), PAULI_Z, r.angle);
    for (int i = s.length - 1; i > 0; i--)
        emit_cx(c, string_qubit(s, i - 1), string_qubit(s, i));
    turn_to_z(c, s, -1);
}

/* X becomes Y, Y becomes Z, and Z becomes X, so many times: -1, 0 or 1. */
static pauli_letter cycled(pauli_letter letter, int turns) {
    static const pauli_letter next[] = {[PAULI_X] = PAULI_Y, [PAULI_Y] = PAULI_Z, [PAULI_Z] = PAULI_X};
    for (int k = 0; k < (turns + 3) % 3; k++)
        letter = next[letter];
    return letter;
}

static void emit_cycle(const gate_compiler *c, int qubit, int turns) {
    if (turns == 1)
        emit_u3(c, qubit, M_PI_2, 0, M_PI_2);
    if (turns == -1)
        emit_u3(c, qubit, -M_PI_2, -M_PI_2, 0);
}

/* A CX takes XX and YX to one letter on its control, and ZY and ZZ to one on its target. */
static bool cx_shortens(pauli_string s, const int turns[2]) {
    const bool has_z_on_control = cycled(string_letter(s, 0), turns[0]) == PAULI_Z;
    const bool has_x_on_target = cycled(string_letter(s, 1), turns[1]) == PAULI_X;
    return has_z_on_control != has_x_on_target;
}

/* For any two strings on a pair, some cycles of the letters let one CX shorten both. */
static void emit_two_rotations(const gate_compiler *c) {
    static const int choices[] = {0, 1, -1};
    int turns[2] = {0};
    for (int k = 1; !cx_shortens(c->first[0].string, turns) || !cx_shortens(c->first[1].string, turns); k++) {
        turns[0] = choices[k / 3 % 3];
        turns[1] = choices[k % 3];
    }
    const int qubits[] = {string_qubit(c->first[0].string, 0), string_qubit(c->first[0].string, 1)};
    for (int side = 0; side < 2; side++)
        emit_cycle(c, qubits[side], turns[side]);
    emit_cx(c, qubits[0], qubits[1]);
    for (const pauli_rotation *r = c->first; r < c->first + 2; r++) {
        const int side = cycled(string_letter(r->string, 0), turns[0]) == PAULI_Z;
        emit_rotation(c, qubits[side], cycled(string_letter(r->string, side), turns[side]), r->angle);
    }
    emit_cx(c, qubits[0], qubits[1]);
    for (int side = 0; side < 2; side++)
        emit_cycle(c, qubits[side], -turns[side]);
}

/* exp(-i(a XX + b YY + c ZZ)), after Vatan and Williams (Phys. Rev. A 69, 032315, 2004). */
static void emit_exchange(const gate_compiler *c, const int qubits[2], const double *angles) {
    emit(c, GATE_RZ, qubits[1], -M_PI_2);
    emit_cx(c, qubits[1], qubits[0]);
    emit(c, GATE_RZ, qubits[0], 2 * angles[PAULI_Z] + M_PI_2);
    emit(c, GATE_RY, qubits[1], -2 * angles[PAULI_X] - M_PI_2);
    emit_cx(c, qubits[0], qubits[1]);
    emit(c, GATE_RY, qubits[1], 2 * angles[PAULI_Y] + M_PI_2);
    emit_cx(c, qubits[1], qubits[0]);
    emit(c, GATE_S, qubits[0], 0);
}

static void emit_sides(gate_compiler *c, const int qubits[2], const euler_angles sides[2]) {
    for (int side = 0; side < 2; side++) {
        emit_u3(c, qubits[side], sides[side].theta, sides[side].phi, sides[side].lambda);
        c->phase = remainder(c->phase + sides[side].phase, 2 * M_PI);
    }
    c->owes_phase = true;
}

static void emit_long_run(gate_compiler *c) {
    const int qubits[] = {string_qubit(c->first[0].string, 0), string_qubit(c->first[0].string, 1)};
    if (!c->is_mixed) {
        emit_exchange(c, qubits, c->angles);
        return;
    }
    pair_factors factors = {0};
    if (!c->skips_angles)
        pair_decompose(&factors, &c->product);
    emit_sides(c, qubits, factors.before);
    emit_exchange(c, qubits, factors.angles);
    emit_sides(c, qubits, factors.after);
}

static void close_run(gate_compiler *c) {
    if (c->length == 1)
        emit_ladder(c, c->first[0]);
    else if (c->length == 2)
        emit_two_rotations(c);
    else if (c->length > 2)
        emit_long_run(c);
    c->length = 0;
}

static void open_run(gate_compiler *c) {
    c->is_mixed = false;
    for (int k = 0; k < PAULI_LETTER_COUNT; k++)
        c->angles[k] = 0;
    if (!c->skips_angles)
        c->product = pair_identity();
}

void gates_add(gate_compiler *c, pauli_rotation r) {
    if (c->length && string_compare_qubits(r.string, c->first[0].string))
        close_run(c);
    if (r.string.length != 2) {
        emit_ladder(c, r);
        return;
    }
    if (!c->length)
        open_run(c);
    if (c->length < COUNT_OF(c->first))
        c->first[c->length] = r;
    c->length = min_int(c->length + 1, COUNT_OF(c->first) + 1);
    c->is_mixed |= string_letter(r.string, 0) != string_letter(r.string, 1);
    c->angles[string_letter(r.string, 0)] += r.angle;
    if (!c->skips_angles)
        pair_rotate(&c->product, string_letter(r.string, 0), string_letter(r.string, 1), r.angle);
}

/* OpenQASM 2 has no gate for a phase, but u1 and rz differ by one. */
void gates_finish(gate_compiler *c) {
    close_run(c);
    if (!c->owes_phase)
        return;
    emit(c, GATE_U1, 0, 2 * c->phase);
    emit(c, GATE_RZ, 0, -2 * c->phase);
}
