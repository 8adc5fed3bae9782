/* The effective LEM as the norm of a few rows.
 *
 * The leading error is a Lie element, with the coordinates λ (or κ). A reduction's error labels are y = Cλ,
 * and C vanishes on just what the structure cannot tell from 0. With D the weight of each coordinate, the
 * least |Dλ| that gives y is |L⁻¹y|, where L Lᵀ = C D⁻² Cᵀ. C is exact, and L⁻¹ is exact to double precision.
 */
#pragma once

#include "core/class/class.h"
#include "core/reduction/reduction.h"

/* The most Lyndon words that the leading error may have: those of four operators at order 6. */
enum { MAX_LEADING_WORDS = 2340 };

/* The effective LEM over the norm of the rows. D is ε to the number of small letters, and the rows leave out
 * the power that all have, so that the solver sees numbers of ordinary size. */
double weights_scale(const structure *s, int operators);

/* Fills r->errors. Over the graded alphabet, `strang` is the pattern of a step. False when memory runs out,
 * or with r->too_large. */
bool weights_init(reduction *r, objective_kind objective, const char *strang, arena *memory);
