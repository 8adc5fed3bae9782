/* The equation u′ = (A + B + …)u for matrices from files. */
#pragma once

#include "base/json.h"
#include "clients/equations/parts.h"
#include "core/support/fault.h"

/* With `hamiltonian`, each matrix is multiplied by -i. Sets *are_hermitian if all are so, as given. The
 * caller clears the parts' memory either way. */
bool matrices_read(parts *all, bool *are_hermitian, const json_t *paths, bool hamiltonian, fault *why);
