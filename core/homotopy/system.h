/* The square polynomial system whose roots are a class's schemes.
 *
 * With as many conditions as parameters, it is the conditions c. With spare parameters, it is Lagrange's: c =
 * 0 and ∇f = Σ y_i ∇c_i, where f is half the squared objective. The multipliers y then follow the parameters
 * among the unknowns. */
#pragma once

#include "core/conditions/problem.h"

enum {
    MAX_PATH_UNKNOWNS = 24,
    /* An unknown's *kind*: a coefficient of each of the sums, a gradient, or a multiplier. */
    OPERATOR_KINDS = 3, /* further operators share the last, since each kind doubles the groupings to try */
    GRADIENT_KIND = OPERATOR_KINDS,
    MULTIPLIER_KIND,
    UNKNOWN_KINDS,
};

typedef struct {
    tape t;          /* over the reals, with an input for each unknown */
    int value_nodes; /* the rows' values need no later ones */
    int n, parameters;
    int kind[MAX_PATH_UNKNOWNS];
    double size[MAX_PATH_UNKNOWNS]; /* of each row, at ordinary points */
    tape_real value[MAX_PATH_UNKNOWNS], jacobian[MAX_PATH_UNKNOWNS][MAX_PATH_UNKNOWNS];
} square_system;

/* The modulus of an ordinary coefficient. */
#define ORDINARY_SIZE 0.5

/* Fails, with the reason, if the problem has no such system. square_system_clear is safe either way. */
bool square_system_init(square_system *s, const problem *p, fault *why);
void square_system_clear(square_system *s);

/* Each row's exact degree in the unknowns whose kinds are the bits of `kinds`. False when memory runs out. */
bool square_system_degrees(int *degrees, const square_system *s, unsigned kinds);
