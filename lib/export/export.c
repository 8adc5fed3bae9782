/* The table of formats, and what each can take. */
#include <ctype.h>
#include <stdlib.h>

#include "core/exact/ball.h"
#include "lib/export/writer.h"

/* What a format cannot take. */
enum {
    REAL_ONLY = 1 << 0,
    TWO_OPERATORS = 1 << 1,
    NO_PAIRS = 1 << 2,
    NO_EMBEDDED = 1 << 3,
    SHORT_LINES = 1 << 4,
    NO_GRADIENTS = 1 << 5,
    NO_PROCESSOR = 1 << 6,
    SYMMETRIC_ONLY = 1 << 7,
    B_AS_KICK =
        1 << 8, /* the library has its own drift and kick, so the letters change places if A is the kick */
    NO_CLOCK = 1 << 9,
    OF_PAULI_SUM = 1 << 10, /* it is a whole circuit */
    CIRCUIT = OF_PAULI_SUM | REAL_ONLY | NO_PAIRS | NO_GRADIENTS,
    LISTS_ONLY = NO_GRADIENTS | NO_PROCESSOR,
    PLAIN_ONLY = REAL_ONLY | TWO_OPERATORS | NO_PAIRS | LISTS_ONLY | NO_CLOCK
};

/* Quadruple precision takes 36 digits, and more would pass Fortran's limit on a line. */
enum { MAX_SHORT_DIGITS = 40 };

static const char RUN[] = "compiled or run by splitopt's tests";
static const char TRIED[] = "only read back by splitopt's tests, but has shown its order in the real program";
static const char STAND_IN[] = "run by splitopt's tests against a stand-in, never in the real program";

static void write_json(const writer *w) {
    set_text(w->json, "acts_first", "A");
    set_text(w->json, "written_by", "splitopt " SPLITOPT_VERSION);
    json_dumpf(w->json, w->out, JSON_INDENT(2));
    fputc('\n', w->out);
}

typedef struct {
    const char *name;
    format_function *write;
    unsigned limits;
    int digits;         /* the most that the running code can have */
    const char *tested; /* how far, if it is code */
} format;

/* One list makes both the table and the names that --format takes. */
#define FORMATS(ROW)                                                                                         \
    ROW("json", write_json, .digits = MAX_DIGITS)                                                            \
    ROW("csv", write_csv, .limits = NO_PROCESSOR, .digits = MAX_DIGITS)                                      \
    ROW("latex", write_latex, .digits = MAX_DIGITS)                                                          \
    ROW("c", write_c, .digits = DOUBLE_DIGITS, .tested = RUN)                                                \
    ROW("fortran", write_fortran, .limits = SHORT_LINES, .digits = QUADRUPLE_DIGITS, .tested = RUN)          \
    ROW("python", write_python, .digits = MAX_DIGITS, .tested = RUN)                                         \
    ROW("julia", write_julia, .digits = MAX_DIGITS, .tested = RUN)                                           \
    ROW("odeint", write_odeint, .limits = PLAIN_ONLY | B_AS_KICK, .digits = MAX_DIGITS, .tested = RUN)       \
    ROW("sundials", write_sundials, .limits = REAL_ONLY | NO_EMBEDDED | LISTS_ONLY, .digits = DOUBLE_DIGITS, \
        .tested = RUN)                                                                                       \
    ROW("sundials-sprk", write_sundials_sprk, .limits = PLAIN_ONLY, .digits = DOUBLE_DIGITS, .tested = RUN)  \
    ROW("pythos", write_pythos, .limits = LISTS_ONLY, .digits = DOUBLE_DIGITS, .tested = TRIED)              \
    ROW("qiskit", write_qiskit, .limits = REAL_ONLY | NO_PAIRS | LISTS_ONLY | NO_CLOCK,                      \
        .digits = DOUBLE_DIGITS, .tested = RUN)                                                              \
    ROW("sweep", write_sweep, .limits = TWO_OPERATORS | NO_PAIRS | LISTS_ONLY, .digits = MAX_DIGITS)         \
    ROW("tenpy", write_tenpy, .limits = PLAIN_ONLY, .digits = DOUBLE_DIGITS, .tested = STAND_IN)             \
    ROW("openmm", write_openmm, .limits = REAL_ONLY | NO_PAIRS | NO_GRADIENTS | NO_CLOCK | B_AS_KICK,        \
        .digits = DOUBLE_DIGITS, .tested = RUN)                                                              \
    ROW("blackjax", write_blackjax, .limits = PLAIN_ONLY | SYMMETRIC_ONLY | B_AS_KICK,                       \
        .digits = DOUBLE_DIGITS, .tested = STAND_IN)                                                         \
    ROW("mici", write_mici, .limits = PLAIN_ONLY | SYMMETRIC_ONLY | B_AS_KICK, .digits = DOUBLE_DIGITS,      \
        .tested = STAND_IN)                                                                                  \
    ROW("petsc", write_petsc, .limits = PLAIN_ONLY | B_AS_KICK, .digits = DOUBLE_DIGITS, .tested = RUN)      \
    ROW("geometric-integrators", write_geometric_integrators, .limits = PLAIN_ONLY, .digits = MAX_DIGITS,    \
        .tested = STAND_IN)                                                                                  \
    ROW("flows", write_flows, .limits = NO_PAIRS, .digits = DOUBLE_DIGITS)                                   \
    ROW("rotations", write_rotations, .limits = CIRCUIT, .digits = DOUBLE_DIGITS)                            \
    ROW("qasm", write_qasm, .limits = CIRCUIT, .digits = DOUBLE_DIGITS, .tested = RUN)

