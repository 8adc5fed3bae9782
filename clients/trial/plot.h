/* Work-precision curves as SVG. */
#pragma once

#include "base/json.h"
#include "core/support/fault.h"

/* `runs` is an array of objects with "name" and "rows", whose rows have "cost" and "global_error". `price` is
 * the text of --cost, or NULL. */
bool plot_write(const char *path, const char *title, const char *price, const json_t *runs, fault *why);
