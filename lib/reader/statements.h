/* Tokens as statements, in whatever language they are. */
#pragma once

#include "lib/reader/tokens.h"

typedef struct {
    const token *name;
    const token *open; /* of its index or size, or NULL */
    bool is_nested;    /* a second index follows */
} target;

typedef struct {
    enum { STATEMENT_OTHER, STATEMENT_HEADING, STATEMENT_ASSIGNMENT } kind;
    token_range all;
    const token *block; /* the bracket after it, if that holds statements */
    target *targets;
    int count;
    token_range value, again; /* "a = 1/3 = 0.333" gives it again */
    bool unpacks;             /* each target takes one entry of the value */
    bool is_update;           /* such as += */
    bool is_declaration;      /* so brackets hold a size */
    bool is_typed, is_complex, is_real, is_macro;
    bool is_labelled;    /* with a colon or nothing in place of = */
    const char *problem; /* that its form shows */
    /* For the script. */
    int part;
    bool is_done, is_understood;
} statement;

typedef struct {
    statement *list;
    int count;
} statement_list;

/* The caller frees the list; its targets live in `memory`. */
statement_list statements_of_tokens(token_range tokens, arena *memory);

/* For the files that make statements. */
statement *statements_add(statement_list *all, int kind, token_range r);

/* Adds the assignments that stand in a chain or side by side in the range. False if there is none. */
bool assignments_add(statement_list *all, token_range r, arena *memory);

/* Whether a number, with or without a sign, begins here. */
bool token_begins_number(const token *t);

/* Whether this is the key of a list in a dictionary, as in {4: […], 6: […]}. */
bool token_is_numeric_key(const token *t);
