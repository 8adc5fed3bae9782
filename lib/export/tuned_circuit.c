/* Qiskit's formula for a tuned Pauli sum. The error depends on the groups and their order, so the formula
 * sorts the operator's terms into the groups that were tuned, however they come. */
#include "lib/export/tuned.h"

static const char FORMULA[] =
    "\n\nclass @(ProductFormula):\n"
    "    \"\"\"Give the Hamiltonian as one sum or as several, with its terms in any order.\"\"\"\n\n"
    "    def __init__(self, reps=steps, order=ORDER, **options):\n"
    "        if order != ORDER:\n"
    "            raise ValueError(f\"this formula has order {ORDER}\")\n"
    "        super().__init__(ORDER, reps, **options)\n\n"
    "    def expand(self, evolution):\n"
    "        parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]\n"
    "        place = {label: k for k, group in reversed(list(enumerate(GROUPS))) for label in group}\n"
    "        groups = [[] for _ in GROUPS]\n"
    "        for part in parts:\n"
    "            for pauli, qubits, weight in part.to_sparse_list():\n"
    "                letters = dict(zip(qubits, pauli))\n"
    "                label = \"\".join(letters.get(qubit, \"I\") for qubit in "
    "reversed(range(part.num_qubits)))\n"
    "                if pauli and weight and label not in place:\n"
    "                    raise ValueError(f\"{label} is no term of the Hamiltonian that was tuned\")\n"
    "                groups[place.get(label, 0)].append((pauli, list(qubits), weight.real))\n"
    "        return [\n"
    "            (pauli, list(qubits), 2 * weight * x * evolution.time / self.reps)\n"
    "            for k, x in HEAD + (self.reps - 1) * BODY + TAIL\n"
    "            for pauli, qubits, weight in groups[k]\n"
    "        ]\n\n";

static const char CIRCUIT[] =
    "\n\ndef @_circuit():\n"
    "    \"\"\"The whole circuit that was tuned. Any constant of the Hamiltonian is left out.\"\"\"\n"
    "    terms = [term for group, weights in zip(GROUPS, WEIGHTS) for term in zip(group, weights)]\n"
    "    gate = PauliEvolutionGate(SparsePauliOp.from_list(terms), t_end)\n"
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
    fprintf(w->out, "ORDER = %d\n\n# Qubit 0 is last in each string.\n", writer_general_order(w));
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
