/* From the command line to requests. */
#pragma once

#include "clients/shell/invocation.h"
#include "lib/base/embedded.h"
#include "lib/request/description.h"

/* Joins flags, an INI file (or NULL) and a preset, looks up schemes, expands ranges and checks each request.
 * Returns an array of prepared requests, or NULL. *is_sweep says whether a range was given. */
json_t *gather_requests(invocation *in, const char *file, bool *is_sweep, fault *why);

/* The ready requests, as INI files whose first line is a summary. */
extern const embedded_file embedded_presets[];

/* NULL if there is none of this name. */
const char *preset_text(const char *name, fault *why);

void print_description(const json_t *description);

/* The name of the figure by which a job is followed, such as "LEM"; and its best value, or NaN. */
const char *status_measure(const json_t *status);
double status_best(const json_t *status);
