/* The result of a tuning as JSON, in the model's own operators. docs/tune.md lists the fields. */
#pragma once

#include "lib/tuning/tuning.h"

/* The classical schemes that every result is compared with. */
enum { CLASSIC_COUNT = 4 };

/* Measures the best schemes and their rivals on the test cases. NULL if the model fails, or if none reaches
 * the accuracy there. */
json_t *result_measured(tuning *t, fault *why);

/* With no further run. It has the steps that the candidate was estimated to need, no error, and no
 * comparison. */
json_t *result_unmeasured(tuning *t, const candidate *winner);
