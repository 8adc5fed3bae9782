/* The command estimate: the norms of a scheme's leading error on a Pauli sum, and the steps for an accuracy.
 * docs/circuits.md has its fields. */
#pragma once

#include "lib/models/qubits.h"
#include "lib/record/record.h"

/* Takes the options t_end, accuracy, patch and memory. The problem gets the groups of the record's tuning, if
 * that has its strings. NULL on failure. */
json_t *estimate_error(qubit_problem *problem, const record *r, const json_t *options, fault *why);
