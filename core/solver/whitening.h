/* Recombines the conditions so that their Jacobian has orthonormal rows at an average point.
 *
 * At high orders the words' conditions are like moments in the monomial basis: nearly dependent, with
 * singular values down to 1e-7 of the first. Their squared norm then has wide false minima among small
 * coefficients, which catch most starts. After this, the norm is about the distance from the solutions. */
#pragma once

#include "core/conditions/problem.h"

/* The tape holds the problem and nothing else. False when memory runs out. */
bool whiten_conditions(equations *e, tape *t, const problem *p, arena *scratch);
