/* The equation that a command's options name: --problem, --matrices, --pauli, a Gaussian, or a user's
 * --model. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/measure.h"
#include "lib/models/gaussian.h"
#include "lib/models/matrices.h"
#include "lib/models/qubits.h"

typedef struct {
    const char *name;    /* for people */
    const char *command; /* of a user's model; the type then has no flows */
    equation_type type;
    double t_end;
    parts parts;
    gaussian gaussian;
    input_file files[MAX_MATRICES];
    int file_count;
    qubit_problem pauli; /* with no terms unless it is a Pauli sum */
    qubit_equation qubits;
    bool may_be_hamiltonian; /* all matrices are Hermitian, and were not said to be Hamiltonians */
} chosen_equation;

/* It refers to the options, and must not be moved. It refuses a measure that the equation does not have.
 * chosen_clear is safe either way. */
bool chosen_init(chosen_equation *s, const json_t *options, fault *why);

static inline bool options_name_gaussian(const json_t *options) {
    return has_field(options, "frequencies") || has_field(options, "covariance");
}
void chosen_clear(chosen_equation *s);

static inline bool chosen_is_pauli(const chosen_equation *s) {
    return s->pauli.hamiltonian.sum.count > 0;
}

/* Whether it can be run as a whole. A Pauli sum may be too large for that. */
bool chosen_fits(const chosen_equation *s, fault *why);

/* After `qubits` has been made anew. */
void chosen_adopt_qubits(chosen_equation *s);

/* A Pauli sum takes the groups of a tuning, if that has its strings. The tuning may be NULL. */
void chosen_adopt_groups(chosen_equation *s, const json_t *tuning);

/* Whether it can run a scheme of so many operators. */
bool chosen_takes(const chosen_equation *s, int operators, fault *why);

/* For running it as a model: completes and checks the options operators and clock. */
bool chosen_settle_operators(const chosen_equation *s, json_t *options, fault *why);

/* Tells on standard error how files were understood, where there was a choice. */
void chosen_explain(const chosen_equation *s, int operators);

/* The paths of the files that the options name, as a new list. */
json_t *chosen_paths(const json_t *options);

/* The options that tell the equation from others, as a new object whose texts are valid JSON. */
json_t *chosen_identity(const chosen_equation *s, const json_t *options);

/* What a tuning says of it, as a new object: "equation", and for one from files "parts", and the fields of a
 * Pauli sum. */
json_t *chosen_facts(const chosen_equation *s, const json_t *options);

/* The arguments that run it as a model, as a new list; or NULL. They hold until it is cleared. */
json_t *chosen_arguments(chosen_equation *s, const json_t *options, fault *why);
