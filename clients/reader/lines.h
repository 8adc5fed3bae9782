/* What the readers of lists and of columns share. */
#pragma once

#include "base/json.h"
#include "base/text.h"

enum { MAX_TABLE_LINES = 20000 };

/* The columns are those of the operators, and then that of the gradients. */
#define COLUMN_LETTERS "abcg"
enum { GRADIENT_COLUMN = MAX_OPERATORS, TABLE_COLUMNS };

typedef struct {
    char *text;    /* without a comment, and without spaces around it */
    char *comment; /* if the whole line is one: what follows its mark */
} line;

typedef struct {
    line *lines; /* lines[i] is line i + 1 */
    int count;
    int order; /* from a line "order = P", or 0 */
    char *storage;
} document;

/* document_clear is safe either way. */
bool document_init(document *d, const char *text, fault *why);
void document_clear(document *d);

char *trim(char *text);
bool starts_like_number(const char *text);

/* A number as a coefficient of the JSON form. */
json_t *number_json(const number_text *number);

/* Each adds "a", "b" and perhaps "c" or "g" to `columns`. The first returns false with FAULT_NONE if the
 * document has no line like "a = ...". */
bool read_named_lists(json_t *columns, const document *d, fault *why);
bool read_columns(json_t *columns, const document *d, fault *why);

/* All numbers of a document that is one list. */
bool read_flat_list(json_t *list, const document *d, fault *why);
