/* A batch's starts on their way through the SIMD stage, as their recipe says. */
#pragma once

#include "core/search/batch.h"
#include "core/solver/projection.h"

typedef struct {
    double home;   /* the objective of the schemes that the starts come from, or infinite */
    double cutoff; /* on the objective, for going on with a start */
    const stop_signal *stop;
} stage_limits;

/* The route that the batch's points come from after this: a projection is followed by the penalty path where
 * the solutions have freedom. */
start_route stages_last_route(const batch *b);

/* Overwrites the `count` points that arrive. False when memory runs out or a stop is due. */
bool stages_run(projection_outcome *outcomes, double *points, int count, const batch *b,
                const stage_limits *limits);
