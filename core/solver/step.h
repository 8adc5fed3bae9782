/* One damped Gauss-Newton step, whole, as straight-line code: rows, Jacobian, normal equations, their LDL
 * factorization, and the cap on the step's length. It has no branch, so each SIMD lane takes its own start.
 *
 * The step s minimizes |c + Js|² + μ|λ + Ks|² + δ|s|², where |s| is measured over the flows and
 * δ = damping × (|c|² + μ|λ|²). Bounds that matter enter as a quadratic penalty. */
#pragma once

#include "core/conditions/problem.h"

/* These follow the point, among the inputs and among the outputs. The point and the first two are fed back.
 */
enum {
    STEP_LEAST, /* |c|² at its lowest so far */
    STEP_SINCE, /* the steps since then */
    STEP_CARRIED
};
enum { STEP_MU = STEP_CARRIED, STEP_DAMPING, STEP_CAP, STEP_PATIENCE, STEP_INPUTS };
enum {
    STEP_CONDITIONS = STEP_CARRIED, /* |c|² before the step, with the bounds' penalty */
    STEP_ERRORS,                    /* |λ|² before the step */
    STEP_LENGTH,                    /* before the cap */
    STEP_GOES_ON, /* positive unless a projection has arrived, is stuck, or has run out of patience */
    STEP_OUTPUTS
};

/* From |c|² this small, one more Newton step reaches the rounding floor. */
#define STEP_FEASIBLE 1e-18

/* Without rows for the errors, μ has no effect. The code is laid out for so many registers. Returns the
 * number of outputs. */
int step_emit(tape_real *outputs, tape *t, const problem *p, const problem_tape *recorded, int registers,
              arena *scratch);
