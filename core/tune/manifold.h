/* The schemes near a given one that have its pattern, its ties and its order, with their processors.
 *
 * A scheme with many spare parameters is good because it nearly has a higher order, and a straight step
 * destroys that. So the conditions of the highest order that there is room for act as a *guide*: a step is
 * bent until they have the values that their slopes promised. */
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

/* Of the kernel, or of the processor. */
typedef struct {
    solution_set own, guide;
    bool has_room;  /* for a guide */
    bool is_guided; /* the guide is regular at the anchor */
    /* Where the directions begin, and the guide's values and slopes there. */
    double anchor[MAX_UNKNOWNS];
    double values[MAX_CONDITIONS];
    double *slopes;
} manifold_part;

/* A point has the kernel's unknowns, and then the processor's. */
typedef struct {
    entry given;
    int parts, size;
    /* A free processor is no part: its coefficients and gradients are coordinates, and only their sums are
     * held. */
    bool has_free_processor;
    manifold_part part[2];
    arena memory;
} manifold;

/* Sets the entry's point. False if it is past the limits, or at no regular solution. manifold_clear is safe
 * either way. */
bool manifold_init(manifold *m, double *point, const entry *e);

/* The same for a real symmetric kernel that claims order 2, which asks nothing of its processor. */
bool manifold_init_with_free_processor(manifold *m, double *point, const entry *e);
void manifold_clear(manifold *m);

static inline bool manifold_has_room_for_higher_order(const manifold *m) {
    return m->part[0].has_room;
}

/* Writes directions along the manifold at a point of it, one after the other, and returns their number. A
 * kernel's direction leaves its processor to be restored. */
int manifold_directions(double *directions, manifold *m, const double *point, const entry *e);

/* Moves a point that lies along the latest directions onto the manifold, and gives its entry. False if
 * Newton's method fails. */
bool manifold_restore(manifold *m, double *point, entry *e);

/* Changes the order, and each number of a generalized one. False if that leaves none. */
bool entry_shift_order(entry *e, int change);
