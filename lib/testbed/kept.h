/* References that are kept from one tuning for the next.
 *
 * A model with the same name may have been changed. So its first case must give the same answer to the same
 * run as before, which shows that the equation is the same. And on each case, the earlier winner must still
 * come near the kept reference, which shows that the case is. That takes one ordinary run, where a new
 * reference takes several long ones.
 *
 * The JSON has "strang_steps", "fingerprint", "accuracy", and "answers": a list of numbers under the number
 * of each case. */
#pragma once

#include "lib/testbed/testbed.h"

/* A hard case may have so many times the pooled error. One that has more is taken to have changed. */
#define KEPT_HARDEST_CASE 10

/* After the examination. Answers beyond a limit are left out. */
json_t *kept_json(const testbed *t);

/* After the examination, and before the operators are exchanged. Whether the model is the one that `kept` is
 * from. If so, its answers are used once `winner` confirms them. `kept` must last as long as the testbed. */
bool kept_adopt(testbed *t, const json_t *kept, const entry *winner, long steps);

/* Gives these cases the kept references that are confirmed. False if a run was skipped. */
bool kept_confirm(testbed *t, const int *cases, int count);
