/* A text read as statements that give names their values. */
#pragma once

#include "lib/reader/contents.h"
#include "lib/reader/statements.h"

/* Sets each statement's part. A part ends where a table's name is given anew. */
void script_divide(statement_list all);

/* Gives the variables their values, or their problems. */
void script_run(scope *s, statement_list all);

/* Adds the lists that the variables make. Returns whether they, and not rows of numbers, are the table. */
bool script_add_lists(contents *c, statement_list all);

/* Adds the numbers that belong to no name. */
bool script_add_loose_lists(contents *c, statement_list all, fault *why);

/* Once the table is chosen: every other statement with a number or a coefficient is refused, or is named as
 * left out. */
bool script_audit(contents *c, statement_list all, fault *why);

/* Whether the statement is a row of numbers. */
bool statement_is_numbers(const statement *s);

/* Whether the brackets after a target pick entries, and give no size. */
static inline bool picks_entries(const statement *s, const target *t) {
    return t->open && !s->is_declaration && t->open->span > 1 &&
           !(t->open->span == 2 && is_sign(t->open + 1, ":"));
}

/* Whether a number with so many digits stands in the range. */
static inline bool tokens_have_digits(token_range r, int digits) {
    const token *t = r.first;
    while (t < r.end && !token_has_digits(t, digits))
        t++;
    return t < r.end;
}

static inline bool has_table_role(const char *name) {
    const role r = name_meaning(name).role;
    return r && r != ROLE_INDEX;
}
