/* Formats for libraries of integrators: Boost.odeint, SUNDIALS, PETSc and GeometricIntegrators.jl. */
#include "clients/export/writer.h"
#include "core/exact/ball.h"

static const number_style SUNDIALS = {"SUN_RCONST(", ")"};

void write_odeint(const writer *w) {
    static const number_style narrow = {"static_cast<Value>(", "L)"},
                              wide = {"boost::lexical_cast<Value>(\"", "\")"};
    const char *p = w->prefix;
    writer_header(w, "// ");
    fprintf(w->out,
            "// A is the drift, which moves the coordinates, and B is the kick.\n"
            "%s#include <boost/numeric/odeint.hpp>\n\n"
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
            w->is_wide ? "#pragma once\n\n#include <boost/lexical_cast.hpp>\n"
                       : "// For a Value wider than long double, export it with --digits.\n#pragma once\n\n",
            p, writer_stages(w, 0), w->record->entry.order, p, p, p, p, p);
    for (int op = 0; op < 2; op++) {
        fprintf(w->out, "\n    static coef_type coef_%c() {\n        return {{\n", 'a' + op);
        writer_column(w, w->is_wide ? &wide : &narrow, 0, op, "            ", ",\n");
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
        fputs("// The pair is given as the combination of its two schemes.\n", w->out);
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
            w->schemes == 2 ? writer_combined_order(w) : writer_general_order(w));
}

void write_sundials_sprk(const writer *w) {
    writer_header(w, "// ");
    fprintf(w->out,
            "// For SPRKStep in SUNDIALS 7.1 and later. There ahat acts first, so it holds our a, and a "
            "holds our b.\n"
            "// A is its f1, which by its convention is the kick.%s\n"
            "// With a force that depends on time, SPRKStep has order 1 with any table.\n"
            "#include <arkode/arkode_sprk.h>\n\nstatic ARKodeSPRKTable %s_create(void) {\n",
            w->record->entry.structure.rkn ? " This scheme needs the drift there: exchange f1 and f2." : "",
            w->prefix);
    for (int op = 1; op >= 0; op--) {
        fprintf(w->out, "    const sunrealtype %s[] = {\n", op ? "a" : "ahat");
        writer_column(w, &SUNDIALS, 0, op, "        ", ",\n");
        fputs("\n    };\n", w->out);
    }
    fprintf(w->out, "    return ARKodeSPRKTable_Create(%d, %d, a, ahat);\n}\n", writer_stages(w, 0),
            w->record->entry.order);
}

/* PETSc's stages begin with the kick, and it skips a zero. */
void write_petsc(const writer *w) {
    static const number_style style = {"", ""};
    const int stages = writer_stages(w, 0), shift = w->flows[0].values.pattern[0] == 'A';
    const int count = stages - !shift + (w->flows[0].values.pattern[w->flows[0].values.flows - 1] == 'B');
    writer_header(w, "// ");
    fprintf(w->out,
            "// A is the drift, d, and B is the kick, c. PETSc applies c first, whatever its manual says.\n"
            "// Call %s_register(), and then TSBasicSymplecticSetType(ts, \"%s\").\n"
            "#include <petscts.h>\n\nstatic PetscErrorCode %s_register(void) {\n",
            w->prefix, w->prefix, w->prefix);
    for (int op = 1; op >= 0; op--) {
        fprintf(w->out, "    PetscReal %c[] = {\n", op ? 'c' : 'd');
        for (int j = 0; j < count; j++) {
            const int stage = j + !shift - op;
            fputs("        ", w->out);
            writer_real(w, &style, stage < 0 ? "0" : writer_part(w, 0, op, stage, 0));
            fputs(",\n", w->out);
        }
        fputs("    };\n", w->out);
    }
    fprintf(w->out, "    return TSBasicSymplecticRegister(\"%s\", %d, %d, c, d);\n}\n", w->prefix,
            w->record->entry.order, count);
}

void write_geometric_integrators(const writer *w) {
    writer_header(w, "# ");
    fputs("using GeometricIntegrators.Integrators: SplittingCoefficientsGeneral\n\n", w->out);
    const number_style *style = writer_begin_julia(w);
    for (int op = 0; op < 2; op++) {
        fprintf(w->out, "const %s_%c = [\n", w->prefix, 'a' + op);
        writer_column(w, style, 0, op, "    ", ",\n");
        fputs(",\n]\n", w->out);
    }
    fprintf(w->out, "const %s = SplittingCoefficientsGeneral(:%s, %d, %s_a, %s_b)\n", w->prefix, w->prefix,
            w->record->entry.order, w->prefix, w->prefix);
}
