/* What an error of a Pauli sum is learnt from. */
#pragma once

#include "lib/circuit/assay.h"

typedef enum { BY_STATE_VECTOR, BY_PATCHES, BY_COMMUTATORS } evidence;

extern const char *const evidence_names[];

/* For a few dozen runs, and for the thousands of a tuning. Each heeds the option patch. */
evidence evidence_for_estimate(patch_supply *s, const json_t *options);
evidence evidence_for_tuning(patch_supply *s, const qubit_problem *problem, const json_t *options);

/* The fields error, error_low and error_high. */
void evidence_add_error(json_t *object, error_estimate estimate);
