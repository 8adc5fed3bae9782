/* What certify says of a scheme or a pair. docs/check.md lists the fields. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

/* From the JSON form, whose claim the options may replace. NULL if that cannot be read. */
json_t *proof_of_entry(json_t *given, const json_t *options, fault *why);
