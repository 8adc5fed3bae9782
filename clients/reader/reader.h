/* Tables as people have them, read into the JSON form of a scheme. docs/tables.md lists the forms. */
#pragma once

#include "base/json.h"
#include "core/support/fault.h"

/* Returns an array of schemes, of which only JSON can hold several; or NULL. The options are flat, weights,
 * operators and pattern; and those of reader_apply_claim. */
json_t *reader_parse(const char *text, const json_t *options, fault *why);
json_t *reader_read(const char *path, const json_t *options, fault *why);

/* For a file that must hold just one. */
json_t *reader_read_one(const char *path, const json_t *options, fault *why);

/* Replaces what a scheme's JSON says of its order and structure by what the options say. */
void reader_apply_claim(json_t *item, const json_t *options);
