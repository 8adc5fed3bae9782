/* Parts of a record's JSON form, in words. */
#pragma once

#include <stdio.h>

#include "lib/base/json.h"

/* Such as "order 6 for RKN problems", and "(10,6,4)". */
void print_claim(FILE *out, const json_t *entry);
void print_order_list(FILE *out, const json_t *orders);

/* A coefficient of the JSON form as one number, such as 0.5-0.25i. The caller frees it. */
char *coefficient_text(const json_t *coefficient);
void print_coefficient(FILE *out, const json_t *coefficient);

/* From a tuning's "vanishing", "kicks" and "small", such as "B commutes with C; C is small".
 */
void print_operator_findings(FILE *out, const json_t *tuning);

/* From a row's "assembly", such as ", in the ordering (AB)C, with 2 inner steps of pub-strang". */
void print_assembly(FILE *out, const json_t *assembly);
