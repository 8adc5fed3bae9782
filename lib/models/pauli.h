/* The equation iψ′ = Hψ for a sum of Pauli strings, in groups whose strings commute. */
#pragma once

#include "lib/base/json.h"
#include "lib/models/input.h"
#include "lib/models/parts.h"

/* The caller clears the parts either way. */
bool pauli_read(parts *all, const input_file *file, fault *why);

/* The multiple of the identity in the sum, which the equation leaves out. */
double pauli_constant(const parts *all);

/* The strings of each part, as a list of lists, with qubit 0 last. */
json_t *pauli_groups(const parts *all);

/* Their weights, in lists of the same shape. */
json_t *pauli_weights(const parts *all);

/* The same for the formulas in t that multiply the weights. */
json_t *pauli_factors(const parts *all);
