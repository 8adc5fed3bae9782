/* The Lagrangian's Hessian along the solution set, by central differences of its exact gradient. */
#pragma once

#include "core/solver/polish.h"

/* With w factored at the point, fills w->basis and w->hessian. False when memory runs out. */
bool hessian_reduced(workspace *w, const polish_info *info, const double *point, const double *multipliers);
