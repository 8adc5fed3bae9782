/* The equation iψ′ = Hψ for a sum of Pauli strings, in groups whose strings commute. */
#pragma once

#include "base/json.h"
#include "clients/equations/parts.h"
#include "core/support/fault.h"

/* The caller clears the parts' memory either way. */
bool pauli_read(parts *all, const char *path, fault *why);

/* The strings of each part, as a list of lists, with qubit 0 last. */
json_t *pauli_groups(const parts *all);
