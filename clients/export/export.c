/* The table of formats, and the command export. */
#include <ctype.h>
#include <stdlib.h>

#include "clients/browse/reference.h"
#include "clients/cli/print.h"
#include "clients/export/writer.h"
#include "core/exact/ball.h"

const char *const export_format_names[] = {"json",   "csv",    "latex",  "c",        "fortran",
                                           "python", "julia",  "odeint", "sundials", "sundials-sprk",
                                           "pythos", "qiskit", "sweep",  NULL};

enum {
    REAL_ONLY = 1,
    TWO_OPERATORS = 2,
    NO_PAIRS = 4,
    NO_EMBEDDED = 8,
    SHORT_LINES = 16,
    NO_GRADIENTS = 32,
    NO_PROCESSOR = 64,
    LISTS_ONLY = NO_GRADIENTS | NO_PROCESSOR
};

/* Quadruple precision takes 36 digits, and more would pass Fortran's limit on a line. */
enum { MAX_SHORT_DIGITS = 40, DOUBLE_DIGITS = 17 };

static void write_json(const writer *w) {
    set_text(w->json, "acts_first", "A");
    set_text(w->json, "written_by", "splitopt " SPLITOPT_VERSION);
    json_dumpf(w->json, w->out, JSON_INDENT(2));
    fputc('\n', w->out);
}

/* In the order of the names. */
static const struct {
    format_function *write;
    unsigned limits;
} FORMATS[] = {
    {write_json, 0},
    {write_csv, NO_PROCESSOR},
    {write_latex, 0},
    {write_c, 0},
    {write_fortran, SHORT_LINES},
    {write_python, 0},
    {write_julia, 0},
    {write_odeint, REAL_ONLY | TWO_OPERATORS | NO_PAIRS | LISTS_ONLY},
    {write_sundials, REAL_ONLY | NO_EMBEDDED | LISTS_ONLY},
    {write_sundials_sprk, REAL_ONLY | TWO_OPERATORS | NO_PAIRS | LISTS_ONLY},
    {write_pythos, LISTS_ONLY},
    {write_qiskit, REAL_ONLY | NO_PAIRS | LISTS_ONLY},
    {write_sweep, TWO_OPERATORS | NO_PAIRS | LISTS_ONLY},
};

static bool check_limits(const writer *w, const char *format, unsigned limits, fault *why) {
    const entry_kind kind = w->record->entry.kind;
    if (limits & REAL_ONLY && w->is_complex)
        return REFUSE(why, "%s cannot run complex coefficients; c, fortran, python, julia and pythos can",
                      format);
    if (limits & TWO_OPERATORS && w->operators != 2)
        return REFUSE(why, "%s takes schemes of two operators, and this one has %d", format, w->operators);
    if ((limits & NO_PAIRS && kind != ENTRY_SCHEME) || (limits & NO_EMBEDDED && kind == ENTRY_EMBEDDED))
        return REFUSE(why, "%s has no use for this kind of pair; export a single scheme", format);
    if ((limits & NO_GRADIENTS && w->letters > w->operators) ||
        (limits & NO_PROCESSOR && w->record->entry.structure.processed))
        return REFUSE(why, "%s cannot carry this scheme's %s; json, latex, c, fortran, python and julia can",
                      format, limits & NO_GRADIENTS && w->letters > w->operators ? "gradients" : "processor");
    if (record_lacks_processor(w->record) && strcmp(format, "json") != 0)
        return REFUSE(why,
                      "the kernel has no processor, and without one it lacks its order; only json takes it");
    if (limits & SHORT_LINES && w->digits > MAX_SHORT_DIGITS)
        return REFUSE(why, "%s takes at most %d digits", format, MAX_SHORT_DIGITS);
    return true;
}

char *export_text(const record *r, const char *format, int digits, const char *prefix, fault *why) {
    const int index = choice_index(export_format_names, format);
    writer w = {.record = r,
                .prefix = prefix,
                .digits = digits == AS_DOUBLES ? DOUBLE_DIGITS : digits,
                .schemes = r->entry.kind == ENTRY_SCHEME ? 1 : 2,
                .operators = r->entry.worker.operators,
                .is_complex = get_flag(r->facts, "complex")};
    w.tables = w.schemes + (r->entry.processor.flows > 0);
    w.letters = w.operators + (r->entry.worker.has_gradients || r->entry.processor.has_gradients);
    if (!check_limits(&w, format, FORMATS[index].limits, why))
        return NULL;
    char *text = NULL;
    size_t size;
    w.out = must_have(open_memstream(&text, &size));
    w.json = record_json(r, digits);
    w.columns[0] = w.schemes == 1 ? w.json : json_object_get(w.json, "worker");
    w.columns[1] = json_object_get(w.json, w.schemes == 1                    ? "processor"
                                           : r->entry.kind == ENTRY_EMBEDDED ? "controller"
                                                                             : "partner");
    for (int k = 0; k < 2; k++)
        must(digits == AS_DOUBLES ? table_of_scheme(&w.flows[k], &r->tables[k].values)
                                  : table_round(&w.flows[k], &r->tables[k], digits));
    FORMATS[index].write(&w);
    must(fclose(w.out) == 0);
    table_clear(&w.flows[0]);
    table_clear(&w.flows[1]);
    json_decref(w.json);
    return text;
}

static bool is_identifier(const char *text) {
    bool valid = isalpha((unsigned char)*text);
    for (; *text; text++)
        valid &= isalnum((unsigned char)*text) || *text == '_';
    return valid;
}

bool command_export(invocation *in, fault *why) {
    const char *prefix = get_text(in->options, "prefix", "scheme"),
               *format = get_text(in->options, "format", "json");
    int digits = get_int(in->options, "digits", EXPORT_DIGITS);
    record r;
    if (!is_identifier(prefix))
        return REFUSE(why, "--prefix takes a letter followed by letters, digits and underscores");
    if (get_flag(in->options, "json") && strcmp(format, "json") != 0)
        return REFUSE(why, "--json contradicts --format %s", format);
    if (!reference_load(&r, in, word_at(in, 0), why))
        return false;
    bool done = reference_refine(&r, in, digits, why);
    if (!done && why->kind != FAULT_SYSTEM && !has_field(in->options, "digits")) {
        fprintf(stderr, "splitopt: writing double precision only: %s\n", why->message);
        digits = AS_DOUBLES;
        done = true;
    }
    char *text = done ? export_text(&r, format, digits, prefix, why) : NULL;
    done = text && write_output(get_text(in->options, "output", NULL), text, strlen(text), why);
    free(text);
    record_clear(&r);
    return done;
}
