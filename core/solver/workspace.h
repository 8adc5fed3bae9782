/* One thread's memory for solving a problem at single points. Setting it up allocates; using it does not.
 *
 * Here everything is real: a complex row or unknown counts twice. The *bounds* are inequalities g ≥ 0, two
 * for each bounded flow: bound 2k limits its modulus and bound 2k + 1 its real part. After them come the
 * *pins*, which only serve as equations: one for each real or imaginary part of each bounded flow. */
#pragma once

#include "core/solver/program_set.h"
#include "core/support/linear.h"

typedef struct workspace {
    program_set *programs;
    const problem *problem;
    const row_program *values, *gradient;
    double *value_slots, *gradient_slots;
    int n, parts, conditions, errors, leading_errors, bounds;
    const double *rows; /* at the last point evaluated: the conditions, then the errors */
    row_space space;
    double *basis, *hessian, *factor; /* n × n each */
    double work;                      /* operations so far, as a repeatable stand-in for time */
    struct lifting *lifting;          /* see lifting.h */
    struct workspace *inner;          /* if this is the lifted form of another */
    arena memory;
} workspace;

/* False when memory runs out; workspace_clear is safe either way. */
bool workspace_init(workspace *w, program_set *k);
void workspace_clear(workspace *w);

/* Allocates the space, the basis, the Hessian and its factor, once the sizes are set. */
bool workspace_add_matrices(workspace *w, arena *memory);

/* Evaluates the rows and their Jacobian, and returns |errors|²/2. */
double workspace_evaluate(workspace *w, const double *point);

/* These read the last evaluation. */
void workspace_row_gradient(double *gradient, const workspace *w, int row);
void workspace_objective_gradient(double *gradient, const workspace *w);

static inline double workspace_leading_error(const workspace *w) {
    return norm(w->rows + w->conditions, w->leading_errors);
}

/* Factors the conditions' Jacobian, followed by the gradients of the listed bounds, into w->space, and writes
 * the values of those rows. */
void workspace_factor(double *values, workspace *w, const double *point, const int *bounds, int count);

/* Infinite for a bound that the class does not have. `gradient` may be NULL. */
double problem_bound(double *gradient, const problem *p, const double *point, int bound);

/* The bound that is violated most, beyond rounding, or -1. */
int problem_worst_bound(const problem *p, const double *point);
