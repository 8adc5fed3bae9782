/* Follows paths to their ends, one in each lane. What becomes of a path does not depend on its neighbours.
 *
 * A step predicts by the quintic through the last three points and velocities, and corrects by two Newton
 * steps. It stands if the second is much shorter than the first, which keeps it well within its own path's
 * basin.
 *
 * A path to a regular root slows down like w while its Jacobian settles; then w jumps to 0. Large or
 * ill-conditioned roots do that only at w = 1e-20, and until then their paths look like any other. So no path
 * is given up for its trend alone. Each goes on, with the residual in twice the precision, until its Jacobian
 * is singular to rounding, and only then is it called singular or infinite. */
#pragma once

#include "core/homotopy/homotopy.h"

typedef enum { PATH_REGULAR, PATH_SINGULAR, PATH_INFINITE, PATH_FAILED } path_end;

/* A root is sure to be told from a singular one up to this condition number. */
#define SURE_CONDITION 1e12

typedef struct {
    path_end end;
    double condition;
    double complex root[MAX_PATH_UNKNOWNS]; /* to the last digit if regular; else where the path stopped */
} path_outcome;

/* Tracks the paths with these numbers; one that fails is tried again. `careful` shortens the steps.
 * False when memory runs out or a stop is due. */
bool tracker_run(path_outcome *outcomes, const int64_t *numbers, int count, homotopy *h,
                 const start_system *g, bool careful, const stop_signal *stop);
