/* The whole circuit of a run on a Pauli sum, as rotations and as OpenQASM. */
#include "lib/export/rotations.h"
#include "lib/export/tuned.h"

typedef struct {
    hamiltonian hamiltonian;
    circuit_terms terms;
} circuit;

static void circuit_open(circuit *c, const writer *w) {
    fault ignored;
    must(hamiltonian_from_fields(&c->hamiltonian, w->circuit, &ignored));
    circuit_terms_init(&c->terms, &c->hamiltonian.sum, &c->hamiltonian.drives);
}

static void circuit_close(circuit *c) {
    circuit_terms_clear(&c->terms);
    hamiltonian_clear(&c->hamiltonian);
}

static bool visit_all(circuit *c, const writer *w, rotation_visitor *visit, void *data, fault *why) {
    return circuit_visit(&c->terms, &w->record->entry, w->steps, get_real(w->circuit, "t_end", 1), visit,
                         data, why);
}

/* As text, a circuit of more rotations has gigabytes. */
static const double MOST_ROTATIONS = 2e7;

static void check_angle(void *are_finite, pauli_rotation r) {
    *(bool *)are_finite &= isfinite(4 * r.angle);
}

static bool check_run(circuit *c, const writer *w, fault *why) {
    const int parts = circuit_parts(&c->terms.sum);
    if (w->operators != 2 && w->operators != parts)
        return REFUSE(why, "the scheme has %d operators, and the Pauli sum %d groups%s", w->operators,
                      c->terms.sum.groups, parts > c->terms.sum.groups ? " and a clock" : "");
    const double rotations = (double)circuit_size_of_run(&c->terms, &w->record->entry, w->steps).rotations;
    if (rotations > MOST_ROTATIONS)
        return REFUSE(why,
                      "the circuit has %.0f rotations, and the limit is %.0f; --format qiskit has no limit",
                      rotations, MOST_ROTATIONS);
    bool are_finite = true;
    return visit_all(c, w, check_angle, &are_finite, why) &&
           (are_finite || REFUSE(why, "an angle of the circuit is not finite"));
}

bool circuit_can_be_written(const writer *w, fault *why) {
    if (!has_field(w->circuit, "groups") || !has_field(w->circuit, "weights") ||
        !has_field(w->circuit, "t_end"))
        return REFUSE(why,
                      "a circuit needs a tuning of a Pauli sum, or else --pauli with --t-end and --steps");
    circuit c;
    circuit_open(&c, w);
    const bool can = check_run(&c, w, why);
    circuit_close(&c);
    return can;
}

static void write_heading(const writer *w, const circuit *c, const char *mark) {
    const circuit_size size = circuit_size_of_run(&c->terms, &w->record->entry, w->steps);
    writer_header(w, mark);
    fprintf(w->out, "%sThe circuit has %d steps up to t = %.17g on %d qubits, with any processor.\n", mark,
            w->steps, get_real(w->circuit, "t_end", 1), c->terms.sum.qubits);
    fprintf(w->out, "%sIt has %ld rotations and %ld CX. Its depth is %ld, or %ld in CX alone.\n", mark,
            size.rotations, size.cx, size.depth, size.cx_depth);
    fprintf(w->out, "%sAny constant of the Hamiltonian is left out.\n", mark);
}

static void print_rotation(void *out, pauli_rotation r) {
    fprintf(out, "%.17g ", r.angle);
    pauli_print_sparse(out, r.string);
    fputc('\n', out);
}

void write_rotations(const writer *w) {
    circuit c;
    fault ignored;
    circuit_open(&c, w);
    write_heading(w, &c, "# ");
    fputs("# A line such as 0.0123 X3 X4 stands for exp(-i 0.0123 X3 X4). The first line acts first.\n",
          w->out);
    visit_all(&c, w, print_rotation, w->out, &ignored);
    circuit_close(&c);
}

/* In OpenQASM 2, a number with an exponent must have a point. */
static void print_angle(FILE *out, double angle) {
    if (fabs(angle) == M_PI_2)
        fputs(angle < 0 ? "-pi/2" : "pi/2", out);
    else
        fprintf(out, angle == 0 ? "%.0f" : "%#.17g", angle);
}

static void print_gate(void *out, const gate *g) {
    static const struct {
        const char *name;
        int angles;
    } kinds[GATE_KINDS] = {
        [GATE_CX] = {"cx", 0}, [GATE_H] = {"h", 0},   [GATE_S] = {"s", 0},   [GATE_RX] = {"rx", 1},
        [GATE_RY] = {"ry", 1}, [GATE_RZ] = {"rz", 1}, [GATE_U1] = {"u1", 1}, [GATE_U3] = {"u3", 3}};
    fputs(kinds[g->kind].name, out);
    for (int k = 0; k < kinds[g->kind].angles; k++) {
        fputc(k ? ',' : '(', out);
        print_angle(out, g->angles[k]);
    }
    fputs(kinds[g->kind].angles ? ") " : " ", out);
    if (g->kind == GATE_CX)
        fprintf(out, "q[%d],", g->control);
    fprintf(out, "q[%d];\n", g->qubit);
}

static void compile_rotation(void *compiler, pauli_rotation r) {
    gates_add(compiler, r);
}

void write_qasm(const writer *w) {
    circuit c;
    fault ignored;
    gate_compiler compiler = {.visit = print_gate, .data = w->out};
    circuit_open(&c, w);
    fputs("OPENQASM 2.0;\ninclude \"qelib1.inc\";\n", w->out);
    write_heading(w, &c, "// ");
    fprintf(w->out, "qreg q[%d];\n", c.terms.sum.qubits);
    visit_all(&c, w, compile_rotation, &compiler, &ignored);
    gates_finish(&compiler);
    circuit_close(&c);
}
