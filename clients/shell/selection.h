/* The entries that a command's class and filter options select, best first. */
#pragma once

#include "clients/shell/invocation.h"
#include "lib/catalogue/select.h"
#include "lib/options/class_request.h"

/* A limit of 0 selects all. */
bool select_entries(invocation *in, int64_t limit, record_visitor *visit, void *data, fault *why);
