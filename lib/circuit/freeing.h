/* The second stage of a circuit's tuning, for a sum of three to six groups.
 *
 * The first stage has schemes of two operators, whose sweeps fix the times of the groups between the first
 * and the last. A second tuning gives each group a letter, and fits all times of the first stage's best
 * schemes. That costs no gate, and doubles the free coefficients of a chain with a field. */
#pragma once

#include "lib/circuit/circuit_tuning.h"

/* Whether there is to be one. If so, it takes its half out of the options' budget, and gives its own options
 * as a new object. Otherwise it is NULL. */
json_t *freeing_plan(circuit_tuning *c, json_t *options);

/* The best schemes of the first stage, in sweeps, as a new list for the "earlier" of a task. */
json_t *freeing_starts(const tuning *first, int groups);

/* Takes over both results, of which the second may be NULL, and gives one with the cheaper winner. The rivals
 * are those of the first. */
json_t *freeing_join(json_t *first, json_t *second);
