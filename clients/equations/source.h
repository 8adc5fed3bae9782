/* The equation that a command's options name: --problem, --matrices, --pauli, or a user's --model. */
#pragma once

#include "base/json.h"
#include "clients/equations/parts.h"
#include "core/support/fault.h"

typedef struct {
    const char *name;    /* for people */
    const char *command; /* of a user's model; the type then has no flows */
    equation_type type;
    double t_end;
    parts parts;
    json_t *groups;          /* of Pauli strings, or NULL */
    bool may_be_hamiltonian; /* all matrices are Hermitian, and were not said to be Hamiltonians */
} source;

/* It refers to the options, and must not be moved. source_clear is safe either way. */
bool source_init(source *s, const json_t *options, fault *why);
void source_clear(source *s);

/* Tells on standard error how files were understood, where there was a choice. */
void source_explain(const source *s);

/* The arguments that run it as a model, ending with NULL. The caller frees each, and the list. */
char **source_arguments(const source *s, const json_t *options);
