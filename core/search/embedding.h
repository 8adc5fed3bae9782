/* A scheme as a point of a larger class, with idle flows. */
#pragma once

#include "core/solver/program_set.h"

/* False unless the class's pattern, ties, gradients and bounds hold the scheme or its adjoint. The order is
 * not tested. */
bool embed_scheme(double *point, const problem *p, const scheme *s);

/* The objective at such a point; 0 unless it has exactly the class's order. False when memory runs out. */
bool embed_measure(double *objective, const double *point, program_set *k);
