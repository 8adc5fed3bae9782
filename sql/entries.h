/* Entries, their names and their classes in the archive. Each function works within a transaction. */
#pragma once

#include "lib/options/class_request.h"
#include "lib/record/record.h"
#include "sql/archive.h"

/* The id of the same entry, or 0. */
int64_t entries_match(archive *a, const entry *e);

/* Adds a measured record that is not there yet, and returns its id. */
int64_t entries_insert(archive *a, const record *r);

/* Replaces an entry's text and measures, and ranks it anew. */
void entries_update(archive *a, int64_t id, const record *r);

/* The entry as it is stored, or false if there is none. */
bool entries_load(record *r, archive *a, int64_t id);

/* The same with its name, hits and provenance, in the form that fits the class, or if that is 0 the first
 * class that has it. */
bool entries_show(record *r, archive *a, int64_t id, int64_t class_id);

/* An id, a name, or what stands for a tuning. False if there is none. */
bool entries_resolve(record *r, archive *a, const char *ref);

/* The id of the class, which is added if need be. */
int64_t entries_class(archive *a, const json_t *identity);

/* Adds a measured record in the class that its own structure gives, unless the archive has it already, and
 * gives it the name unless that is NULL. A name that another entry has is a failure. Returns the id. */
int64_t entries_import(archive *a, const record *r, const char *name, const char *source);

/* Names an entry, in the form that `shown` has. */
void entries_name(archive *a, int64_t id, const entry *shown, const char *name, const char *source);

/* The goal of the first search that found the entry. False for one that no search found, and under a
 * metric, whose weights have too few digits to define a minimum. */
bool entries_goal(class_goal *goal, archive *a, int64_t id);
