/* Sparse square matrices. */
#pragma once

#include "core/support/arena.h"
#include "core/support/fault.h"
#include "core/support/numbers.h"

enum { MAX_MATRIX_SIZE = 1 << 16, MAX_MATRIX_ENTRIES = 1 << 25 };

typedef struct {
    int row, column;
    double complex value;
} matrix_entry;

/* The entries that are not zero, each once, by row and then by column. */
typedef struct {
    int size, count;
    matrix_entry *entries;
} matrix;

/* It begins zeroed, and takes entries in any order. */
typedef struct {
    matrix matrix;
    int capacity;
} matrix_builder;

bool builder_set_size(matrix_builder *b, double rows, double columns, fault *why);

/* Rows and columns count from 0 here, and from 1 in the messages. */
bool builder_add(matrix_builder *b, double row, double column, double complex value, fault *why);

/* Entries of one place add up. The builder stays as it is. */
matrix builder_finish(matrix_builder *b, arena *memory);
void builder_clear(matrix_builder *b);

double complex matrix_at(const matrix *m, int row, int column);

/* y = m x */
void matrix_apply(double complex *restrict y, const matrix *m, const double complex *restrict x);

/* The largest sum of a row's moduli. */
double matrix_norm(const matrix *m);

/* Whether m / unit is Hermitian, but for the rounding of a file. The unit has the modulus 1. */
bool matrix_is_hermitian(const matrix *m, double complex unit);

/* Bounds on the real parts of x*(m / unit)x for all x of length 1, and so on those of the eigenvalues. */
typedef struct {
    double lowest, highest;
} real_range;

real_range matrix_range(const matrix *m, double complex unit);

/* The product without the checks for infinities that C's own has, which cost more than the product. */
static inline double complex product(double complex x, double complex y) {
    return make_complex(creal(x) * creal(y) - cimag(x) * cimag(y), creal(x) * cimag(y) + cimag(x) * creal(y));
}

/* The largest |re| + |im|, which does not overflow before an entry does. NaN if an entry is. */
static inline double largest_entry(const double complex *x, int n) {
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = larger(largest, fabs(creal(x[i])) + fabs(cimag(x[i])));
    return largest;
}
