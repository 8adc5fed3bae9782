/* A sparse matrix whose entries are fractions, so that higher precision sees exact constants. */
#pragma once

#include "core/support/arena.h"

typedef struct {
    int row, column;
    double numerator, denominator;
} map_entry;

typedef struct {
    int rows, count, capacity;
    map_entry *entries;
} linear_map;

/* Leaves out a zero. When memory runs out, the arena has failed. */
void linear_map_add(linear_map *map, map_entry term, arena *memory);

/* Orders the entries by row, and then by column. */
void linear_map_sort(linear_map *map);

static inline double map_entry_value(const map_entry *term) {
    return term->numerator / term->denominator;
}
