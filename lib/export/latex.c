/* LaTeX tables that fit the page of a 10pt article, which is 345pt wide and has 45 lines. */
#include "lib/export/writer.h"
#include "lib/record/phrases.h"

/* Widths are in digits, of 5pt each. */
enum { PAGE_WIDTH = 66, COLUMN_GAP = 3, LABEL_WIDTH = 7, LINE_DIGITS = 46, PAGE_ROWS = 38 };

typedef struct {
    const writer *w;
    int which;
    bool in_columns; /* else each coefficient has its own rows */
    int rows;        /* in the open tabular */
} layout;

static int real_width(const char *text) {
    return (int)strlen(text) + 1 + (strchr(text, 'e') ? 3 : 0);
}

static int entry_width(const writer *w, int which, int op, int stage) {
    const char *im = writer_part(w, which, op, stage, 1);
    return real_width(writer_part(w, which, op, stage, 0)) + (strcmp(im, "0") ? real_width(im) + 3 : 0);
}

static bool fits_in_columns(const writer *w) {
    bool fits = true;
    for (int which = 0; which < w->tables; which++) {
        int total = LABEL_WIDTH - 2;
        for (int op = 0, widest = 0; op < w->letters; op++, widest = 0) {
            for (int j = 0; j < writer_stages(w, which); j++)
                widest = max_int(widest, entry_width(w, which, op, j));
            total += widest + COLUMN_GAP;
        }
        fits &= total <= PAGE_WIDTH;
    }
    return fits;
}

/* Returns how many more rows it has begun. */
static int write_real(FILE *out, const char *text, int line_digits) {
    const int mantissa = (int)strcspn(text, "e"), breaks = (mantissa - 1) / line_digits;
    for (int k = 0; k <= breaks; k++)
        fprintf(out, "%s%.*s", k ? "\\ldots$ \\\\\n  & $\\ldots " : "",
                min_int(line_digits, mantissa - k * line_digits), text + k * line_digits);
    if (text[mantissa])
        fprintf(out, " \\cdot 10^{%s}", text + mantissa + 1);
    return breaks;
}

static void write_entry(layout *l, int op, int stage) {
    const writer *w = l->w;
    const char *im = writer_part(w, l->which, op, stage, 1);
    const bool is_broken = entry_width(w, l->which, op, stage) > PAGE_WIDTH - LABEL_WIDTH;
    const int line_digits = is_broken ? LINE_DIGITS : PAGE_WIDTH;
    fputs(" & $", w->out);
    l->rows += write_real(w->out, writer_part(w, l->which, op, stage, 0), line_digits);
    if (strcmp(im, "0") != 0) {
        fprintf(w->out, "%s%c ", is_broken ? "$ \\\\\n  & $" : " ", *im == '-' ? '-' : '+');
        l->rows += is_broken + write_real(w->out, im + (*im == '-'), line_digits);
        fputs("\\,\\mathrm{i}", w->out);
    }
    fputc('$', w->out);
}

static void begin_title_row(const layout *l) {
    fprintf(l->w->out, "  \\multicolumn{%d}{l}{", l->in_columns ? l->w->letters + 1 : 2);
}

/* Vanishing commutators get rows of their own. */
static void write_claim(const layout *l, const json_t *columns) {
    enum { PER_ROW = 3 };
    FILE *out = l->w->out;
    const json_t *vanishing = json_object_get(columns, "vanishing");
    json_t *rest = json_copy((json_t *)columns);
    json_object_del(rest, "vanishing");
    print_claim(out, rest);
    json_decref(rest);
    for (size_t k = 0; k < json_array_size(vanishing); k++) {
        if (k % PER_ROW == 0) {
            fputs("} \\\\\n", out);
            begin_title_row(l);
        }
        fprintf(out, "%s$%s = {}$", k ? "" : "where ", json_string_value(json_array_get(vanishing, k)));
    }
    fputs(vanishing ? "$0$" : "", out);
}

/* A claim with a structure takes a row by itself. */
static void write_title(const layout *l) {
    const writer *w = l->w;
    const json_t *columns = w->columns[l->which];
    const char *role = writer_role(w, l->which);
    const bool is_processor = l->which >= w->schemes, has_structure = writer_has_structure(w);
    char lem[DOUBLE_TEXT_SIZE];
    begin_title_row(l);
    if (is_processor) {
        fputs("Processor", w->out);
    } else if (*role || has_structure) {
        fprintf(w->out, "%.*s%s", max_int((int)strlen(role) - 1, 0), role, *role ? ": " : "Of ");
        write_claim(l, columns);
    } else {
        fprintf(w->out, "Order %d", get_int(columns, "order", 0));
    }
    if (!is_processor && has_field(columns, has_structure ? "effective_lem" : "lem")) {
        snprintf(lem, sizeof lem, "%.6g", get_real(columns, has_structure ? "effective_lem" : "lem", NAN));
        fputs(has_structure ? ",} \\\\\n" : ", ", w->out);
        if (has_structure)
            begin_title_row(l);
        fputs(has_structure ? "effective LEM $" : "LEM $", w->out);
        write_real(w->out, lem, PAGE_WIDTH);
        fputc('$', w->out);
    }
    fputs("; $A$ acts first} \\\\\n", w->out);
}

static void begin_tabular(layout *l, bool is_first) {
    const writer *w = l->w;
    fprintf(w->out, "%s\\noindent\\begin{tabular}{r%.*s}\n  \\hline\n",
            is_first && !l->which ? "" : "\n\\medskip", l->in_columns ? w->letters : 1,
            l->in_columns ? "rrrrrr" : "l");
    if (is_first)
        write_title(l);
    for (int op = 0; l->in_columns && op < w->letters; op++)
        fprintf(w->out, "%s & $%c_j$%s", op ? "" : "  $j$", writer_letter(w, op),
                op + 1 < w->letters ? "" : " \\\\\n");
    fputs(l->in_columns || is_first ? "  \\hline\n" : "", w->out);
    l->rows = 0;
}

static void end_tabular(const layout *l) {
    fputs("  \\hline\n\\end{tabular}\n", l->w->out);
}

void write_latex(const writer *w) {
    const bool in_columns = fits_in_columns(w);
    writer_header(w, "% ");
    for (int which = 0; which < w->tables; which++) {
        layout l = {w, which, in_columns};
        begin_tabular(&l, true);
        for (int k = 0; k < writer_stages(w, which) * w->letters; k++) {
            const int stage = k / w->letters, op = k % w->letters;
            if (l.rows && (!op || !in_columns) &&
                l.rows + entry_width(w, which, op, stage) / LINE_DIGITS >= PAGE_ROWS) {
                end_tabular(&l);
                begin_tabular(&l, false);
            }
            if (!in_columns)
                fprintf(w->out, "  $%c_{%d}$", writer_letter(w, op), stage + 1);
            else if (!op)
                fprintf(w->out, "  %d", stage + 1);
            write_entry(&l, op, stage);
            if (!in_columns || op + 1 == w->letters) {
                fputs(" \\\\\n", w->out);
                l.rows++;
            }
        }
        end_tabular(&l);
    }
}
