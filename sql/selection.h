/* The ranked entries that match a filter. */
#pragma once

#include "lib/record/selection.h"
#include "sql/entries.h"

/* Within a transaction. The filter is one of request_filter. */
void selection_fill(selection *list, archive *a, const json_t *filter);
