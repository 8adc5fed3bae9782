/* Writing a file that the user has named. */
#pragma once

#include <stddef.h>

#include "core/support/fault.h"
#include "lib/base/json.h"

/* Replaces the file, or writes to standard output if `path` is NULL or "-". A failure leaves the file as it
 * was, and an archive is never replaced. */
bool write_output(const char *path, const char *text, size_t size, fault *why);

/* Whether write_output could write there, as far as that can be seen before a long run. It leaves no file. */
bool check_output(const char *path, fault *why);

/* Draws the work-precision curves of some runs into the file of --plot, if the options have one. */
bool write_plot(const json_t *options, const char *title, const json_t *runs, fault *why);
