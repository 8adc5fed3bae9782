/* Lines of plain notation as numbers, names, strings and signs. */
#pragma once

#include "lib/reader/document.h"

typedef enum { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_STRING, TOKEN_SIGN } token_kind;

typedef struct {
    token_kind kind;
    /* A number as C spells it; a name with its qualifiers, as in np.sqrt; the inside of a string; or a sign,
     * with ^ for ** and = for := and the like. */
    const char *text;
    const char *raw, *raw_end; /* in its line */
    const line *line;
    int span;         /* from an opening bracket to its closing one; 0 if there is none */
    bool spaced;      /* space or a line's end comes before it */
    bool starts_line; /* and the line before did not ask to be continued */
    /* Of a number. */
    bool is_imaginary, is_fortran, is_integer, is_single, has_decimal_comma;
} token;

typedef struct {
    const token *first, *end;
} token_range;

/* The list has a TOKEN_END before and after it, and lives in `memory`. */
bool tokens_of_lines(token_range *tokens, const line *lines, int count, arena *memory, fault *why);

static inline bool is_sign(const token *t, const char *text) {
    return t->kind == TOKEN_SIGN && !strcmp(t->text, text);
}

/* Whether the token is one of the signs, or of the names, in a list that spaces part. */
static inline bool is_sign_of(const token *t, const char *list) {
    return t->kind == TOKEN_SIGN && is_one_of(t->text, list);
}

static inline bool is_word_of(const token *t, const char *list) {
    return t->kind == TOKEN_NAME && is_one_of(t->text, list);
}

/* Past the token, or past the brackets that it opens. */
static inline const token *token_after(const token *t) {
    return t + t->span + 1;
}

static inline token_range token_inside(const token *open) {
    return (token_range){open + 1, open + open->span};
}

/* The first of these signs outside all brackets, or the range's end. */
const token *tokens_find(token_range r, const char *signs);

/* A name without its qualifiers. */
const char *token_last_name(const token *t);

/* Whether a number has at least so many digits, and is no whole number. */
bool token_has_digits(const token *t, int digits);
