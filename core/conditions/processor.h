/* The conditions on a processor's flows, for a given kernel.
 *
 * The kernel K has its own conditions already, so P⁻¹ K P has the order once its pivot labels vanish
 * (reduction.h). If K and P are compositions, the graded labels do. */
#pragma once

#include "core/conditions/equations.h"

typedef struct {
    const scheme *values;      /* for the pattern, and where the gradients are */
    const tape_complex *x, *g; /* for each flow */
} recorded_scheme;

/* Turns the class that a processor's flows show into one of processors. It stays a composition only if the
 * kernel is made of the same step. */
void class_for_processor(scheme_class *c, const scheme *kernel_flows, double tolerance);

/* How many conditions the class of processors has, with or without those that remove all of the leading error
 * that can be removed. */
int processor_conditions(const scheme_class *c, bool removing, arena *memory);

/* The columns are the units. The conditions that remove the leading error hold inexact constants. */
bool processor_equations(equations *e, tape *t, const scheme_class *c, const ties *tied,
                         const tape_complex *units, const recorded_scheme *kernel_flows, bool removing,
                         arena *memory);

/* Appends a scheme's flows as factors that depend on no unit, and returns the new count. */
int factors_of_scheme(factor *factors, int count, const recorded_scheme *s);

/* Appends the inverse of the first `length` factors. */
int factors_inverse(factor *factors, int count, int length);
