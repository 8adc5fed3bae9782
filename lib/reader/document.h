/* A pasted text as lines of plain notation: comments are set aside, and LaTeX and typographic signs are
 * spelt out. */
#pragma once

#include "lib/base/json.h"
#include "lib/base/text.h"

enum { MAX_TABLE_LINES = 20000 };

typedef struct {
    char *text;    /* without comments, and without spaces around it */
    char *comment; /* if the whole line is one: what follows its mark */
    int number;    /* in the file, where a line of LaTeX may hold several of ours */
    int order;     /* from "order = P", whose text is then empty; else -1 */
    bool joined;   /* a continuation line of fixed-form Fortran */
} line;

typedef struct {
    line *lines;
    int count;
} document;

/* document_clear is safe either way. */
bool document_init(document *d, const char *text, fault *why);
void document_clear(document *d);

/* Adds to a scheme's JSON the order, and the structure, that the lines from `first` to `last` state. */
bool document_add_claim(json_t *item, const document *d, int first, int last, fault *why);

/* The first comment with these words, or NULL. */
const char *document_comment(const document *d, const char *words);

char *trim(char *text);
bool starts_like_number(const char *text);

/* Whether the word is one of a list that spaces part, in any case. */
bool is_one_of(const char *word, const char *list);
