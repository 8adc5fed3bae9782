/* An equation u′ = (H₁ + H₂ + …)u from a user's files, whose parts may depend on the time. */
#pragma once

#include "core/support/arena.h"
#include "lib/base/drives.h"
#include "lib/models/equation.h"

typedef struct parts {
    int count, size;
    double bound; /* on the norm of the sum */
    bool is_real, is_diffusive;
    bool is_driven;
    drive_list *drives; /* in `memory` */
    bool is_unitary;    /* each part is -i times a Hermitian one */
    /* Each fails if the flow is beyond a limit. A part is frozen at the time `now`. That of the whole sum may
     * be NULL. */
    bool (*flow)(const struct parts *all, int part, double complex t, double complex now, double complex *u,
                 fault *why);
    bool (*whole_flow)(struct parts *all, double t, double complex *u, fault *why);
    void (*release)(struct parts *all); /* what is not in `memory`; may be NULL */
    void *data;
    arena memory;
} parts;

/* Safe on parts that are zeroed. */
void parts_clear(parts *all);

/* The equation refers to the parts. Its start is a random state. */
void parts_describe(equation_type *type, parts *all);

/* All of a type that follows from the number of its parts, and from a bound on the norm of their sum. */
void parts_describe_shape(equation_type *type, int count, bool is_driven, double bound);
