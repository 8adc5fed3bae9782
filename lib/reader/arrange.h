/* From the lists of a file to the flows of a scheme, and back.
 *
 * A *listing* is what a file gives: "lists" with a, b, c and g, or with one "list"; their "names"; their
 * "line"; whether they stand "in_columns"; perhaps the "rounding" that went into computed entries; and the
 * options that the file has "implied". */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

/* The options that say how to take a listing. */
static inline bool options_rearrange(const json_t *options) {
    return get_flag(options, "half") || get_flag(options, "from_centre") || get_flag(options, "sweeps") ||
           get_flag(options, "b_first");
}

/* Returns the scheme's columns, and under "read" how they came about; or NULL. */
json_t *arrange_listing(const json_t *listing, const json_t *options, fault *why);

/* The lists that would give another scheme of the same shape, or NULL if there are none. */
json_t *arrange_backwards(const json_t *listing, const json_t *options, const json_t *item);
