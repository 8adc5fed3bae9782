/* Requests and settings as INI files. The keys are the options' names; sections only help the reader. */
#pragma once

#include "lib/options/options.h"

/* Adds the keys that `values` does not have yet, so that flags override the file. A relative path or table
 * file counts from `folder`. */
bool ini_read_text(json_t *values, const option_set *set, const char *text, const char *folder, fault *why);
bool ini_read_file(json_t *values, const option_set *set, const char *path, fault *why);
