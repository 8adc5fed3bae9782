/* All that check finds out about a table. docs/tables.md lists the fields. */
#pragma once

#include "base/json.h"
#include "core/support/fault.h"

/* From the JSON form of one scheme; NULL if that cannot be read. */
json_t *findings_of_scheme(const json_t *json, const json_t *options, fault *why);
