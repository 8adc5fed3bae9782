/* The conditions and errors of a class with a structure. */
#pragma once

#include "core/conditions/equations.h"

/* As equations_of_class. */
bool structured_equations(equations *e, tape *t, const scheme_class *c, const ties *tied,
                          const tape_complex *units, bool with_errors, arena *memory);
