/* Work-precision curves as SVG. */
#pragma once

#include "base/json.h"
#include "core/support/fault.h"

/* `runs` is an array of objects with "name" and "rows", whose rows have "flows" and "global_error". */
bool plot_write(const char *path, const char *title, const json_t *runs, fault *why);
