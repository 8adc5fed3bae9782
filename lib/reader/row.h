/* A line as the cells of a table. */
#pragma once

#include "lib/reader/scope.h"

enum { MAX_CELLS = 32 };

typedef struct {
    int count, line;
    char *cell[MAX_CELLS];
    const value *number[MAX_CELLS]; /* NULL where a cell is none */
    bool spaced, overflowing;
} row;

/* Its cells live as long as the scope. */
void row_init(row *r, scope *s, const line *l);

/* Whether it is mostly numbers. */
bool row_is_data(const row *r);

static inline bool cell_is_blank(const row *r, int k) {
    return k >= r->count || !*r->cell[k] || !strcmp(r->cell[k], "-");
}

static inline double cell_value(const row *r, int k) {
    return k < r->count && r->number[k] ? creal(value_double(r->number[k])) : 0;
}
