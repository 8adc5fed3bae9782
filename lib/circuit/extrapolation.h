/* From the squared errors of some cases to the error of the whole, with an interval. */
#pragma once

#include "core/pauli/patch.h"
#include "lib/tuning/audit.h"

/* The root of their mean. */
error_estimate error_from_cases(const double *squares, int count);

/* For a smaller and a larger patch at each place, whose squares have been scaled to the whole.
 *
 * The rim of a patch lacks neighbours, so its errors are not those of the bulk. That bias shrinks as a patch
 * covers more of its qubits' commutators, and the whole covers all. So the logarithm of the mean square is
 * continued along the coverage, from the two sizes towards 1. */
error_estimate error_from_two_sizes(const double *squares, const pauli_patch *patches, int places);
