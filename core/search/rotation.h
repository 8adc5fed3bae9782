/* A kernel that begins at another of its flows is conjugate to it, and so the same processed scheme. */
#pragma once

#include "core/conditions/problem.h"

/* Moves a point of a processed class to one chosen among its rotations that lie in the class, with the
 * gradients where they are. Points of other classes stay. */
void rotation_choose(double *point, const problem *p);

/* Whether another placement of the gradients holds the same schemes, as rotations or adjoints, and is the one
 * to search. */
bool rotation_repeats_placement(const scheme_class *c);
