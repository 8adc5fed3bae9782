/* Schemes from the literature, compiled in from configs/rivals.json. They are the standard that tune must
 * beat, and can be used as REFs. No search starts from one unless the user says so. */
#pragma once

#include "base/json.h"

/* Each has the JSON form of a scheme, with "name", "title" and "source". */
const json_t *published_items(void);

/* NULL if there is no such name. */
const json_t *published_find(const char *name);
