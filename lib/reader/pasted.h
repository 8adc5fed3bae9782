/* Any text but JSON: a program's statements, or rows and columns. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

/* One scheme or pair, as reader.h describes it; or NULL. */
json_t *pasted_parse(const char *text, const json_t *options, fault *why);
