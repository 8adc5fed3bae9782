/* An entry with its text and its facts, and its JSON form. */
#pragma once

#include "base/json.h"
#include "core/class/class.h"
#include "core/scheme/lem.h"
#include "core/scheme/table.h"

typedef struct {
    entry entry;
    table tables[2]; /* the worker and the partner, normalized */
    json_t *facts;   /* the measures; from an archive also id, name, hits and provenance */
} record;

/* Each makes a record with no facts yet. record_of_tables takes over the tables; `partner` may be NULL. */
void record_of_entry(record *r, const entry *e);
void record_of_tables(record *r, entry_kind kind, int order, const table *worker, const table *partner);

/* Safe on a zeroed record. */
void record_clear(record *r);

/* Computes the facts that follow from the coefficients. The gauge is reused from call to call. */
void record_measure(record *r, gauge *g);

/* Turns both schemes into their adjoints, or their conjugates. */
void record_transform(record *r, bool reversed, bool conjugated);

/* How far its coefficients may be from exact ones. */
double record_slack(const record *r);

enum { AS_DOUBLES = 0, AS_GIVEN = -1 };

/* The public form. `digits` is a number of significant digits, AS_DOUBLES or AS_GIVEN. */
json_t *record_json(const record *r, int digits);

/* Reads the public form of a scheme or a pair. A scheme's order is 0 if the JSON states none. */
bool record_from_json(record *r, const json_t *value, fault *why);

/* Adds "a", "b" (and "c") to an object. */
void table_add_columns(json_t *object, const table *t, int digits);

/* Reads those columns, zeros included. The caller clears the table either way. */
bool table_from_columns(table *t, const json_t *object, fault *why);

/* The coefficients in the order of the flows, and back. */
json_t *table_flow_list(const table *t);
bool table_from_flow_list(table *t, int operators, const char *pattern, const json_t *list, fault *why);
