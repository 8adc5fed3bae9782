/* Qiskit's formula for a tuned Pauli sum. The error depends on the groups and their order, so the formula
 * sorts the operator's terms into the groups that were tuned, however they come. */
#include "lib/base/hamiltonian.h"
#include "lib/export/tuned.h"

static const char FORMULA[] =
    "\n\ndef _sparse(label):\n"
    "    \"\"\"The letters and the qubits of a label such as XIZ or Z0 X2.\"\"\"\n"
    "    if label[-1].isdigit():\n"
    "        return \"\".join(factor[0] for factor in label.split()), [int(factor[1:]) for factor in "
    "label.split()]\n"
    "    return label.replace(\"I\", \"\")[::-1], [qubit for qubit, x in enumerate(label[::-1]) if x != "
    "\"I\"]\n"
    "\n\ndef _key(pauli, qubits):\n"
    "    return frozenset(zip(qubits, pauli))\n"
    "\n\nclass @(ProductFormula):\n"
    "    \"\"\"Give the Hamiltonian as one sum or as several, with its terms in any order.\"\"\"\n\n"
    "    def __init__(self, reps=steps, order=ORDER, **options):\n"
    "        if order != ORDER:\n"
    "            raise ValueError(f\"this formula has order {ORDER}\")\n"
    "        super().__init__(ORDER, reps, **options)\n\n"
    "    def expand(self, evolution):\n"
    "        parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]\n"
    "        place = {_key(*_sparse(label)): k for k, group in reversed(list(enumerate(GROUPS))) for label "
    "in group}\n"
    "        groups = [[] for _ in GROUPS]\n"
    "        for part in parts:\n"
    "            for pauli, qubits, weight in part.to_sparse_list():\n"
    "                if pauli and weight and _key(pauli, qubits) not in place:\n"
    "                    raise ValueError(f\"{pauli} is no term of the Hamiltonian that was tuned, on "
    "{qubits}\")\n"
    "                groups[place.get(_key(pauli, qubits), 0)].append((pauli, list(qubits), weight.real))\n"
    "        return [\n"
    "            (pauli, list(qubits), 2 * weight * x * evolution.time / self.reps)\n"
    "            for k, x in HEAD + (self.reps - 1) * BODY + TAIL\n"
    "            for pauli, qubits, weight in groups[k]\n"
    "        ]\n\n";

static const char CIRCUIT[] =
    "\n\ndef @_circuit():\n"
    "    \"\"\"The whole circuit that was tuned. Any constant of the Hamiltonian is left out.\"\"\"\n"
    "    terms = [(*_sparse(label), x) for group, weights in zip(GROUPS, WEIGHTS) for label, x in zip(group, "
    "weights)]\n"
    "    gate = PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, QUBITS), t_end)\n"
    "    return @().synthesize(gate)\n";

/* Its items have been checked to be Pauli strings or numbers. */
static void write_groups(const writer *w, const char *name, const json_t *groups) {
    fprintf(w->out, "%s = [\n", name);
    for (size_t k = 0; k < json_array_size(groups); k++) {
        const json_t *group = json_array_get(groups, k);
        const size_t count = json_array_size(json_array_get(json_object_get(w->tuning, "groups"), k));
        fputs("    [\n", w->out);
        for (size_t i = 0; i < count; i++) {
            fputs("        ", w->out);
            json_dumpf(json_array_get(group, i), w->out, JSON_ENCODE_ANY);
            fputs(",\n", w->out);
        }
        fputs("    ],\n", w->out);
    }
    fputs("]\n", w->out);
}

void write_tuned_circuit(const writer *w) {
    const bool has_circuit = has_field(w->tuning, "weights") && tuned_knows_interval(w);
    if (has_circuit)
        fputs("from qiskit.circuit.library import PauliEvolutionGate\nfrom qiskit.quantum_info import "
              "SparsePauliOp\n",
              w->out);
    fputs("from qiskit.synthesis import ProductFormula\n", w->out);
    tuned_constants(w, &PYTHON_CONSTANTS);
    hamiltonian h;
    fault ignored;
    must(hamiltonian_from_fields(&h, w->tuning, &ignored));
    fprintf(w->out,
            "ORDER = %d\nQUBITS = %d\n\n# Qubit 0 is last in a string with a letter for each qubit.\n",
            writer_general_order(w), h.sum.qubits);
    hamiltonian_clear(&h);
    write_groups(w, "GROUPS", json_object_get(w->tuning, "groups"));
    if (has_circuit)
        write_groups(w, "WEIGHTS", json_object_get(w->tuning, "weights"));
    whole_run run;
    whole_run_init(&run, &w->record->entry, record_tuned_parts(w->record), 0);
    tuned_python_lists(w, &run);
    whole_run_clear(&run);
    writer_template(w, FORMULA, "");
    write_qiskit_settings(w);
    if (has_circuit)
        writer_template(w, CIRCUIT, "");
}
