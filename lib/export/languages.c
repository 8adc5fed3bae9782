/* Formats that are plain source code: C, Fortran, Python and Julia. */
#include "core/exact/ball.h"
#include "lib/export/tuned.h"

void write_c(const writer *w) {
    /* CMPLX is missing from some compilers' constant expressions, and I is exact. */
    static const number_style style = {"", "", "", " + I * ", ""};
    const char *p = w->prefix, *type = w->is_complex ? "double complex" : "double";
    writer_header(w, "// ");
    fprintf(w->out, "%s\nenum { %s_order = %d, %s_operators = %d };\n",
            w->is_complex ? "#include <complex.h>\n" : "", p, writer_general_order(w), p, w->operators);
    if (writer_has_structure(w))
        fprintf(w->out, "enum { %s_effective_order = %d };\n", p, w->record->entry.order);
    for (int which = 0; which < w->tables; which++) {
        const char *role = writer_role(w, which);
        fprintf(w->out, "\nenum { %s_%sstages = %d };\n", p, role, writer_stages(w, which));
        for (int op = 0; op < w->letters; op++) {
            fprintf(w->out, "static const %s %s_%s%c[%s_%sstages] = {\n", type, p, role, writer_letter(w, op),
                    p, role);
            writer_column(w, &style, which, op, "    ", ",\n");
            fputs("\n};\n", w->out);
        }
    }
    if (w->schemes == 2) {
        fprintf(w->out, "\nstatic const %s %s_estimate_factor = ", type, p);
        writer_double(w, &style, entry_estimate_factor(&w->record->entry));
        fputs(";\n", w->out);
    }
    tuned_constants(w, &C_CONSTANTS);
    if (w->schemes == 2)
        write_c_controller(w);
    else if (w->clock >= 0)
        write_clocked_c_driver(w);
    else if (writer_needs_driver(w) || w->tuning)
        write_c_driver(w);
    tuned_c_run(w);
}

/* A statement may have 255 further lines, of 132 characters. A column that is too long for one number a line
 * is that of a nesting, whose numbers are doubles. */
static void write_fortran_column(const writer *w, const number_style *style, int which, int op) {
    enum { MOST_LINES = 250, LINE_WIDTH = 120, AROUND_A_PART = 8 };
    const int stages = writer_stages(w, which);
    int width = 0;
    fputs("    ", w->out);
    for (int j = 0; j < stages; j++) {
        const char *re = writer_part(w, which, op, j, 0);
        const char *im = writer_part(w, which, op, j, 1);
        const int own =
            (int)strlen(re) + AROUND_A_PART + (w->is_complex ? (int)strlen(im) + AROUND_A_PART : 0);
        const bool breaks = stages <= MOST_LINES || width + own > LINE_WIDTH;
        if (j)
            fputs(breaks ? ", &\n    " : ", ", w->out);
        width = (breaks ? 0 : width) + own;
        writer_number(w, style, re, im);
    }
}

void write_fortran(const writer *w) {
    static const number_style style = {"", "_wp", "(", ", ", ")"};
    const char *p = w->prefix, *type = w->is_complex ? "complex(wp)" : "real(wp)";
    writer_header(w, "! ");
    fprintf(w->out,
            "module %s\n  implicit none\n  integer, parameter, private :: wp = selected_real_kind(%d)\n"
            "  integer, parameter :: %s_order = %d, %s_operators = %d\n",
            p, w->is_wide ? min_int(w->digits, QUADRUPLE_DIGITS) : 15, p, writer_general_order(w), p,
            w->operators);
    if (writer_has_structure(w))
        fprintf(w->out, "  integer, parameter :: %s_effective_order = %d\n", p, w->record->entry.order);
    for (int which = 0; which < w->tables; which++) {
        const char *role = writer_role(w, which);
        fprintf(w->out, "  integer, parameter :: %s_%sstages = %d\n", p, role, writer_stages(w, which));
        for (int op = 0; op < w->letters; op++) {
            fprintf(w->out, "  %s, parameter :: %s_%s%c(%d) = [ &\n", type, p, role, writer_letter(w, op),
                    writer_stages(w, which));
            write_fortran_column(w, &style, which, op);
            fputs("]\n", w->out);
        }
    }
    if (w->schemes == 2) {
        fprintf(w->out, "  %s, parameter :: %s_estimate_factor = &\n    ", type, p);
        writer_double(w, &style, entry_estimate_factor(&w->record->entry));
        fputc('\n', w->out);
    }
    const constant_style constants = {.before_whole = "  integer, parameter :: ",
                                      .before_real = "  real(wp), parameter :: ",
                                      .after = "",
                                      .numbers = &style,
                                      .is_prefixed = true};
    tuned_constants(w, &constants);
    if (w->schemes == 2)
        write_fortran_controller(w);
    else if (w->clock >= 0)
        write_clocked_fortran_driver(w);
    else if (writer_needs_driver(w) || w->tuning)
        write_fortran_driver(w);
    tuned_fortran_run(w);
    fprintf(w->out, "end module %s\n", p);
}

