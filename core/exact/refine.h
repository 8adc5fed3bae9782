/* Refinement to any number of digits (section 4 of the paper). */
#pragma once

#include "core/class/class.h"
#include "core/scheme/entry.h"
#include "core/scheme/table.h"

/* The slack of coefficients that the polish has located. */
#define FOUND_SLACK 1e-9

typedef struct {
    table tables[ENTRY_TABLES];
    double complex gamma;
    bool is_minimum; /* else the result is the exact solution nearest to the table */
} refinement;

/* Refines a normalized entry, whose text is `tables`, with its ties kept exact. If `goal` is not NULL and the
 * entry is a minimum of it to within the slack, the minimum is refined. All conditions are checked
 * afterwards, those left out as dependent too. A kernel gets a processor if it has none. refinement_clear is
 * safe either way. */
bool refine_entry(refinement *out, const entry *e, const table *tables, const class_goal *goal, double slack,
                  int digits, fault *why);
void refinement_clear(refinement *out);

/* The exact scheme of this order nearest to a normalized table. The caller clears the result either way. */
bool refine_table(table *out, const table *given, const structure *s, int order, int digits, fault *why);
