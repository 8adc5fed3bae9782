/* What a tuning of more than two operators adds to its result. docs/operators.md lists the fields. */
#pragma once

#include "lib/tuning/tuning.h"

/* How a candidate is put together; null if it is fitted as a whole. */
json_t *assemblies_json(const candidate *c);

/* The way back, for one whose blocks are all in the stock, and fit what is known of the operators. */
bool assemblies_read(assembly *a, const json_t *json, const tuner *t);

/* What the probes have found: "vanishing", "kicks" and "small". */
void findings_add_operators(json_t *result, const tuning *t);

/* The candidate's scheme with its blocks exact to rounding, and with no higher order than can be stated. */
entry assemblies_final_entry(const candidate *c);
