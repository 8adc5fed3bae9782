/* The account of a homotopy's paths, in its public form. */
#pragma once

#include "core/search/search.h"
#include "sql/archive.h"

/* The field "paths" of a job, or NULL if its search tracks none. */
json_t *paths_json(search *s);

/* The same for all shards of a job together, if the archive has each of them. Else NULL. */
json_t *paths_of_all_shards(archive *a, int64_t job);
