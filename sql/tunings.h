/* Tunings in the archive. Each function works within a transaction.
 *
 * A tuning is known by its name, which stands for the latest, or as "tuning:ID". */
#pragma once

#include "lib/record/record.h"
#include "sql/archive.h"

enum { MAX_TUNING_NAME = 200 };

/* Stores a checked result, whose "best" has its id. Returns its "id", and the "ref" that stands for it: its
 * name, unless that is taken for something else. */
json_t *tunings_store(archive *a, const json_t *result);

/* `answers` has a list under the number of each case. Those of earlier tunings of the name are dropped. */
void tunings_store_references(archive *a, int64_t id, json_t *answers);

/* The winner of a tuning, with the rest of it among its facts. False if there is none. */
bool tunings_resolve(record *r, archive *a, const char *ref);

/* Tells an entry that has won a tuning which one that was, and which of its operators was the kick. */
void tunings_annotate(record *r, archive *a);

/* Results as tune gave them, the newest first; all if `limit` is 0. */
json_t *tunings_list(archive *a, int64_t limit);

/* The latest of this name whose winner was measured, with the answers among its "references"; or NULL. */
json_t *tunings_previous(archive *a, const char *name);

/* Adds one that the target lacks. `entry_id` is that of its winner in the target. */
void tunings_copy(archive *target, archive *source, int64_t id, int64_t entry_id);
