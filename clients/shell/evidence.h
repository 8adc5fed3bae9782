/* What a job shows about the schemes that it has not found. */
#pragma once

#include "lib/base/json.h"

/* For a status or a result: the counts of a multistart's fresh starts, or the account of a homotopy's paths.
 */
void print_evidence(const json_t *status);

/* How many starts a homotopy has if all goes well; infinite for another job. */
double expected_paths(const json_t *status);
