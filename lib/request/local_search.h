/* A request worked off on the calling thread, with no daemon and no archive. With a seed and a number of
 * starts, it finds what a job finds. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

typedef struct {
    bool (*must_stop)(void *data); /* asked every few milliseconds; may be NULL */
    void *data;
} local_search_hooks;

/* Both prepare the request, and are NULL if it is refused. */

/* A list of the best finds at the class's order, in double precision and not measured. */
json_t *local_search_finds(json_t *request, int most, const local_search_hooks *hooks, fault *why);

/* The fields of a job's result that need no archive. Its "best" is refined, and null if nothing was found. */
json_t *local_search_result(json_t *request, const local_search_hooks *hooks, fault *why);
