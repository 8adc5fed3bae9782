/* The trial problems, which docs/trial.md describes. */
#pragma once

#include "lib/models/equation.h"

/* Ends with NULL. */
extern const char *const problem_names[];

/* The name must be one of those. */
const equation_type *problem_named(const char *name);

extern const equation_type solitons_equation, kepler_equation, heisenberg_equation, fisher_equation,
    rabi_equation, henon_equation, schrodinger_equation, solar_equation, hermitian_equation, hubbard_equation,
    comet_equation, liquid_equation, logistic_equation, field_equation;
