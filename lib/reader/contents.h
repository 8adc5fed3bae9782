/* The lists that a text holds, before one table is chosen among them. */
#pragma once

#include "lib/reader/names.h"
#include "lib/reader/scope.h"

enum { MAX_LISTS = 1000 };

/* Even a table of four digits has sums this close to 1. */
#define ROUGHLY 1e-3

typedef struct {
    const char *name;
    meaning meaning;
    int part, line, last_line;
    const value *items;  /* or NULL */
    const char *problem; /* why there are none, with the line */
    int base;            /* the index of its first entry, or -1 if the text gives none */
    int size;            /* as declared, or 0 */
    int source;          /* the list of rows that it is a column of, or -1 */
    bool is_scalar;      /* one number without brackets */
    bool is_helper;      /* the formulas of other names use it */
    bool is_minor;       /* it is a helper, or looks like no table */
    bool is_replaced;    /* by the lists of the flows that it holds */
    bool is_column, is_chosen;
} named_list;

typedef struct {
    const document *document;
    const json_t *options;
    scope scope;
    named_list *lists;
    int count;
    bool is_full;
    int obscure_call_line; /* where calls of flows begin that the reader cannot follow, or 0 */
    int other_statements;  /* calls and assignments that give no name a number or a list */
    json_t *sequence;      /* the first scheme of more operators than lists are for; or NULL */
    json_t *left_out;
    json_t *implied; /* the options that the text itself implies */
} contents;

void contents_init(contents *c, const document *d, token_range tokens, const json_t *options);
void contents_clear(contents *c);

/* The pointer stays valid. A list beyond the limit takes the place of the last, and sets is_full. */
named_list *contents_add(contents *c, const char *name, int part, int line_number);

void contents_leave_out(contents *c, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Says that the text has no table, or not even a number. It is false. */
bool contents_refuse_as_empty(const contents *c, fault *why);

static inline bool wants_single_list(const json_t *options) {
    return get_flag(options, "flat") || get_flag(options, "weights");
}

/* Sweeps come in one list or in two. */
static inline bool takes_single_list(const json_t *options) {
    return wants_single_list(options) || get_flag(options, "sweeps");
}

static inline bool wants_mirror(const json_t *options) {
    return get_flag(options, "half") || get_flag(options, "from_centre");
}
