/* What the writers of all formats share. */
#pragma once

#include "lib/export/export.h"
#include "lib/record/tuned.h"

enum { DOUBLE_DIGITS = 17, QUADRUPLE_DIGITS = 33 };

typedef struct {
    FILE *out;
    const record *record;
    const json_t *tuning;  /* the record's, or NULL */
    const json_t *circuit; /* with the Pauli sum and the "t_end" of a circuit; or NULL */
    const char *prefix;
    int digits;             /* for computed numbers */
    int steps;              /* of the tuning, or of the run that the format flows writes */
    bool is_wide;           /* the running code should have more than a double's digits */
    int kept_digits;        /* if it cannot have them all; else 0 */
    const char *tested;     /* how far the format is; or NULL */
    int schemes, tables;    /* a processor is a table, and no scheme */
    int operators, letters; /* gradients have a column, and are no operator */
    int clock;              /* the operator that advances the time, which a driver keeps; or -1 */
    bool is_complex;
    bool is_circuit;    /* it shows every term, so its comments need not */
    bool is_exchanged;  /* the record's A and B have changed places, since the format wants B as the kick */
    json_t *json;       /* the public form, rounded */
    json_t *columns[2]; /* within it: the worker, and the partner or the processor */
    table flows[2];     /* the same numbers, flow by flow */
} writer;

/* "" for a single scheme; else "worker_", "controller_", "partner_" or "processor_". */
const char *writer_role(const writer *w, int which);
int writer_stages(const writer *w, int which);

/* The name of a column: a to f, or g. */
char writer_letter(const writer *w, int column);

/* With no assumption. */
int writer_general_order(const writer *w);

static inline bool writer_has_structure(const writer *w) {
    return !structure_is_general(&w->record->entry.structure);
}

/* That of a Milne or adjoint pair's combination, with no assumption. */
int writer_combined_order(const writer *w);

/* Whether the columns of the operators are not all that there is to run. */
static inline bool writer_needs_driver(const writer *w) {
    return w->tables > w->schemes || w->letters > w->operators;
}

/* Re (part 0) or im of a column's entry in a stage. */
const char *writer_part(const writer *w, int which, int op, int stage, int part);

/* Name, order, LEM, provenance and convention, each line behind `mark`. A user's text appears as a JSON
 * string of ASCII with nothing in it that ends a comment or a cell. */
void writer_header(const writer *w, const char *mark);

/* That string, which is also a Python literal. */
void writer_quoted(FILE *out, const char *text, bool python);

/* How a language writes a number: around a real, and around and between the parts of a complex one. */
typedef struct {
    const char *open, *close;
    const char *complex_open, *complex_middle, *complex_close;
} number_style;

extern const number_style PLAIN_NUMBERS;

/* Writes what wide numbers need first, and gives the style for the others. */
const number_style *writer_begin_julia(const writer *w);

/* Always with a point or an exponent, so that no language takes it for an integer. */
void writer_real(const writer *w, const number_style *style, const char *text);
void writer_number(const writer *w, const number_style *style, const char *re, const char *im);
void writer_double(const writer *w, const number_style *style, double complex x);

/* An operator's coefficients, one a line, with `between` after each but the last. */
void writer_column(const writer *w, const number_style *style, int which, int op, const char *indent,
                   const char *between);

typedef void format_function(const writer *w);

format_function write_csv, write_latex, write_sweep, write_flows, write_c, write_fortran, write_python,
    write_julia, write_odeint, write_sundials, write_sundials_sprk, write_pythos, write_qiskit, write_tenpy,
    write_openmm, write_blackjax, write_mici, write_petsc, write_geometric_integrators, write_rotations,
    write_qasm;

/* Those two need this to be true. */
bool circuit_can_be_written(const writer *w, fault *why);

/* Writes the text with the prefix for @, the type of a time for #, the columns' letters for $, in upper case,
 * their number for ~, and the clock's letter for CLOCK_LETTER. Lines that begin with ? are for a processor
 * only, and those with ` for none. */
void writer_template(const writer *w, const char *text, const char *time_type);

/* Functions that take steps, and apply the processor and its inverse. */
format_function write_c_driver, write_fortran_driver, write_python_driver, write_julia_driver;

#define CLOCK_LETTER "\b"

/* The same for a scheme with a clock, which they keep. They pass each other flow its time. */
format_function write_clocked_c_driver, write_clocked_fortran_driver, write_clocked_python_driver,
    write_clocked_julia_driver;

/* The operator that OpenMM takes for the drift; -1 if the tuning has shown that the others are no forces. */
int writer_drift(const writer *w);

/* The function that takes adaptive steps with a pair, and the run of an adaptive tuning. */
format_function write_c_controller, write_fortran_controller, write_python_controller, write_julia_controller;

/* c₁ = a₁, dᵢ = bᵢ - cᵢ, cᵢ₊₁ = aᵢ₊₁ - dᵢ, as the flows A and B of a table, which the caller clears. */
void writer_sweeps(table *sweeps, const writer *w);
