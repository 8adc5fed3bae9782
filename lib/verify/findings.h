/* All that check finds out about a table. docs/check.md lists the fields. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

/* From a list of schemes and pairs in their JSON form: a list with the findings on each scheme, of which a
 * pair has two. NULL if one cannot be read. */
json_t *findings_of_all(const json_t *items, const json_t *options, fault *why);

bool findings_all_pass(const json_t *list);
