/* The schemes near a given one that have its pattern, its ties and its order, with their processors. */
#pragma once

#include "core/conditions/problem.h"
#include "core/support/linear.h"
#include "core/tape/program.h"

enum { MAX_COORDINATES = 2 * MAX_UNKNOWNS };

typedef struct {
    problem problem;
    program code; /* the point and the given numbers → the conditions and their Jacobian */
    double *slots;
    row_space space;
} solution_set;

/* A point has the kernel's unknowns, and then the processor's. */
typedef struct {
    entry given;
    int sets, size;
    solution_set set[2];
    arena memory;
} manifold;

/* Sets the entry's point. False if it is past the limits, or at no regular solution. manifold_clear is safe
 * either way. */
bool manifold_init(manifold *m, double *point, const entry *e);
void manifold_clear(manifold *m);

/* Moves a point onto the manifold, and gives its entry. False if Newton's method fails. */
bool manifold_restore(manifold *m, double *point, entry *e);

/* Writes directions along the manifold, one after the other, at the point that was restored last. A kernel's
 * direction leaves its processor to be restored. Returns their number. */
int manifold_directions(double *directions, const manifold *m);
