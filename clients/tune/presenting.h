/* What the command tune prints. */
#pragma once

#include "clients/shell/invocation.h"
#include "core/tune/tuner.h"

/* A hook; it ignores its first argument. */
void present_progress(void *unused, const tuner_progress *now);

/* Takes over a list of texts. */
void present_warnings(json_t *warnings);

/* As JSON or for reading. Text is no REF, so a result that the archive lacks is also saved to a file. */
void present_result(const invocation *in, const json_t *result);
