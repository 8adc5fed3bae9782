/* What a request names in an archive. */
#pragma once

#include "sql/archive.h"

/* Within a transaction: puts the archive's schemes in place of their ids and names, and a whole metric in
 * place of its name or heading. What the archive does not have stays as it is. */
void lookup_request(json_t *request, archive *a);
