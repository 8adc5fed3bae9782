/* Tables written in columns, one row for each stage. */
#pragma once

#include "lib/reader/contents.h"
#include "lib/reader/row.h"

/* Adds each column as a list. Where a single list is wanted, rows with no header and no numbering add none.
 * Neither does a text with no rows. */
bool sheet_add_lists(contents *c, fault *why);

/* The rows of one table. */
typedef struct {
    row *rows;
    int count, part;
    row header;      /* without cells if there is none */
    bool has_roles;  /* the header names two operators */
    int half_header; /* the line of a header that names only one */
} block;

bool block_add_lists(contents *c, block *b, fault *why);

double block_sum(const block *b, int k);

/* The column that the header calls the row's number, or -1. */
int block_index_column(const block *b);
