/* Where starts come from. */
#pragma once

#include "core/conditions/problem.h"
#include "core/support/pcg.h"

/* After how many factors the class repeats: 1 for a composition or sweeps, 0 for a pattern that does not. */
int class_period(const scheme_class *c);

/* The uniform scheme, with equal flows for each operator. */
void start_uniform(double *point, const problem *p, pcg *random);

/* A scheme that is a part of the problem's pattern, with zeros for the other flows. */
void start_from_scheme(double *point, const problem *p, const scheme *s);

/* A point of a class whose pattern begins alike, fitted to this one's ties. Returns how far a flow moved. */
double start_moved(double *point, const problem *p, const problem *from, const double *from_point);

/* A point of a subclass as it is; or one of a class that is a step shorter (on each side, if it is tied),
 * with an idle stage put in at random. */
void start_grown(double *point, const problem *p, const problem *smaller, const double *small_point,
                 pcg *random);

/* Adds normal noise of this deviation to each unit, and restores the sums. */
void start_perturb(double *point, const problem *p, double deviation, pcg *random);

/* The typical size of a good scheme's coefficients, which falls as the stages grow. */
double start_scale(const problem *p);
