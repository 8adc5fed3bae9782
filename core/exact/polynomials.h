/* The order conditions of a class as polynomials with exact coefficients (section 2 of the paper). */
#pragma once

#include "core/class/ties.h"
#include "core/words/lyndon.h"

#define MAX_POLYNOMIAL_TERMS 1e6

enum { VARIABLE_NAME_SIZE = 8 };

typedef struct {
    alphabet abc;
    ties tied;
    int variables;
    char variable[2 * MAX_FLOWS]
                 [VARIABLE_NAME_SIZE]; /* for each unit: a1, b1, ..., or w1, ...; then g1, ... */
    int conditions;                    /* those of degree 1, then those that rows.h or reduction.h keeps */
    int errors;  /* the words of degree p + 1; none if they alone would pass the limit */
    word *words; /* under a structure, the labels */
    char **text; /* such as "2*a2*b1 - 1" */
    arena memory;
} polynomial_system;

/* The class has its gradients placed. Refuses, before any work, a system estimated at more than
 * MAX_POLYNOMIAL_TERMS terms. */
bool polynomial_system_init(polynomial_system *s, const scheme_class *c, fault *why);
void polynomial_system_clear(polynomial_system *s);
