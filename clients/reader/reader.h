/* Tables as people have them, read into the JSON form of a scheme. docs/tables.md lists the forms.
 *
 * Text goes through these steps: lines in plain notation (document.h), tokens, statements or rows (script.h,
 * sheet.h), named lists (contents.h), one table (choice.h), and flows (arrange.h). */
#pragma once

#include <stdio.h>

#include "base/json.h"
#include "core/support/fault.h"

/* Returns an array of schemes or pairs, of which only JSON can hold several; or NULL. The options are those
 * of reader_shape_keys and of reader_apply_claim. A scheme has its "listing" (arrange.h) and, unless JSON
 * gave it as it stands, what was "read". */
json_t *reader_parse(const char *text, const json_t *options, fault *why);
json_t *reader_read(const char *path, const json_t *options, fault *why);

/* For a file that must hold just one. It says on standard error what it read, and keeps neither field. */
json_t *reader_read_one(const char *path, const json_t *options, fault *why);

/* The options that say how a file is to be read. Ends with NULL. */
extern const char *const reader_shape_keys[];

/* Replaces what a scheme's JSON says of its order and structure by what the options say. */
void reader_apply_claim(json_t *item, const json_t *options);

/* What was "read", in sentences. */
void reader_print_account(FILE *out, const json_t *read);
