/* Formats for libraries of integrators: Boost.odeint, SUNDIALS, PETSc and GeometricIntegrators.jl. */
#include "core/exact/ball.h"
#include "lib/export/tuned.h"

static const number_style SUNDIALS = {"SUN_RCONST(", ")"};

static void write_odeint_run(const writer *w) {
    const bool knows_interval = tuned_knows_interval(w);
    tuned_constants(w, &C_CONSTANTS);
    writer_template(
        w,
        "\n// The run that was tuned. The system is the force, or a pair of the drift and the force.\n"
        "template <class System, class Coor, class Momentum>\n"
        "void @_run(System system, Coor &q, Momentum &p, double t_end",
        "");
    writer_template(w, knows_interval ? " = @_t_end) {\n" : ") {\n", "");
    writer_template(w,
                    "    @<Coor, Momentum> stepper;\n"
                    "    const double h = t_end / @_steps;\n"
                    "    for (long n = 0; n < @_steps; n++)\n"
                    "        stepper.do_step(system, q, p, n * h, h);\n"
                    "}\n",
                    "");
}

/* A table with A as the kick cannot state the order that it has there. */
static int order_as_run(const writer *w) {
    return get_int(w->tuning, "order_on_model", w->record->entry.order);
}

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
            p, writer_stages(w, 0), order_as_run(w), p, p, p, p, p);
    for (int op = 0; op < 2; op++) {
        fprintf(w->out, "\n    static coef_type coef_%c() {\n        return {{\n", 'a' + op);
        writer_column(w, w->is_wide ? &wide : &narrow, 0, op, "            ", ",\n");
        fputs("\n        }};\n    }\n", w->out);
    }
    fputs("};\n", w->out);
    if (w->tuning)
        write_odeint_run(w);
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
        const double complex weight = which ? factor : 1 - factor;
        writer_double(w, &SUNDIALS, w->schemes == 1 ? 1 : weight);
    }
    fputs("};\n    sunrealtype beta[] = {\n", w->out);
    for (int which = 0; which < w->schemes; which++)
        write_cumulative_times(w, which, stages);
    fprintf(w->out, "    };\n    return SplittingStepCoefficients_Create(%d, %d, %d, %d, alpha, beta);\n}\n",
            w->schemes, stages, w->operators,
            w->schemes == 2 ? writer_combined_order(w) : writer_general_order(w));
    tuned_constants(w, &C_CONSTANTS);
}

void write_sundials_sprk(const writer *w) {
    writer_header(w, "// ");
    fprintf(w->out,
            "// For SPRKStep in SUNDIALS 7.1 and later. There ahat acts first, so it holds our a, and a "
            "holds our b.\n"
            "// A is its f1, which by its convention is the kick.%s\n"
            "// With a force that depends on time, SPRKStep has order 1 with any table.\n"
            "#include <arkode/arkode_sprk.h>\n\nstatic ARKodeSPRKTable %s_create(void) {\n",
            record_kick(w->record) == 'B' ? " This scheme needs the drift there: exchange f1 and f2." : "",
            w->prefix);
    for (int op = 1; op >= 0; op--) {
        fprintf(w->out, "    const sunrealtype %s[] = {\n", op ? "a" : "ahat");
        writer_column(w, &SUNDIALS, 0, op, "        ", ",\n");
        fputs("\n    };\n", w->out);
    }
    fprintf(w->out, "    return ARKodeSPRKTable_Create(%d, %d, a, ahat);\n}\n", writer_stages(w, 0),
            order_as_run(w));
    tuned_constants(w, &C_CONSTANTS);
}

/* Column `op` from stage `first` on, with zeros beyond its ends. */
static void write_petsc_list(const writer *w, char name, int op, int first, int count) {
    fprintf(w->out, "    PetscReal %c[] = {\n", name);
    for (int stage = first; stage < first + count; stage++) {
        fputs("        ", w->out);
        writer_real(w, &PLAIN_NUMBERS, stage < 0 ? "0" : writer_part(w, 0, op, stage, 0));
        fputs(",\n", w->out);
    }
    fputs("    };\n", w->out);
}

