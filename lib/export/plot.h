/* Work-precision curves as SVG. */
#pragma once

#include "lib/base/json.h"

/* Each run has a "name", an "order" and "rows" with "cost" and "global_error". `price` is the text of --cost,
 * or NULL. The caller frees the result. */
char *plot_text(const char *title, const char *price, const json_t *runs);
