/* The equation u′ = (A + B + …)u for matrices from files. */
#pragma once

#include "lib/models/input.h"
#include "lib/models/parts.h"

enum { MAX_MATRICES = 64 };

/* With `hamiltonian`, each matrix is multiplied by -i. Sets *are_hermitian if all are so, as given. The
 * caller clears the parts either way. */
bool matrices_read(parts *all, bool *are_hermitian, const input_file *files, int count, bool hamiltonian,
                   fault *why);

/* Refuses matrices whose flows over this time are known to be beyond the limit. */
bool matrices_are_feasible(const parts *all, double time, fault *why);

/* Multiplies each by a formula in t, from a text such as "1, cos(2*t)". */
bool matrices_read_factors(parts *all, const char *text, fault *why);
