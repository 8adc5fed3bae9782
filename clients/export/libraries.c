/* Formats for particular libraries: Boost.odeint, SUNDIALS and Qiskit. */
#include "clients/export/writer.h"
#include "core/exact/ball.h"

static const number_style SUNDIALS = {"SUN_RCONST(", ")"};

void write_odeint(const writer *w) {
    static const number_style style = {"static_cast<Value>(", "L)"};
    const char *p = w->prefix;
    writer_header(w, "// ");
    fprintf(w->out,
            "// A is the drift, which moves the coordinates, and B is the kick.\n"
            "#pragma once\n\n#include <boost/numeric/odeint.hpp>\n\n"
            "template <class Coor, class Momentum = Coor, class Value = double>\n"
            "using %s_base = boost::numeric::odeint::symplectic_nystroem_stepper_base<\n"
            "    %d, %d, Coor, Momentum, Value, Coor, Coor, Value,\n"
            "    typename boost::numeric::odeint::algebra_dispatcher<Coor>::algebra_type,\n"
            "    typename boost::numeric::odeint::operations_dispatcher<Coor>::operations_type,\n"
            "    boost::numeric::odeint::initially_resizer>;\n\n"
            "template <class Coor, class Momentum = Coor, class Value = double>\n"
            "struct %s : %s_base<Coor, Momentum, Value> {\n"
            "    using coef_type = typename %s_base<Coor, Momentum, Value>::coef_type;\n\n"
            "    %s() : %s_base<Coor, Momentum, Value>(coef_a(), coef_b()) {}\n",
            p, writer_stages(w, 0), w->record->entry.order, p, p, p, p, p);
    for (int op = 0; op < 2; op++) {
        fprintf(w->out, "\n    static coef_type coef_%c() {\n        return {{\n", 'a' + op);
        writer_column(w, &style, 0, op, "            ", ",\n");
        fputs("\n        }};\n    }\n", w->out);
    }
    fputs("};\n", w->out);
}

/* SUNDIALS skips a flow only if two times are exactly equal, and needs the last ones to be exactly 1. */
static void write_cumulative_times(const writer *w, int which, int stages) {
    const table *t = &w->record->tables[which];
    const slong precision = ball_precision(w->digits);
    arb_ptr x = balls_of_table(t, precision), sums = _arb_vec_init(MAX_OPERATORS + 1);
    int stage[MAX_FLOWS];
    pattern_stages(stage, t->values.pattern);
    for (int j = -1, i = 0; j < stages; j++) {
        for (; i < t->values.flows && stage[i] == j; i++) {
            arb_ptr sum = sums + scheme_operator(&t->values, i);
            arb_add(sum, sum, x + 2 * i, precision);
            if (!strchr(t->values.pattern + i + 1, t->values.pattern[i]))
                arb_one(sum);
        }
        table times;
        table_init(&times, w->operators);
        fputs("       ", w->out);
        for (int op = 0; op < w->operators; op++) {
            must(table_append_balls(&times, op, sums + op, sums + MAX_OPERATORS, w->digits));
            fputc(' ', w->out);
            writer_real(w, &SUNDIALS, times.part[op][0]);
            fputc(',', w->out);
        }
        fputc('\n', w->out);
        table_clear(&times);
    }
    _arb_vec_clear(x, 2 * t->values.flows);
    _arb_vec_clear(sums, MAX_OPERATORS + 1);
}

void write_sundials(const writer *w) {
    const int stages = max_int(writer_stages(w, 0), writer_stages(w, 1));
    const double complex factor = entry_estimate_factor(&w->record->entry);
    writer_header(w, "// ");
    fputs("// For SplittingStep in SUNDIALS 7.2 and later. Partition 0 is A, and beta holds cumulative "
          "times.\n",
          w->out);
    if (w->schemes == 2)
        fputs("// The pair is given as the combination of its two schemes, which has one order more.\n",
              w->out);
    fprintf(w->out,
            "#include <arkode/arkode_splittingstep.h>\n\nstatic SplittingStepCoefficients %s_create(void) "
            "{\n    sunrealtype alpha[] = {",
            w->prefix);
    for (int which = 0; which < w->schemes; which++) {
        fputs(which ? ", " : "", w->out);
        writer_double(w, &SUNDIALS, w->schemes == 1 ? 1 : which ? factor : 1 - factor);
    }
    fputs("};\n    sunrealtype beta[] = {\n", w->out);
    for (int which = 0; which < w->schemes; which++)
        write_cumulative_times(w, which, stages);
    fprintf(w->out, "    };\n    return SplittingStepCoefficients_Create(%d, %d, %d, %d, alpha, beta);\n}\n",
            w->schemes, stages, w->operators,
            writer_general_order(w) + (writer_has_structure(w) ? 0 : w->schemes - 1));
}

