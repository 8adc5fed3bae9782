/* Formats for quantum simulation: Qiskit and TeNPy. */
#include "lib/export/tuned.h"

static void write_flow_list(const writer *w, const char *name, const table *t) {
    fprintf(w->out, "%s = [\n", name);
    for (int i = 0; i < t->values.flows; i++) {
        if (t->values.x[i] == 0)
            continue;
        fprintf(w->out, "    (%d, ", scheme_operator(&t->values, i));
        writer_real(w, &PLAIN_NUMBERS, t->part[i][0]);
        fputs("),\n", w->out);
    }
    fputs("]\n", w->out);
}

static const char MERGED[] =
    "\n\ndef _merged(steps):\n"
    "    \"\"\"Neighbours (key, x) with one key become one.\"\"\"\n"
    "    return [(key, sum(x for _, x in run)) for key, run in groupby(steps, lambda step: step[0])]\n";

/* The projectors of a SparseObservable commute only with what has their basis. */
static const char QISKIT_GROUPING[] =
    "\n\ndef _commute(first, second):\n"
    "    \"\"\"Each maps a qubit to its letter.\"\"\"\n"
    "    bases = str.maketrans(\"+-rl01\", \"XXYYZZ\")\n"
    "    pairs = [first[qubit] + second[qubit] for qubit in first.keys() & second.keys()]\n"
    "    clashes = [pair for pair in pairs if len(set(pair.translate(bases))) == 2]\n"
    "    return len(clashes) % 2 == 0 and all(pair == pair.translate(bases) for pair in clashes)\n\n\n"
    "def _groups(terms):\n"
    "    \"\"\"Cuts the terms, in their order, into groups whose terms commute.\"\"\"\n"
    "    groups, on_qubit = [[]], {}\n"
    "    for pauli, qubits, weight in terms:\n"
    "        letters = dict(zip(qubits, pauli))\n"
    "        if not all(_commute(letters, other) for qubit in qubits for other in on_qubit.get(qubit, [])):\n"
    "            groups.append([])\n"
    "            on_qubit = {}\n"
    "        groups[-1].append((pauli, list(qubits), weight.real))\n"
    "        for qubit in qubits:\n"
    "            on_qubit.setdefault(qubit, []).append(letters)\n"
    "    return groups\n";

static const char QISKIT_METHODS[] =
    "        if order != ORDER:\n"
    "            raise ValueError(f\"this formula has order {ORDER}\")\n"
    "        super().__init__(ORDER, reps, **options)\n\n"
    "    def _terms(self, part):\n"
    "        terms = part.to_sparse_list()\n"
    "        if getattr(self, \"preserve_order\", True):\n"
    "            return terms\n"
    "        from qiskit.synthesis.evolution.product_formula import reorder_paulis\n\n"
    "        return reorder_paulis(terms)\n\n"
    "    def expand(self, evolution):\n"
    "        parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]\n"
    "        groups = [group for part in parts for group in _groups(self._terms(part))]\n"
    "        forward = range(len(groups))\n"
    "        if len(groups) == ~:\n"
    "            flows = FLOWS\n"
    "        elif SWEEPS:\n"
    "            flows = [(k, x) for backward, x in SWEEPS for k in (forward[::-1] if backward else "
    "forward)]\n"
    "        else:\n"
    "            raise ValueError(f\"this scheme needs ~ groups of commuting terms, not {len(groups)}\")\n"
    "        return [\n"
    "            (pauli, list(qubits), 2 * weight * x * evolution.time / self.reps)\n"
    "            for k, x in _merged(self.reps * flows)\n"
    "            for pauli, qubits, weight in groups[k]\n"
    "        ]\n\n";

void write_qiskit_settings(const writer *w) {
    fputs("    @property\n"
          "    def settings(self):\n"
          "        return {**super().settings, \"preserve_order\": self.preserve_order}\n",
          w->out);
}

/* For any operator, which it cuts into groups itself. */
static void write_formula(const writer *w) {
    const char *p = w->prefix;
    table sweeps;
    table_init(&sweeps, 2);
    if (w->operators == 2)
        writer_sweeps(&sweeps, w);
    fputs("from itertools import groupby\n\nfrom qiskit.synthesis import ProductFormula\n\n"
          "# (operator, coefficient), in circuit order\n",
          w->out);
    write_flow_list(w, "FLOWS", &w->flows[0]);
    fputs("# The same scheme for any number of groups: (0 forward or 1 backward, coefficient)\n", w->out);
    write_flow_list(w, "SWEEPS", &sweeps);
    table_clear(&sweeps);
    tuned_constants(w, &PYTHON_CONSTANTS);
    fprintf(w->out,
            "ORDER = %d\n%s%s\n\nclass %s(ProductFormula):\n"
            "    \"\"\"Give the operator as a list of %d sums, each of commuting terms, for the scheme as it "
            "stands.\n\n"
            "    A sum whose terms do not commute is cut into groups of neighbours that do.\n"
            "    %s\n    \"\"\"\n\n",
            writer_general_order(w), MERGED, QISKIT_GROUPING, p, w->operators,
            w->operators == 2 ? "Any other number of groups is swept, at the same order."
                              : "No other number of groups is accepted.");
    fprintf(w->out, "    def __init__(self, reps=%s, order=ORDER, **options):\n", w->tuning ? "steps" : "1");
    writer_template(w, QISKIT_METHODS, "");
    write_qiskit_settings(w);
}

void write_qiskit(const writer *w) {
    writer_header(w, "# ");
    fprintf(w->out,
            "# For Qiskit 1.3 and later. QPY keeps only the name of a formula's class. So either save\n"
            "# circuit.decompose(), which needs nothing else, or let Qiskit find the class before qpy.load:\n"
            "#     import qiskit.synthesis.evolution\n"
            "#     qiskit.synthesis.evolution.%s = %s\n",
            w->prefix, w->prefix);
    if (has_field(w->tuning, "groups"))
        write_tuned_circuit(w);
    else
        write_formula(w);
}

void write_tenpy(const writer *w) {
    writer_header(w, "# ");
    fputs("# A is the odd bonds, and B the even ones.\nfrom itertools import groupby\n\n"
          "from tenpy.algorithms.tebd import TEBDEngine\n\n# (operator, coefficient), in the order of their "
          "use\n",
          w->out);
    write_flow_list(w, "FLOWS", &w->flows[0]);
    tuned_constants(w, &PYTHON_CONSTANTS);
    fputs(MERGED, w->out);
    fprintf(w->out,
            "\n\n# The last flow of a step may merge with the first of the next.\n"
            "TIME_STEPS = list(dict.fromkeys(x for _, x in FLOWS + _merged(2 * FLOWS)))\n\n\n"
            "class %s(TEBDEngine):\n"
            "    \"\"\"Takes this scheme's steps, whatever the option \"order\" says.\n\n"
            "    For run_GS, set that option to anything but 2: there TeNPy has a shortcut of its own.\n    "
            "\"\"\"\n\n"
            "    @staticmethod\n"
            "    def suzuki_trotter_time_steps(order):\n"
            "        return list(TIME_STEPS)\n\n"
            "    @staticmethod\n"
            "    def suzuki_trotter_decomposition(order, N_steps):\n"
            "        return [(TIME_STEPS.index(x), 1 - k) for k, x in _merged(N_steps * FLOWS)]\n",
            w->prefix);
}
