/* One Newton step on the homotopy H = (1 - w) F + w G, whole, as straight-line code: one path in each lane.
 *
 * F is the system and G the start system. The *time* of a path is -log w, so it runs from 0 to infinity. The
 * linear solve is Householder's, on rows of equal length, which is stable without the branches of
 * pivoting. Lengths are relative to the point's own size, group by group, as in projective space. */
#pragma once

#include "core/homotopy/start.h"
#include "core/tape/program.h"

/* The inputs are the point (re and im in turn), w, 1 - w, and the start system. The outputs are the next
 * point, the path's velocity, and then these. */
enum {
    NEWTON_DETERMINANT,   /* of the Jacobian with rows of length 1; re and im */
    NEWTON_CONDITION = 2, /* an estimate of its squared condition number */
    NEWTON_STEP,          /* its squared length */
    NEWTON_SPEED,         /* the velocity's squared length */
    NEWTON_OUTPUTS
};

/* With `compensated`, F is computed in twice the precision. False when memory runs out. */
bool newton_compile(program *code, const square_system *s, const start_shape *shape, bool compensated,
                    simd_kind kind);

/* Writes a start system into all lanes. */
void newton_set_start(double *slots, const program *code, const start_shape *shape, const start_system *g);