/* The steps end the run. The time, which has rounding errors, is given room. */
static void write_petsc_setup(const writer *w) {
    tuned_constants(w, &C_CONSTANTS);
    writer_template(
        w,
        "\n// Sets the scheme, the step size and the steps that were tuned, for TSSolve from t = 0.\n"
        "static inline PetscErrorCode @_configure(TS ts",
        "");
    writer_template(w,
                    tuned_knows_interval(w)
                        ? ") {\n    const PetscReal h = @_step_size;\n"
                        : ", PetscReal t_end) {\n    const PetscReal h = t_end / @_steps;\n",
                    "");
    writer_template(w,
                    "    PetscCall(TSSetType(ts, TSBASICSYMPLECTIC));\n"
                    "    PetscCall(@_register());\n"
                    "    PetscCall(TSBasicSymplecticSetType(ts, \"@\"));\n"
                    "    PetscCall(TSSetTimeStep(ts, h));\n"
                    "    PetscCall(TSSetMaxSteps(ts, @_steps));\n"
                    "    PetscCall(TSSetMaxTime(ts, (@_steps + 1) * h));\n"
                    "    return TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER);\n"
                    "}\n",
                    "");
}

/* PETSc applies c[j] and then d[j], and skips a zero. Where c is the kick, a stage of PETSc's has the kick of
 * one of our stages and the drift of the next. */
void write_petsc(const writer *w) {
    const scheme *s = &w->flows[0].values;
    const int stages = writer_stages(w, 0), first_kick = s->pattern[0] == 'A' ? -1 : 0,
              last_kick = stages - 1 - (s->pattern[s->flows - 1] == 'A' && stages > 1),
              kick_first_stages = last_kick - first_kick + 1;
    writer_header(w, "// ");
    fprintf(w->out,
            "// A is the drift, and B is the kick. PETSc applies c first. That is the kick up to version "
            "3.19.2,\n"
            "// and the drift from 3.19.6 on. From 3.20 on, a force that depends on time has order 1 with "
            "any table.\n"
            "// Call %s_register(), and then TSBasicSymplecticSetType(ts, \"%s\").\n"
            "#include <petscts.h>\n\n"
            "#if PETSC_VERSION_MAJOR == 3 && PETSC_VERSION_MINOR == 19 && PETSC_VERSION_SUBMINOR > 2 && \\\n"
            "    PETSC_VERSION_SUBMINOR < 6\n"
            "#warning \"In this PETSc, c may be the drift already. Measure the order, or take another "
            "version.\"\n"
            "#endif\n\nstatic PetscErrorCode %s_register(void) {\n"
            "#if PETSC_VERSION_MAJOR > 3 || 100 * PETSC_VERSION_MINOR + PETSC_VERSION_SUBMINOR >= 1906\n",
            w->prefix, w->prefix, w->prefix);
    write_petsc_list(w, 'c', 0, 0, stages);
    write_petsc_list(w, 'd', 1, 0, stages);
    fputs("#else\n", w->out);
    write_petsc_list(w, 'c', 1, first_kick, kick_first_stages);
    write_petsc_list(w, 'd', 0, first_kick + 1, kick_first_stages);
    fprintf(w->out,
            "#endif\n    return TSBasicSymplecticRegister(\"%s\", %d, sizeof c / sizeof *c, c, d);\n}\n",
            w->prefix, order_as_run(w));
    if (w->tuning)
        write_petsc_setup(w);
}

void write_geometric_integrators(const writer *w) {
    writer_header(w, "# ");
    fprintf(
        w->out,
        "# Call integrate(problem, %s) on a SODEProblem whose first flow is A, and whose second is B.\n"
        "using GeometricIntegrators.Integrators: Splitting, SplittingCoefficientsGeneral, coefficients\n\n",
        w->prefix);
    const number_style *style = writer_begin_julia(w);
    for (int op = 0; op < 2; op++) {
        fprintf(w->out, "const %s_%c = [\n", w->prefix, 'a' + op);
        writer_column(w, style, 0, op, "    ", ",\n");
        fputs(",\n]\n", w->out);
    }
    fprintf(w->out, "const %s_coefficients = SplittingCoefficientsGeneral(:%s, %d, %s_a, %s_b)\n", w->prefix,
            w->prefix, w->record->entry.order, w->prefix, w->prefix);
    fprintf(w->out, "const %s = Splitting(coefficients(2, %s_coefficients)...)\n", w->prefix, w->prefix);
    tuned_constants(w, &JULIA_CONSTANTS);
}