void write_python(const writer *w) {
    static const number_style wide = {"mpmath.mpf(\"", "\")", "mpmath.mpc(", ", ", ")"};
    const number_style *style = w->is_wide ? &wide : &PLAIN_NUMBERS;
    writer_header(w, "# ");
    if (w->is_wide)
        fprintf(w->out, "import mpmath\n\nmpmath.mp.dps = max(mpmath.mp.dps, %d)\n", w->digits);
    fputs("\nname = ", w->out);
    writer_quoted(w->out, get_text(w->record->facts, "name", ""), true);
    fprintf(w->out, "\norder = %d\nlem = %.9g\n", writer_general_order(w),
            get_real(w->record->facts, "lem", NAN));
    if (writer_has_structure(w))
        fprintf(w->out, "effective_order = %d\n", w->record->entry.order);
    for (int which = 0; which < w->tables; which++)
        for (int op = 0; op < w->letters; op++) {
            fprintf(w->out, "%s%c = [\n", writer_role(w, which), writer_letter(w, op));
            writer_column(w, style, which, op, "    ", ",\n");
            fputs(",\n]\n", w->out);
        }
    if (w->schemes == 2) {
        fputs("estimate_factor = ", w->out);
        writer_double(w, style, entry_estimate_factor(&w->record->entry));
        fputc('\n', w->out);
    }
    tuned_constants(w, &PYTHON_CONSTANTS);
    const bool has_driver = w->schemes == 1 && (writer_needs_driver(w) || w->tuning || w->clock >= 0);
    if (w->clock >= 0)
        write_clocked_python_driver(w);
    else if (has_driver)
        write_python_driver(w);
    tuned_python_run(w);
    for (int which = 0; !has_driver && which < w->schemes; which++) {
        const char *role = writer_role(w, which);
        fprintf(w->out,
                "\n\ndef %sstep(flows, u, h):\n    \"\"\"One step. flows[k](u, t) returns u advanced by "
                "operator k over time t.\"\"\"\n"
                "    for stage in zip(%sa, %sb",
                role, role, role);
        for (int op = 2; op < w->operators; op++)
            fprintf(w->out, ", %s%c", role, writer_letter(w, op));
        fputs("):\n        for flow, x in zip(flows, stage):\n            if x:\n                u = flow(u, "
              "x * h)\n    return u\n",
              w->out);
    }
    if (w->schemes == 2)
        write_python_controller(w);
}

static void write_stage_rows(const writer *w, const number_style *style, int which, const char *open,
                             const char *close) {
    const int stages = writer_stages(w, which);
    for (int j = 0; j < stages; j++) {
        fprintf(w->out, "    %s", open);
        for (int op = 0; op < w->letters; op++) {
            fputs(op ? ", " : "", w->out);
            writer_number(w, style, writer_part(w, which, op, j, 0), writer_part(w, which, op, j, 1));
        }
        fprintf(w->out, "%s,\n", close);
    }
}

const number_style *writer_begin_julia(const writer *w) {
    static const number_style wide = {"parse(BigFloat, \"", "\")", "complex(", ", ", ")"};
    if (w->is_wide)
        fprintf(w->out, "setprecision(BigFloat, max(precision(BigFloat), %ld))\n",
                (long)ball_precision(w->digits));
    return w->is_wide ? &wide : &PLAIN_NUMBERS;
}

/* TSSM.jl takes the adjoint by reversing the operators, which suits a palindromic scheme only. */
static void write_tssm_notes(const writer *w) {
    const entry *e = &w->record->entry;
    const char *p = w->prefix;
    if (e->kind == ENTRY_EMBEDDED)
        fprintf(w->out, "# With TSSM.jl: EmbeddedScheme(%s_controller, %s_worker, %d)\n", p, p, e->order + 1);
    if (e->kind == ENTRY_ADJOINT && field_is(w->record->facts, "symmetry", "palindromic") &&
        e->worker.flows == w->operators * writer_stages(w, 0))
        fprintf(w->out, "# With TSSM.jl: PalindromicScheme(%s_worker, %d)\n", p, e->order);
    else if (e->kind == ENTRY_ADJOINT)
        fputs("# TSSM.jl's PalindromicScheme takes an adjoint pair only if its scheme is palindromic; this "
              "one is not.\n",
              w->out);
    if (w->operators == 3)
        fputs("# Give TSSM.jl operator_sequence=\"ABC\". With its default the scheme has order 0, and "
              "nothing warns.\n",
              w->out);
}

/* One flat tuple for each scheme, as TSSM.jl takes it. Shared flows have identical digits. What needs the
 * driver has a tuple for each stage, which TSSM.jl cannot mistake for its own. */
void write_julia(const writer *w) {
    const char *p = w->prefix;
    writer_header(w, "# ");
    const number_style *style = writer_begin_julia(w);
    for (int which = 0; which < w->tables; which++) {
        const char *role = writer_role(w, which);
        fprintf(w->out, "const %s%s%.*s = (\n", p, *role ? "_" : "", max_int((int)strlen(role) - 1, 0), role);
        write_stage_rows(w, style, which, writer_needs_driver(w) ? "(" : "",
                         writer_needs_driver(w) ? ")" : "");
        fputs(")\n", w->out);
    }
    if (w->clock >= 0)
        write_clocked_julia_driver(w);
    else if (writer_needs_driver(w))
        write_julia_driver(w);
    else if (w->operators <= MAX_COLUMNS)
        write_tssm_notes(w);
    tuned_constants(w, &JULIA_CONSTANTS);
    tuned_julia_run(w);
    if (w->schemes == 2)
        write_julia_controller(w);
}

void write_pythos(const writer *w) {
    writer_header(w, "# ");
    for (int which = 0; which < w->schemes; which++) {
        const char *role = writer_role(w, which);
        fprintf(w->out, "%s%s%.*s = [\n", w->prefix, *role ? "_" : "", max_int((int)strlen(role) - 1, 0),
                role);
        write_stage_rows(w, &PLAIN_NUMBERS, which, "[", "]");
        fputs("]\n", w->out);
    }
    tuned_constants(w, &PREFIXED_PYTHON_CONSTANTS);
}
