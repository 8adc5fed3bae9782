/* The tuning of a Pauli sum that no state vector and no patch can stand for. It runs nothing, and fits
 * nothing: it takes the scheme that is cheapest by samples of the commutators. */
#pragma once

#include "lib/circuit/circuit_tuning.h"

/* Whether the complete options can be met so. */
bool unmeasured_check_options(const circuit_tuning *c, const json_t *options, fault *why);

/* The result of a tuning, or NULL. The task needs no source. */
json_t *unmeasured_tune(circuit_tuning *c, const tuning_task *task, fault *why);
