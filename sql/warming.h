/* What a new job takes over from earlier ones. Tables that were only imported are never among it. */
#pragma once

#include "core/search/search.h"
#include "sql/archive.h"

/* Offers the search the best finds of each class of its order: with "warm" in the request those of all jobs,
 * and with "after" those of that job and of the ones that it came after. */
void warming_offer(search *s, archive *a, const json_t *request);
