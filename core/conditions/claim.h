/* What given coefficients claim: an order under a structure. Its rows come from all flows, with no tie among
 * them, and from the processor's if there is one. */
#pragma once

#include "core/class/class.h"
#include "core/reduction/reduction.h"
#include "core/tape/program.h"

typedef struct {
    const scheme *flows;
    const scheme
        *processor; /* NULL, or without flows, if there is none: a processed scheme is then a kernel */
    structure structure;
    int order;
    bool is_symmetric;     /* this and the next only save work on a kernel */
    int unprocessed_order; /* see reduction.h */
} claim;

typedef struct {
    reduction reduction;
    program code;
    int numbers; /* complex inputs: each scheme's coefficients, and then its gradients if it has any */
    arena memory;
} claim_program;

/* The outputs are re and im of each condition, the sums included; or, `for_errors`, of the errors' rows.
 * False when memory runs out, or with reduction.too_large. claim_program_clear is safe either way. */
bool claim_compile(claim_program *p, const claim *c, bool for_errors, objective_kind objective);
void claim_program_clear(claim_program *p);

/* Gives every lane the claim's coefficients. */
void claim_load(double *slots, const claim_program *p, const claim *c);

/* Keeps the program of the last claim, for others of its shape. Not for use by two threads at once. */
typedef struct {
    struct claim_shape *shape;
    claim_program compiled;
    double *slots;
} claim_gauge;

/* The effective LEM or commutator norm; with a processor, that of the whole product. NaN past the limits. */
double claim_error(claim_gauge *g, const claim *c, objective_kind objective);
void claim_gauge_clear(claim_gauge *g);
