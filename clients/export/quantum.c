/* Formats for quantum simulation: Qiskit and TeNPy. */
#include "clients/export/writer.h"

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

void write_qiskit(const writer *w) {
    table sweeps;
    table_init(&sweeps, 2);
    if (w->operators == 2)
        writer_sweeps(&sweeps, w);
    writer_header(w, "# ");
    fputs("# For Qiskit 1.3 and later.\nfrom itertools import groupby\n\nfrom qiskit.synthesis import "
          "ProductFormula\n\n"
          "# (operator, coefficient), in circuit order\n",
          w->out);
    write_flow_list(w, "FLOWS", &w->flows[0]);
    fputs("# The same scheme for any number of terms: (0 forward or 1 backward, coefficient)\n", w->out);
    write_flow_list(w, "SWEEPS", &sweeps);
    table_clear(&sweeps);
    fprintf(w->out,
            "ORDER = %d\n%s\n\nclass %s(ProductFormula):\n"
            "    \"\"\"Give the operator as a list of %d sums, each of commuting terms, for the scheme as it "
            "stands.\n\n"
            "    %s\n    \"\"\"\n\n",
            writer_general_order(w), MERGED, w->prefix, w->operators,
            w->operators == 2 ? "Any other operator is swept term by term, at the same order."
                              : "Nothing else is accepted.");
    writer_template(
        w,
        "    def __init__(self, reps=1, order=ORDER, **options):\n"
        "        if order != ORDER:\n"
        "            raise ValueError(f\"this formula has order {ORDER}\")\n"
        "        super().__init__(ORDER, reps, **options)\n\n"
        "    def _terms(self, part):\n"
        "        terms = part.to_sparse_list()\n"
        "        if not getattr(self, \"preserve_order\", True):\n"
        "            from qiskit.synthesis.evolution.product_formula import reorder_paulis\n\n"
        "            terms = reorder_paulis(terms)\n"
        "        return [((pauli, tuple(qubits)), weight.real) for pauli, qubits, weight in terms]\n\n"
        "    def expand(self, evolution):\n"
        "        parts = evolution.operator if isinstance(evolution.operator, list) else "
        "[evolution.operator]\n"
        "        groups = [self._terms(part) for part in parts]\n"
        "        terms = [term for group in groups for term in group]\n"
        "        if len(groups) == ~:\n"
        "            steps = [(groups[k], x) for k, x in _merged(self.reps * FLOWS)]\n"
        "        elif SWEEPS:\n"
        "            steps = [(terms[::-1] if backward else terms, x) for backward, x in self.reps * "
        "SWEEPS]\n"
        "        else:\n"
        "            raise ValueError(\"this scheme needs a list of ~ operators\")\n"
        "        rotations = _merged((key, weight * x) for group, x in steps for key, weight in group)\n"
        "        return [(pauli, list(qubits), 2 * x * evolution.time / self.reps) for (pauli, qubits), x in "
        "rotations]\n\n",
        "");
    fputs("    @property\n"
          "    def settings(self):\n"
          "        return {**super().settings, \"preserve_order\": self.preserve_order}\n",
          w->out);
}

void write_tenpy(const writer *w) {
    writer_header(w, "# ");
    fputs("# A is the odd bonds, and B the even ones.\nfrom itertools import groupby\n\n"
          "from tenpy.algorithms.tebd import TEBDEngine\n\n# (operator, coefficient), in the order of their "
          "use\n",
          w->out);
    write_flow_list(w, "FLOWS", &w->flows[0]);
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
