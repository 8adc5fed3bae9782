/* What an estimate and a tuning say of a Pauli sum. Each prints nothing for a result that lacks its fields.
 */
#pragma once

#include "lib/base/json.h"

/* Where the error comes from, unless that is the state of all qubits. */
void print_error_source(const json_t *result);

void print_bound(const json_t *result);
void print_circuit_size(const json_t *result);

/* Which grouping was chosen, and what the others would cost. */
void print_groupings(const json_t *result);
