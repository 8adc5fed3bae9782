/* Output that several commands share. */
#pragma once

#include <stdio.h>

#include "base/json.h"
#include "core/support/fault.h"

/* A user's text, with control characters spelt out so that it cannot drive the terminal. */
void print_plain(FILE *out, const char *text);

/* The same for HTML and SVG, and for one cell of CSV, where a leading = + - or @ gets an apostrophe. */
void print_markup(FILE *out, const char *text);
void print_csv_cell(FILE *out, const char *text);

void print_json(const json_t *value);

/* A scheme or pair in its JSON form, for reading: its facts, then its coefficients. */
void print_entry(const json_t *entry);
void print_measures(const json_t *entry);
void print_columns(const json_t *columns);

/* Such as "order 6 for RKN problems", and "(10,6,4)". */
void print_claim(FILE *out, const json_t *entry);
void print_order_list(FILE *out, const json_t *orders);

/* A coefficient of the JSON form as one number, such as 0.5-0.25i. The caller frees it. */
char *coefficient_text(const json_t *coefficient);
void print_coefficient(FILE *out, const json_t *coefficient);

/* Such as 1.5s, 12m05s or 8h00m. Returns `text`. */
const char *duration_text(char text[32], double seconds);

/* Replaces the file, or writes to standard output if `path` is NULL or "-". A failure leaves the file as it
 * was, and an archive is never replaced. */
bool write_output(const char *path, const char *text, size_t size, fault *why);