#define WHOLE_ROW(...) {__VA_ARGS__},
#define NAME_ONLY(name, ...) name,

static const format FORMAT_TABLE[] = {FORMATS(WHOLE_ROW)};
static const char *const export_format_names[] = {FORMATS(NAME_ONLY) NULL};

const option export_options[] = {
    {"format", GROUP_EXPORT, OPTION_CHOICE, "F",
     "json (default), csv, latex, c, fortran, python, julia, odeint, sundials, sundials-sprk, pythos, "
     "qiskit, sweep, tenpy, openmm, blackjax, mici, petsc, geometric-integrators, flows, rotations or qasm",
     .choices = export_format_names},
    {"steps", GROUP_EXPORT, OPTION_INTEGER, "N",
     "with --format flows, rotations or qasm: the steps (default: a tuning's own, or else 1)", 1, 4e6},
    {"clock", GROUP_EXPORT, OPTION_LETTERS, "X",
     "this operator advances the time, which the driver passes to the others (default: a tuning's own)"},
    {"prefix", GROUP_EXPORT, OPTION_TEXT, "ID", "the identifier in generated code (default scheme)", 1, 40},
    {NULL},
};

static bool is_identifier(const char *text) {
    bool valid = isalpha((unsigned char)*text);
    for (; *text; text++)
        valid &= isalnum((unsigned char)*text) || *text == '_';
    return valid;
}

static const format *format_of(const export_request *request) {
    return &FORMAT_TABLE[choice_index(export_format_names, request->format)];
}

bool export_takes_pauli_sum(const export_request *request) {
    return format_of(request)->limits & OF_PAULI_SUM;
}

bool export_read_options(export_request *request, const json_t *options, fault *why) {
    *request = (export_request){.format = get_text(options, "format", "json"),
                                .prefix = get_text(options, "prefix", "scheme"),
                                .digits = get_int(options, "digits", EXPORT_DIGITS),
                                .must_run = has_field(options, "digits"),
                                .steps = get_int(options, "steps", 0),
                                .clock = get_text(options, "clock", NULL)};
    const bool is_whole_run = field_is(options, "format", "flows") || export_takes_pauli_sum(request);
    if (request->clock && strlen(request->clock) > 1)
        return REFUSE(why, "--clock takes one letter");
    if (!is_identifier(request->prefix))
        return REFUSE(why, "--prefix takes a letter followed by letters, digits and underscores");
    if (has_field(options, "steps") && !is_whole_run)
        return REFUSE(why, "--steps goes with --format flows, rotations or qasm");
    if (has_field(options, "digits") && is_whole_run)
        return REFUSE(why, "--format %s writes doubles; leave out --digits", request->format);
    return true;
}

