/* The one place where files that people wrote become text, and where their numbers are read. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/scheme/table.h"
#include "core/support/fault.h"

enum { MAX_TEXT_BYTES = 4 << 20 };

/* A tuning holds its Pauli sum, and so may be far longer than any table. */
enum { MAX_TUNING_BYTES = 128 << 20 };

/* Whether a table or a tuning of so many bytes is within its limit. */
bool text_is_within_limit(const char *bytes, size_t size, fault *why);

/* A sign does not count as a character of its number. The text has room for it, and for a fraction's bar. */
enum { MAX_NUMBER_CHARACTERS = 2 * MAX_DIGITS, NUMBER_TEXT_SIZE = MAX_NUMBER_CHARACTERS + 3 };

/* UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark. Typographic
 * minus signs, spaces and quotes become ASCII. Other bytes are read as Windows-1252, which is
 * a guess, and sets *legacy. The caller frees the result. */
char *text_decode(const char *bytes, size_t size, bool *legacy, fault *why);

/* The bytes of a file, or of standard input for "-"; or NULL. The caller frees them. */
char *file_read(const char *path, size_t *size, size_t limit, fault *why);

/* Both in one, within that limit. */
char *text_read_file(const char *path, bool *legacy, fault *why);

/* Parts as table.h has them. */
typedef struct {
    char re[NUMBER_TEXT_SIZE], im[NUMBER_TEXT_SIZE];
} number_text;

/* Reads a number such as 7/24, 1.0D-3, 0.5_dp, 1-2i, 1 + 2*im or (1+2j). A spaced sign joins an imaginary
 * part only if it has spaces on both sides or none. Returns the end, or NULL if no number starts here. */
const char *text_read_number(number_text *number, const char *at, bool decimal_comma);

/* For naming something after a longer text. */
uint64_t text_hash(const char *text);
uint64_t bytes_hash(const char *bytes, size_t size);