void write_sundials_sprk(const writer *w) {
    writer_header(w, "// ");
    fprintf(w->out,
            "// For SPRKStep in SUNDIALS 7.1 and later. There ahat acts first, so it holds our a, and a "
            "holds our b.\n"
            "#include <arkode/arkode_sprk.h>\n\nstatic ARKodeSPRKTable %s_create(void) {\n",
            w->prefix);
    for (int op = 1; op >= 0; op--) {
        fprintf(w->out, "    const sunrealtype %s[] = {\n", op ? "a" : "ahat");
        writer_column(w, &SUNDIALS, 0, op, "        ", ",\n");
        fputs("\n    };\n", w->out);
    }
    fprintf(w->out, "    return ARKodeSPRKTable_Create(%d, %d, a, ahat);\n}\n", writer_stages(w, 0),
            w->record->entry.order);
}

static void write_flow_list(const writer *w, const char *name, const table *t) {
    fprintf(w->out, "%s = [\n", name);
    for (int i = 0; i < t->values.flows; i++) {
        if (t->values.x[i] == 0)
            continue;
        fprintf(w->out, "    (%d, ", scheme_operator(&t->values, i));
        writer_real(w, &(number_style){"", ""}, t->part[i][0]);
        fputs("),\n", w->out);
    }
    fputs("]\n", w->out);
}

void write_qiskit(const writer *w) {
    table sweeps;
    table_init(&sweeps, 2);
    if (w->operators == 2)
        writer_sweeps(&sweeps, w);
    writer_header(w, "# ");
    fputs("from qiskit.synthesis import ProductFormula\n\n# (operator, coefficient), in circuit order\n",
          w->out);
    write_flow_list(w, "FLOWS", &w->flows[0]);
    fputs("# The same scheme for any number of terms: (0 forward or 1 backward, coefficient)\n", w->out);
    write_flow_list(w, "SWEEPS", &sweeps);
    table_clear(&sweeps);
    fprintf(w->out,
            "\n\nclass %s(ProductFormula):\n"
            "    \"\"\"Give the operator as a list of %d sums, each of commuting terms, for the scheme as it "
            "stands.\n\n"
            "    %s\n    \"\"\"\n\n"
            "    def __init__(self, reps=1, **options):\n"
            "        super().__init__(%d, reps, **options)\n\n"
            "    def expand(self, evolution):\n"
            "        parts = evolution.operator if isinstance(evolution.operator, list) else "
            "[evolution.operator]\n"
            "        groups = [part.to_sparse_list() for part in parts]\n"
            "        terms = [term for group in groups for term in group]\n"
            "        if len(groups) == %d:\n"
            "            steps = [(groups[k], x) for k, x in FLOWS]\n"
            "        elif SWEEPS:\n"
            "            steps = [(terms[::-1] if backward else terms, x) for backward, x in SWEEPS]\n"
            "        else:\n"
            "            raise ValueError(\"this scheme needs a list of %d operators\")\n"
            "        return self.reps * [\n"
            "            (pauli, qubits, 2 * weight.real * x * evolution.time / self.reps)\n"
            "            for group, x in steps\n"
            "            for pauli, qubits, weight in group\n"
            "        ]\n",
            w->prefix, w->operators,
            w->operators == 2 ? "Any other operator is swept term by term, at the same order."
                              : "Nothing else is accepted.",
            writer_general_order(w), w->operators, w->operators);
}
