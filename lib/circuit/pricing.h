/* What a flow of a Pauli sum costs under --cost cx or --cost rotations. */
#pragma once

#include "lib/export/rotations.h"

typedef enum { IN_FLOWS, IN_CX, IN_ROTATIONS } price_unit;

price_unit pricing_unit(const json_t *options);

/* As --cost names it; NULL for flows. */
const char *pricing_unit_name(price_unit unit);

double pricing_of_size(circuit_size size, price_unit unit);

/* The price of a flow of each group. The caller frees the list. */
double *pricing_of_groups(const circuit_terms *terms, price_unit unit);

/* A flow of A or B ends one sweep and begins the next. So it pays for the first or the last group, and for
 * each one between them. The groups are in this order, or in their own if it is NULL. */
prices pricing_of_sweeps(const double *of_groups, int groups, const int *order);

/* What each further step adds, for a scheme of two operators. */
double pricing_of_step(const prices *p, const entry *method);

/* As --cost takes them, for a scheme of so many operators. The caller frees the text. */
char *pricing_text(const circuit_terms *terms, price_unit unit, int operators);
