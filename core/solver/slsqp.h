/* Minimization under the order conditions and bounds with NLopt's SLSQP (Kraft 1988). */
#pragma once

#include "core/solver/workspace.h"

/* Moves the point as far as SLSQP takes it. Its return code says little, so the caller judges the result.
 * The conditions given to SLSQP, which fails on dependent rows, are those independent at the start.
 * False if SLSQP could not run or met a value that is not finite. */
bool slsqp_minimize(double *point, workspace *w, const stop_signal *stop);
