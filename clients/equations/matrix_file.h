/* Square matrices from Matrix Market and NumPy files. */
#pragma once

#include "core/support/arena.h"
#include "core/support/fault.h"
#include "core/support/numbers.h"

enum { MAX_MATRIX_SIZE = 1 << 16, MAX_MATRIX_BYTES = 1 << 28 };

typedef struct {
    int row, column;
    double complex value;
} matrix_entry;

/* The entries that are not zero, each once, by row and then by column. */
typedef struct {
    int size, count;
    matrix_entry *entries;
} matrix;

bool matrix_parse(matrix *m, const char *bytes, size_t size, arena *memory, fault *why);
bool matrix_read(matrix *m, const char *path, arena *memory, fault *why);

double complex matrix_at(const matrix *m, int row, int column);
