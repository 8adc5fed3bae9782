/* From the end of the SIMD stage, or from a bare start, to a converged find. */
#pragma once

#include "core/search/finds.h"
#include "core/search/strategy.h"
#include "core/solver/workspace.h"

/* Below this leading error, the scheme is tested for a higher order. */
#define SUSPICIOUSLY_SMALL 1e-5

/* The best scheme that was passed on the way: of the highest order, and then with the least objective. */
typedef struct {
    int order; /* 0 for none */
    double objective, point[MAX_UNKNOWNS];
} waypoint;

typedef struct {
    const search_plan *plan;
    workspace *w; /* of the find's variant; its work counts all that is done */
    const stop_signal *stop;
    bool *out_of_memory;
    waypoint *passed; /* or NULL */
} convergence;

/* Takes a point to a minimum at its true order, and fills in the find's order, objective and at_bound. */
bool converge(find *f, double *point, const convergence *c, start_route route);
