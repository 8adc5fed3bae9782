/* The table of formats, and the command export. */
#include <ctype.h>
#include <stdlib.h>

#include "clients/browse/reference.h"
#include "clients/cli/print.h"
#include "clients/export/writer.h"
#include "core/exact/ball.h"

const char *const export_format_names[] = {"json",
                                           "csv",
                                           "latex",
                                           "c",
                                           "fortran",
                                           "python",
                                           "julia",
                                           "odeint",
                                           "sundials",
                                           "sundials-sprk",
                                           "pythos",
                                           "qiskit",
                                           "sweep",
                                           "tenpy",
                                           "openmm",
                                           "blackjax",
                                           "mici",
                                           "petsc",
                                           "geometric-integrators",
                                           NULL};

enum {
    REAL_ONLY = 1,
    TWO_OPERATORS = 2,
    NO_PAIRS = 4,
    NO_EMBEDDED = 8,
    SHORT_LINES = 16,
    NO_GRADIENTS = 32,
    NO_PROCESSOR = 64,
    SYMMETRIC_ONLY = 128,
    LISTS_ONLY = NO_GRADIENTS | NO_PROCESSOR,
    PLAIN_ONLY = REAL_ONLY | TWO_OPERATORS | NO_PAIRS | LISTS_ONLY
};

/* Quadruple precision takes 36 digits, and more would pass Fortran's limit on a line. */
enum { MAX_SHORT_DIGITS = 40 };

static const char RUN[] = "compiled or run by splitopt's tests",
                  TRIED[] = "only read back by splitopt's tests, but has shown its order in the real program",
                  STAND_IN[] = "run by splitopt's tests against a stand-in, never in the real program",
                  READ_BACK[] = "read back by splitopt's tests, never run in the real program";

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
    int digits; /* the most that the running code can have */
    const char *tested;
} FORMATS[] = {
    {write_json, 0, MAX_DIGITS},
    {write_csv, NO_PROCESSOR, MAX_DIGITS},
    {write_latex, 0, MAX_DIGITS},
    {write_c, 0, DOUBLE_DIGITS, RUN},
    {write_fortran, SHORT_LINES, QUADRUPLE_DIGITS, RUN},
    {write_python, 0, MAX_DIGITS, RUN},
    {write_julia, 0, MAX_DIGITS, READ_BACK},
    {write_odeint, PLAIN_ONLY, MAX_DIGITS, RUN},
    {write_sundials, REAL_ONLY | NO_EMBEDDED | LISTS_ONLY, DOUBLE_DIGITS, TRIED},
    {write_sundials_sprk, PLAIN_ONLY, DOUBLE_DIGITS, TRIED},
    {write_pythos, LISTS_ONLY, DOUBLE_DIGITS, TRIED},
    {write_qiskit, REAL_ONLY | NO_PAIRS | LISTS_ONLY, DOUBLE_DIGITS, STAND_IN},
    {write_sweep, TWO_OPERATORS | NO_PAIRS | LISTS_ONLY, MAX_DIGITS},
    {write_tenpy, PLAIN_ONLY, DOUBLE_DIGITS, STAND_IN},
    {write_openmm, PLAIN_ONLY, DOUBLE_DIGITS, RUN},
    {write_blackjax, PLAIN_ONLY | SYMMETRIC_ONLY, DOUBLE_DIGITS, STAND_IN},
    {write_mici, PLAIN_ONLY | SYMMETRIC_ONLY, DOUBLE_DIGITS, STAND_IN},
    {write_petsc, PLAIN_ONLY, DOUBLE_DIGITS, STAND_IN},
    {write_geometric_integrators, PLAIN_ONLY, MAX_DIGITS, READ_BACK},
};

/* How many digits the running code has, if that is fewer than were asked for; else 0. */
static int kept_digits(const export_request *request) {
    const int most = FORMATS[choice_index(export_format_names, request->format)].digits;
    return request->must_run && request->digits > most ? most : 0;
}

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
    if (limits & SYMMETRIC_ONLY && !field_is(w->record->facts, "symmetry", "symmetric"))
        return REFUSE(why, "%s needs a symmetric scheme, since its steps must be reversible", format);
    if (record_lacks_processor(w->record) && strcmp(format, "json") != 0)
        return REFUSE(why,
                      "the kernel has no processor, and without one it lacks its order; only json takes it");
    if (limits & SHORT_LINES && w->digits > MAX_SHORT_DIGITS)
        return REFUSE(why,
                      "%s takes at most %d digits, and its widest kind keeps %d; python, julia and odeint "
                      "keep any number",
                      format, MAX_SHORT_DIGITS, QUADRUPLE_DIGITS);
    return true;
}

char *export_text(const record *r, const export_request *request, fault *why) {
    const int index = choice_index(export_format_names, request->format), digits = request->digits;
    writer w = {.record = r,
                .prefix = request->prefix,
                .tested = FORMATS[index].tested,
                .is_wide = request->must_run && digits > DOUBLE_DIGITS,
                .kept_digits = kept_digits(request),
                .digits = digits == AS_DOUBLES ? DOUBLE_DIGITS : digits,
                .schemes = r->entry.kind == ENTRY_SCHEME ? 1 : 2,
                .operators = r->entry.worker.operators,
                .is_complex = get_flag(r->facts, "complex")};
    w.tables = w.schemes + (r->entry.processor.flows > 0);
    w.letters = w.operators + (r->entry.worker.has_gradients || r->entry.processor.has_gradients);
    if (!check_limits(&w, request->format, FORMATS[index].limits, why))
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
    const export_request request = {format, prefix, digits, has_field(in->options, "digits")};
    char *text = done ? export_text(&r, &request, why) : NULL;
    if (text && kept_digits(&request))
        fprintf(stderr,
                "splitopt: %s cannot run with %d digits: they are all written, but the code keeps about %d; "
                "python, julia and odeint keep any number\n",
                format, digits, kept_digits(&request));
    done = text && write_output(get_text(in->options, "output", NULL), text, strlen(text), why);
    free(text);
    record_clear(&r);
    return done;
}
