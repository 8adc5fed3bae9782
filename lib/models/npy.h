/* Arrays in NumPy's "NPY format": a header that is a Python dictionary, and then the numbers. */
#pragma once

#include <stddef.h>

#include "core/support/fault.h"
#include "core/support/numbers.h"

/* SciPy's blocks have three. */
enum { MAX_DIMENSIONS = 3 };

typedef struct {
    char kind; /* b, i, u, f or c; or S or U for text */
    bool is_big_endian, is_by_columns;
    size_t item_size, count;
    int dimensions;
    size_t shape[MAX_DIMENSIONS];
    const char *data; /* within the file's bytes */
} npy_array;

bool npy_begins(const char *bytes, size_t size);
bool npy_parse(npy_array *array, const char *bytes, size_t size, fault *why);

static inline bool npy_holds_text(const npy_array *array) {
    return array->kind == 'S' || array->kind == 'U';
}

/* Entry k of an array of numbers, counted with the last index fastest however the file has them. */
double complex npy_number(const npy_array *array, size_t k);
