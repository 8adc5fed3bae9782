#include "clients/problems/problems.h"

#include "lib/base/json.h"

/* One list makes both the table and the names that --problem takes. */
#define PROBLEMS(ROW)                                                                                        \
    ROW("solitons", solitons_equation)                                                                       \
    ROW("kepler", kepler_equation)                                                                           \
    ROW("heisenberg", heisenberg_equation)                                                                   \
    ROW("reaction-diffusion", fisher_equation)                                                               \
    ROW("time-dependent", rabi_equation)                                                                     \
    ROW("henon-heiles", henon_equation)                                                                      \
    ROW("schrodinger", schrodinger_equation)                                                                 \
    ROW("solar-system", solar_equation)                                                                      \
    ROW("random-hermitian", hermitian_equation)                                                              \
    ROW("fermi-hubbard", hubbard_equation)                                                                   \
    ROW("comet", comet_equation)                                                                             \
    ROW("lennard-jones", liquid_equation)                                                                    \
    ROW("logistic-regression", logistic_equation)                                                            \
    ROW("lattice-field", field_equation)

#define NAME_OF(name, type) name,
#define TYPE_OF(name, type) &(type),

const char *const problem_names[] = {PROBLEMS(NAME_OF) NULL};

const equation_type *problem_named(const char *name) {
    static const equation_type *const types[] = {PROBLEMS(TYPE_OF)};
    return types[max_int(choice_index(problem_names, name), 0)];
}
