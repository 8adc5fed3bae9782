/* A scheme as a caller gives it: by a name in the catalogue or among the published schemes, as the text of a
 * table, or with the option "file" as a path. */
#pragma once

#include "lib/api/call.h"
#include "lib/record/record.h"

/* All that it holds, as reader_parse gives them; or NULL. */
json_t *given_items(api_call *call, const char *given);

/* The one scheme or pair that it holds, in the JSON form and not yet checked; or NULL. */
json_t *given_json(api_call *call, const char *given);

/* The same as a measured record with its true order, and with a processor if it needs one. */
bool given_record(record *r, api_call *call, const char *given);

/* The same for the value of an option, which is such a text or an object. The call's options do not describe
 * it. */
bool given_option(record *r, api_call *call, const json_t *value);
