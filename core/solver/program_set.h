/* The compiled programs of a problem. Each is built on first use, by whichever thread needs it. */
#pragma once

#include <stdatomic.h>

#include "core/conditions/problem.h"
#include "core/support/stop.h"
#include "core/tape/program.h"

typedef enum {
    PROGRAM_VALUES,   /* one lane. Point → rows, then their Jacobian, both as complex pairs where complex */
    PROGRAM_GRADIENT, /* point, multipliers y → the gradient of |errors|²/2 - y·conditions */
    PROGRAM_PROJECT,  /* a step onto the conditions: see step.h */
    PROGRAM_PENALTY,  /* a step on |conditions|² + μ |errors|² */
    PROGRAM_WHITENED, /* the same, with the conditions of whitening.h */
    PROGRAM_KINDS
} program_kind;

typedef struct {
    program code;
    int conditions, errors, leading_errors; /* real rows */
} row_program;

typedef struct program_set {
    problem problem;
    simd_kind kind;
    _Atomic(row_program *) built[PROGRAM_KINDS];
    _Atomic(struct program_set *) higher;
} program_set;

program_set *program_set_new(const problem_spec *spec, simd_kind kind, fault *why);
void program_set_free(program_set *k);

/* NULL when memory runs out. */
const row_program *program_set_get(program_set *k, program_kind kind);

/* The same class at the next order that it can have; NULL if that is past the limits, and under a
 * generalized order, which has no one next order. */
program_set *program_set_higher(program_set *k);
