/* The runs of attempts, and what each measure makes of their answers. */
#pragma once

#include "lib/testbed/testbed.h"

/* As an evaluator's `evaluate`. */
void attempts_run(testbed *t, const attempt *attempts, int count);
