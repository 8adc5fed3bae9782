/* The end of tuning: the winner and its rivals on the cases that were kept for this, and the result. */
#pragma once

#include "clients/tune/tuner.h"

/* About how many runs of a good scheme it takes. */
double result_runs(const tuner *t);

/* The result as docs/tune.md describes it, with the winner archived; or NULL. `others` are the user's rivals.
 */
json_t *result_of(tuner *t, const record *others, int count, fault *why);
