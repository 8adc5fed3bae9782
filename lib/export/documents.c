/* Formats that are no code: CSV, the sweep form, and the flows of a run. */
#include "core/scheme/run.h"
#include "lib/export/writer.h"

/* The heading if `stage` is -1. */
static void write_csv_row(const writer *w, int stage) {
    static const char *const suffixes[] = {"_re", "_im"};
    const int parts = w->is_complex ? 2 : 1;
    for (int which = 0; which < w->schemes; which++)
        for (int column = 0; column < w->letters; column++)
            for (int part = 0; part < parts; part++)
                if (stage < 0)
                    fprintf(w->out, ",%s%c%s", which ? writer_role(w, 1) : "", writer_letter(w, column),
                            w->is_complex ? suffixes[part] : "");
                else
                    fprintf(w->out, ",%s", writer_part(w, which, column, stage, part));
    fputc('\n', w->out);
}

void write_csv(const writer *w) {
    writer_header(w, "# ");
    fputs("stage", w->out);
    write_csv_row(w, -1);
    for (int stage = 0; stage < max_int(writer_stages(w, 0), writer_stages(w, 1)); stage++) {
        fprintf(w->out, "%d", stage + 1);
        write_csv_row(w, stage);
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

typedef struct {
    FILE *out;
    bool has_begun;
} flow_printer;

static void print_flow(void *data, int kind, double complex t) {
    flow_printer *printer = data;
    char text[FLOW_TEXT_SIZE];
    flow_text(text, kind, t);
    fputs(text + !printer->has_begun, printer->out);
    printer->has_begun = true;
}

/* It has no header, since a model reads it. */
void write_flows(const writer *w) {
    run_visit(&w->record->entry, get_real(w->tuning, "horizon", 1) / w->steps, w->steps, print_flow,
              &(flow_printer){.out = w->out});
    fputc('\n', w->out);
}
