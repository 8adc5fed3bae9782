/* What a tuning takes over from the one before it, which its task has as `previous`: the references, and the
 * winners of both sides with their measurements. */
#pragma once

#include "lib/tuning/tuning.h"

/* After the examination: whether the model is shown to be the same. Then the testbed has its references. */
bool earlier_adopt_references(tuning *t);

/* After the shipped schemes have been added. */
void earlier_add_incumbents(tuning *t);

/* Before the comparison. It gets the earlier measurements if they still hold: on the same model and cases,
 * for the same accuracy and prices. */
void earlier_pass_measurements(tuning *t);
