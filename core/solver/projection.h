/* The SIMD stage: brings many starts onto the order conditions at once, one per lane, refilling lanes as
 * they end. What becomes of a start does not depend on its neighbours. */
#pragma once

#include "core/solver/program_set.h"

typedef struct {
    bool penalty; /* follow the minimum of |conditions|² + μ|errors|² as μ falls; else ignore the errors */
    double mu;    /* its first value */
    double cap;   /* on the length of a step */
    double cutoff;  /* the penalty path gives up on a start that heads for an objective above this */
    int steps;      /* at most */
    double damping; /* if more than usual: the start then stays near its beginning */
    bool whitened;  /* the penalty path takes the conditions as whitening.h gives them */
    int patience;   /* if not 0, a projection ends so many steps after its least residual */
    bool continues; /* only the points that arrived in an earlier run take part; their work adds up */
} projection_settings;

static inline program_kind projection_program(const projection_settings *settings) {
    if (!settings->penalty)
        return PROGRAM_PROJECT;
    return settings->whitened ? PROGRAM_WHITENED : PROGRAM_PENALTY;
}

typedef struct {
    bool arrived;
    int steps;
    double objective; /* an estimate, on the penalty path only */
    double work;      /* as a workspace counts it */
} projection_outcome;

/* Overwrites the `count` points that arrive. False when memory runs out or a stop is due. */
bool projection_run(projection_outcome *outcomes, double *points, int count, program_set *k,
                    const projection_settings *settings, const stop_signal *stop);
