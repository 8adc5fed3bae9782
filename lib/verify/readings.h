/* Other ways to take the lists of a file that falls short. */
#pragma once

#include "lib/base/json.h"

typedef struct {
    int wanted;           /* or 0 */
    int order, rkn_order; /* that a reading must pass */
} reading_goal;

/* If other flags give the scheme, as the reader gives it, a higher order, adds "reading" and "hint". */
bool readings_add(json_t *result, const json_t *item, const json_t *options, const reading_goal *goal);

/* The scheme with what a listing gives in place of its own columns; or NULL. */
json_t *scheme_with_listing(const json_t *item, const json_t *listing, const json_t *options);

/* The order under the scheme's own structure, up to `highest`; 0 if it cannot be judged. */
int scheme_reached_order(const json_t *item, int highest);
