/* A table's numbers as JSON: in columns by stage, which is the public form, or in one list by flow. */
#pragma once

#include "core/scheme/table.h"
#include "core/support/fault.h"
#include "lib/base/json.h"

enum { AS_DOUBLES = 0, AS_GIVEN = -1 };

/* Larger coefficients would overflow the conditions of high degree. */
#define LARGEST_COEFFICIENT 1e12

/* Adds "a", "b" and any "c" or "g" to an object. `digits` is a number of significant digits, AS_DOUBLES or
 * AS_GIVEN. */
void table_add_columns(json_t *object, const table *t, int digits);

/* Beyond three operators, that gives the sequence alone. This gives the columns d, e and f too, which are no
 * part of the public form. */
void table_add_all_columns(json_t *object, const table *t, int digits);

/* Adds the same numbers as "sequence": [["A", a], ["B", b, g], ...]. */
void table_add_sequence(json_t *object, const table *t, int digits);

/* Reads those columns, zeros included; or if there are none such a list, by itself or under "sequence" or
 * "flows". The caller clears the table either way. */
bool table_from_columns(table *t, const json_t *object, fault *why);

/* The "rounding" (table.h) that the object states, within a limit. */
double rounding_from_json(const json_t *object);

/* The coefficients in the order of the flows; the same for the gradients, or null if there are none. */
json_t *table_flow_list(const table *t);
json_t *table_gradient_list(const table *t);

/* The way back. `gradients` may be NULL. */
bool table_from_flow_list(table *t, int operators, const char *pattern, const json_t *list,
                          const json_t *gradients, fault *why);

/* A JSON number or string as a table's part, or NULL if it is none. */
const char *part_of_json(char buffer[DOUBLE_TEXT_SIZE], const json_t *value);

/* The operator that a letter names, or -1. */
int operator_of_json(const json_t *letter);
