/* An equation u′ = (H₁ + H₂ + …)u from a user's files. With more parts than a scheme has operators, a flow of
 * A becomes a sweep forwards through the parts, and one of B a sweep backwards. That keeps the order
 * (McLachlan, SIAM J. Sci. Comput. 16, 1995). */
#pragma once

#include "clients/equations/equation.h"
#include "core/support/arena.h"

typedef struct parts {
    int count, size;
    double bound; /* on the norm of the sum */
    bool is_real, is_diffusive;
    void (*flow)(const struct parts *all, int part, double complex t, double complex *u,
                 double complex *scratch);
    void *data;
    arena memory;
} parts;

/* A flow's scratch space holds so many states. */
enum { SCRATCH_STATES = 2 };

/* The equation refers to the parts. Its start is a random state. */
void parts_describe(equation_type *type, const parts *all);
