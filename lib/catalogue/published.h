/* Schemes from the literature, compiled in from configs/published-schemes.json. They are the standard that
 * tune must beat, and can be used as REFs. No search starts from one unless the user says so. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

/* Each has the JSON form of a scheme, with "name", "title" and "source". */
const json_t *published_items(void);

/* A copy for the user, in which each also has its "sequence". */
json_t *published_listing(void);

/* NULL if there is no such name. */
const json_t *published_find(const char *name);

/* They are listed whole. This refuses any option that would restrict the list. */
bool published_refuse_filters(const json_t *options, fault *why);
