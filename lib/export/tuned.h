/* What an export has in addition if its record carries a tuning. Each function does nothing for any other. */
#pragma once

#include "lib/export/whole_run.h"
#include "lib/export/writer.h"

/* The promise and all that it rests on, each line behind `mark`. A bare scheme may still have a line on its
 * kick.
 */
void tuned_header(const writer *w, const char *mark);

/* How a language declares a constant: what stands before a whole number's name and before a real's, and after
 * the value. */
typedef struct {
    const char *before_whole, *before_real, *after;
    const number_style *numbers;
    bool is_prefixed; /* the names begin with the prefix */
} constant_style;

extern const constant_style C_CONSTANTS, PYTHON_CONSTANTS, PREFIXED_PYTHON_CONSTANTS, JULIA_CONSTANTS;

/* steps; and those of accuracy, jitter, tolerance, first_step, t_end, step_size and horizon that it has. */
void tuned_constants(const writer *w, const constant_style *style);

static inline bool tuned_knows_interval(const writer *w) {
    return has_field(w->tuning, "t_end");
}

/* A function that makes the whole run. Each follows the constants. */
format_function tuned_c_run, tuned_fortran_run, tuned_python_run, tuned_julia_run;

/* The lists HEAD, BODY and TAIL of (part, coefficient), in Python. */
void tuned_python_lists(const writer *w, const whole_run *run);

/* What follows the header of the format qiskit, if the tuning has groups; and the end of any formula's class.
 */
format_function write_tuned_circuit, write_qiskit_settings;
