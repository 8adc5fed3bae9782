/* The result that the public functions hand to their caller. */
#pragma once

#include "lib/base/json.h"
#include "lib/include/splitopt.h"

/* Takes over the answer, which may be NULL, and the notes. */
splitopt_result *result_new(json_t *answer, const char *message, char *notes);
