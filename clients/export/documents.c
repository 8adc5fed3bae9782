/* Formats for people and spreadsheets: CSV, LaTeX and the sweep form. */
#include "clients/cli/print.h"
#include "clients/export/writer.h"

void write_csv(const writer *w) {
    const int parts = w->is_complex ? 2 : 1, stages = max_int(writer_stages(w, 0), writer_stages(w, 1));
    writer_header(w, "# ");
    for (int j = -1; j < stages; j++) {
        j < 0 ? fputs("stage", w->out) : fprintf(w->out, "%d", j + 1);
        for (int k = 0; k < w->schemes * w->letters * parts; k++) {
            const int which = k / (w->letters * parts), op = k / parts % w->letters;
            if (j < 0)
                fprintf(w->out, ",%s%c%s", which ? writer_role(w, 1) : "", writer_letter(w, op),
                        parts == 1 ? ""
                        : k % 2    ? "_im"
                                   : "_re");
            else
                fprintf(w->out, ",%s", writer_part(w, which, op, j, k % parts));
        }
        fputc('\n', w->out);
    }
}

static void write_latex_real(FILE *out, const char *text) {
    const int mantissa = (int)strcspn(text, "e");
    fprintf(out, "%.*s", mantissa, text);
    if (text[mantissa])
        fprintf(out, " \\cdot 10^{%s}", text + mantissa + 1);
}

static void write_latex_title(const writer *w, int which) {
    const json_t *columns = w->columns[which];
    const char *role = writer_role(w, which);
    char lem[DOUBLE_TEXT_SIZE];
    if (which >= w->schemes) {
        fputs("Processor", w->out);
        return;
    }
    fprintf(w->out, "%.*s%s", max_int((int)strlen(role) - 1, 0), role,
            *role                     ? ": "
            : writer_has_structure(w) ? "Of "
                                      : "");
    if (*role || writer_has_structure(w))
        print_claim(w->out, columns);
    else
        fprintf(w->out, "Order %d", get_int(columns, "order", 0));
    if (writer_has_structure(w) && !has_field(columns, "effective_lem"))
        return;
    snprintf(lem, sizeof lem, "%.6g", get_real(columns, "effective_lem", get_real(columns, "lem", NAN)));
    fputs(writer_has_structure(w) ? ", effective LEM $" : ", LEM $", w->out);
    write_latex_real(w->out, lem);
    fputc('$', w->out);
}

void write_latex(const writer *w) {
    writer_header(w, "% ");
    for (int which = 0; which < w->tables; which++) {
        fprintf(w->out, "\\begin{tabular}{r%.*s}\n  \\hline\n  \\multicolumn{%d}{l}{", w->letters, "rrr",
                w->letters + 1);
        write_latex_title(w, which);
        fputs("; $A$ acts first} \\\\\n  $j$", w->out);
        for (int op = 0; op < w->letters; op++)
            fprintf(w->out, " & $%c_j$", writer_letter(w, op));
        fputs(" \\\\\n  \\hline\n", w->out);
        for (int j = 0; j < writer_stages(w, which); j++) {
            fprintf(w->out, "  %d", j + 1);
            for (int op = 0; op < w->letters; op++) {
                const char *im = writer_part(w, which, op, j, 1);
                fputs(" & $", w->out);
                write_latex_real(w->out, writer_part(w, which, op, j, 0));
                if (strcmp(im, "0") != 0) {
                    fputs(*im == '-' ? " - " : " + ", w->out);
                    write_latex_real(w->out, im + (*im == '-'));
                    fputs("\\,\\mathrm{i}", w->out);
                }
                fputc('$', w->out);
            }
            fputs(" \\\\\n", w->out);
        }
        fputs("  \\hline\n\\end{tabular}\n", w->out);
    }
}

void write_sweep(const writer *w) {
    table sweeps;
    writer_sweeps(&sweeps, w);
    writer_header(w, "# ");
    fputs("# As sweeps it takes any number of operators and keeps its order; the LEM is that for two.\n"
          "# Sweep j advances operators 1 to n in turn by c[j]*h and then n to 1 by d[j]*h.\n",
          w->out);
    fputs(w->is_complex ? "sweep,c_re,c_im,d_re,d_im\n" : "sweep,c,d\n", w->out);
    for (int i = 0; i + 1 < sweeps.values.flows; i += 2) {
        if (i + 2 == sweeps.values.flows && sweeps.values.x[i] == 0)
            break;
        fprintf(w->out, "%d", i / 2 + 1);
        for (int k = 0; k < 4; k += w->is_complex ? 1 : 2)
            fprintf(w->out, ",%s", sweeps.part[i + k / 2][k % 2]);
        fputc('\n', w->out);
    }
    table_clear(&sweeps);
}
