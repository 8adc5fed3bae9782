/* Which of a text's lists make the table. */
#pragma once

#include "lib/reader/contents.h"

/* The places of a table's lists. A single list stands in the first. */
enum { SLOT_A, SLOT_B, SLOT_C, SLOT_GRADIENT, SLOTS };

typedef struct {
    named_list *list[SLOTS][2]; /* whole or real, and imaginary */
    const named_list *first;
    const named_list *rival; /* a second list for one of the places */
    member member;
    bool is_single, is_minor;
} found_table;

/* A scheme, and perhaps its processor or the other scheme of its pair. */
typedef struct {
    found_table table, second;
    int first_line, last_line; /* of the text that belongs to them */
} choice;

/* Takes the option "table", and marks the chosen lists. */
bool choice_make(choice *chosen, contents *c, fault *why);

/* All tables, in the order of their lines. Returns their number, which is at most that of the lists. */
int tables_find(found_table *tables, contents *c);

/* Adds the columns of those lists that hold a row for each stage. */
void tables_split_matrices(contents *c);

static inline bool table_is_whole(const found_table *t) {
    return t->list[SLOT_A][0] && (t->is_single || t->list[SLOT_B][0]);
}

/* The table as arrange.h takes it; or NULL. */
json_t *listing_of_table(contents *c, const found_table *t, fault *why);
