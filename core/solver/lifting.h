/* A problem whose errors are tiny beside some of their slopes, in a form that Newton's method can
 * take.
 *
 * Under a generalized order, each further B weighs a thousand times less; and under any structure, spare
 * parameters can make the errors a millionth of their slopes. The minima then lie in curved
 * valleys that are too narrow to follow. So each error row r gets an unknown t of its own, and the condition
 * r = σt, where σ is the objective at the start. The new objective |t| is of size 1 and has a unit Hessian. A
 * heavy row now acts as a condition, which is restored after each step, and a light one as before. */
#pragma once

#include "core/solver/workspace.h"

/* Whether the problem may be of that kind. */
bool lifting_applies(const problem *p);

/* The lifted form of w, which belongs to w. NULL if it would be too large, or when memory runs out. */
workspace *lifting_of(workspace *w);

/* Chooses σ and the rows' scales for a point, and appends the new unknowns to it. Returns σ. */
double lifting_begin(double *point, workspace *lifted);

/* For workspace_evaluate. */
double lifting_evaluate(workspace *lifted, const double *point);