bool export_without_refinement(export_request *request, FILE *notes, const fault *why) {
    if (why->kind == FAULT_SYSTEM || request->must_run)
        return false;
    fprintf(notes, "splitopt: writing double precision only: %s\n", why->message);
    request->digits = AS_DOUBLES;
    return true;
}

static bool check_clock(const writer *w, const format *f, fault *why) {
    if (w->clock < 0)
        return true;
    if (w->clock >= w->operators)
        return REFUSE(why, "--clock names %c, but the scheme has only %d operators", 'A' + w->clock,
                      w->operators);
    if (w->tables > 1 || w->letters > w->operators)
        return REFUSE(why, "--clock is for one scheme, with no processor and no gradient");
    return !(f->limits & NO_CLOCK) ||
           REFUSE(why, "%s cannot pass each flow its time; c, fortran, python and julia can%s", f->name,
                  has_field(w->tuning, "groups") ? ", and rotations and qasm give the circuit" : "");
}

static bool check_limits(const writer *w, const format *f, fault *why) {
    const char *carriers =
        w->tuning ? "json, latex, c, fortran, python and julia can, and tune --plain finds a scheme without"
                  : "json, latex, c, fortran, python and julia can";
    const bool is_whole_circuit = f->write == write_qiskit && has_field(w->tuning, "groups");
    const entry *e = &w->record->entry;
    if ((w->is_circuit || f->write == write_qiskit) && get_flag(w->circuit, "imaginary_time"))
        return REFUSE(why, "the tuning is for imaginary time, which no circuit of rotations makes");
    if (f->limits & REAL_ONLY && w->is_complex)
        return REFUSE(why, "%s cannot run complex coefficients; c, fortran, python, julia and pythos can",
                      f->name);
    if (f->limits & TWO_OPERATORS && w->operators != 2)
        return REFUSE(why, "%s takes schemes of two operators, and this one has %d", f->name, w->operators);
    if ((f->limits & NO_PAIRS && e->kind != ENTRY_SCHEME) ||
        (f->limits & NO_EMBEDDED && e->kind == ENTRY_EMBEDDED))
        return REFUSE(why, "%s has no use for this kind of pair; export a single scheme", f->name);
    if (f->limits & NO_GRADIENTS && w->letters > w->operators)
        return REFUSE(why, "%s cannot carry this scheme's gradients; %s", f->name, carriers);
    if (f->limits & NO_PROCESSOR && e->structure.processed && !is_whole_circuit)
        return REFUSE(why, "%s cannot carry this scheme's processor; %s", f->name, carriers);
    if (f->limits & SYMMETRIC_ONLY && !field_is(w->record->facts, "symmetry", "symmetric"))
        return REFUSE(why, "%s needs a symmetric scheme, since its steps must be reversible", f->name);
    if (record_lacks_processor(w->record) && f->write != write_json)
        return REFUSE(why,
                      "the kernel has no processor, and without one it lacks its order; only json takes it");
    if (f->write == write_openmm && writer_drift(w) < 0)
        return REFUSE(why, "openmm needs one drift, and forces that commute with each other; the tuning has "
                           "found none such");
    if (f->limits & SHORT_LINES && w->digits > MAX_SHORT_DIGITS)
        return REFUSE(why,
                      "%s takes at most %d digits, and its widest kind keeps %d; python, julia and odeint "
                      "keep any number",
                      f->name, MAX_SHORT_DIGITS, QUADRUPLE_DIGITS);
    return true;
}

