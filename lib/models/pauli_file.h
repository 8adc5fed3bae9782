/* A sum of Pauli strings, as people write it and as Qiskit, PennyLane, Cirq and OpenFermion print or save it.
 * docs/equations.md lists the forms. */
#pragma once

#include "lib/base/hamiltonian.h"
#include "lib/models/input.h"

enum { MAX_PAULI_TERMS = 200000, MAX_PAULI_BYTES = 64 << 20 };

/* With the groups that the text has, which may be one, and are not checked. The caller clears it either way.
 */
bool pauli_parse(hamiltonian *h, const char *bytes, size_t size, fault *why);

/* With groups whose strings commute: the file's own, or else those of pauli_group_in_turn. */
bool pauli_read(hamiltonian *h, const input_file *file, fault *why);
