/* Tables as people have them, read into the JSON form of a scheme. docs/reading.md lists the forms.
 *
 * Text goes through these steps: lines in plain notation (document.h), tokens, statements, rows or flows
 * (script.h, sheet.h, flows.h), named lists (contents.h), one table (choice.h), and flows (arrange.h). */
#pragma once

#include <stdio.h>

#include "lib/options/options.h"

/* Returns an array of schemes or pairs, of which only JSON can hold several; or NULL. The options are those
 * of reader_shape_keys and of reader_apply_claim, and perhaps the "file_name". A scheme has its "listing"
 * (arrange.h) and, unless JSON gave it as it stands, what was "read". */
json_t *reader_parse(const char *text, const json_t *options, fault *why);
json_t *reader_read(const char *path, const json_t *options, fault *why);

/* The one scheme or pair of such an array, which it takes over and which may be NULL. It says on `notes` what
 * was read, and keeps neither field. `origin` names the text in an error. */
json_t *reader_only_one(json_t *all, const char *origin, FILE *notes, fault *why);

/* Those of GROUP_TABLE, which say what a table should achieve, and of GROUP_READING. */
extern const option reader_options[];

/* Refuses those options for a scheme that is no table. */
bool reader_refuse_options(const json_t *options, const char *ref, fault *why);

/* The options that say how a file is to be read. Ends with NULL. */
extern const char *const reader_shape_keys[];

/* Replaces what a scheme's JSON says of its order and structure by what the options say. */
void reader_apply_claim(json_t *item, const json_t *options);

/* What was "read", in sentences. */
void reader_print_account(FILE *out, const json_t *read);
