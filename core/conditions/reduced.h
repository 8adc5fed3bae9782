/* A reduction, recorded on a tape. */
#pragma once

#include "core/conditions/equations.h"
#include "core/reduction/weights.h"

/* What a structured class is solved by. */
reduction_spec class_reduction(const scheme_class *c, bool with_errors);

/* The conditions of a class of sweeps, in its outer two operators. No relation is assumed of those. */
reduction_spec class_outer_reduction(const scheme_class *c);

/* With the errors' weights if the spec asks for errors. `strang` matters over the graded alphabet only. */
bool reduction_with_weights(reduction *r, const reduction_spec *spec, objective_kind objective,
                            const char *strang, arena *memory);

/* From λ of the reduction's words, a row for each, to a row for each label. */
bool reduced_labels(equations *labels, tape *t, const reduction *r, const equations *words, arena *memory);

/* The same, and on to the conditions and errors. */
bool reduced_equations(equations *e, tape *t, const reduction *r, const equations *words, arena *memory);
