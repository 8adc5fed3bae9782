/* Formats for people and spreadsheets: CSV and the sweep form. */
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
