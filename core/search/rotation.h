/* A kernel that begins at another of its flows is conjugate to it, and so the same processed scheme. */
#pragma once

#include "core/conditions/problem.h"

/* Moves a point of a processed class to one chosen among its rotations that lie in the class. Points of other
 * classes, and of those with gradients, stay. */
void rotation_choose(double *point, const problem *p);