static void find_columns(writer *w) {
    const entry_kind kind = w->record->entry.kind;
    if (kind == ENTRY_SCHEME) {
        w->columns[0] = w->json;
        w->columns[1] = json_object_get(w->json, "processor");
    } else {
        w->columns[0] = json_object_get(w->json, "worker");
        w->columns[1] = json_object_get(w->json, kind == ENTRY_EMBEDDED ? "controller" : "partner");
    }
}

/* The public form has no columns beyond three operators. */
static void add_further_columns(const writer *w, int digits) {
    for (int which = 0; which < w->tables; which++) {
        const int own = which < w->schemes ? which : PROCESSOR_TABLE;
        table_add_all_columns(w->columns[which], &w->record->tables[own], digits);
    }
}

static char *write_text(writer *w, const format *f, int digits) {
    const record *r = w->record;
    text_stream text;
    w->out = text_stream_open(&text);
    w->json = record_json(r, digits);
    find_columns(w);
    if (w->operators > MAX_COLUMNS && f->write != write_json)
        add_further_columns(w, digits);
    for (int k = 0; k < COUNT_OF(w->flows); k++)
        must(digits == AS_DOUBLES ? table_of_scheme(&w->flows[k], &r->tables[k].values)
                                  : table_round(&w->flows[k], &r->tables[k], digits));
    f->write(w);
    for (int k = 0; k < COUNT_OF(w->flows); k++)
        table_clear(&w->flows[k]);
    json_decref(w->json);
    return text_stream_close(&text);
}

/* The copy shares the texts and the facts of the record, and is not cleared. */
static record *exchanged_copy(const record *r) {
    record *copy = memcpy(must_have(malloc(sizeof *copy)), r, sizeof *r);
    scheme_exchange(&copy->entry.worker);
    scheme_exchange(&copy->entry.processor);
    scheme_exchange(&copy->tables[WORKER_TABLE].values);
    return copy;
}

char *export_text(const record *r, const export_request *request, FILE *notes, fault *why) {
    const format *f = format_of(request);
    const int digits = request->digits;
    writer w = {.record = r,
                .tuning = record_tuning(r),
                .circuit = request->circuit ? request->circuit : record_tuning(r),
                .is_circuit = f->limits & OF_PAULI_SUM,
                .prefix = request->prefix,
                .steps = request->steps ? request->steps : get_int(record_tuning(r), "steps", 1),
                .tested = f->tested,
                .is_wide = request->must_run && digits > DOUBLE_DIGITS,
                .kept_digits = request->must_run && digits > f->digits ? f->digits : 0,
                .digits = digits == AS_DOUBLES ? DOUBLE_DIGITS : digits,
                .schemes = r->entry.kind == ENTRY_SCHEME ? 1 : 2,
                .operators = r->entry.worker.operators,
                .clock = request->clock ? *request->clock - 'A' : record_clock(r),
                .is_complex = get_flag(r->facts, "complex")};
    w.tables = w.schemes + (r->entry.processor.flows > 0);
    w.letters = w.operators + (r->entry.worker.has_gradients || r->entry.processor.has_gradients);
    /* The promise of a tuning is for its own circuit alone. */
    if (w.is_circuit && (request->circuit || w.steps != get_int(w.tuning, "steps", 0)))
        w.tuning = NULL;
    if (!check_clock(&w, f, why) || !check_limits(&w, f, why) ||
        (w.is_circuit && !circuit_can_be_written(&w, why)))
        return NULL;
    if (w.kept_digits && notes)
        fprintf(notes,
                "splitopt: %s cannot run with %d digits: they are all written, but the code keeps about %d; "
                "python, julia and odeint keep any number\n",
                f->name, digits, w.kept_digits);
    w.is_exchanged = f->limits & B_AS_KICK && w.operators == 2 && record_kick(r) == 'A';
    record *exchanged = w.is_exchanged ? exchanged_copy(r) : NULL;
    w.record = exchanged ? exchanged : r;
    char *text = write_text(&w, f, digits);
    free(exchanged);
    return text;
}
