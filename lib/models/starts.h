/* The starting states that a user gives for a Pauli sum. */
#pragma once

#include <complex.h>

#include "lib/base/json.h"
#include "lib/models/input.h"
#include "lib/models/npy.h"

/* It begins zeroed. */
typedef struct {
    int qubits, count;
    struct start_source *sources; /* one for each bit string or file */
    int source_count;
} start_states;

/* From a list of texts. Each is a bit string with qubit 0 last, or the path of a .npy file with one state or
 * with one in each row. The caller clears them either way. */
bool starts_read(start_states *s, const json_t *given, int qubits, fault *why);
void starts_clear(start_states *s);

/* Writes state k, with norm 1, into a vector of zeros. */
void starts_write(double complex *u, const start_states *s, int k);
