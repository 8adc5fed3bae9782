/* Dense linear algebra for matrices of a few dozen rows. All matrices are stored by rows. */
#pragma once

#include <stdbool.h>

#include "core/support/arena.h"

/* A rank-revealing factorization P A = L Q of a matrix whose rows may depend on each other. */
typedef struct {
    int rows, columns, rank;
    double *matrix;   /* in: A. Out: L below the diagonal, Householder vectors from it on */
    double *diagonal; /* of L, falling in size */
    int *row;         /* row[0..rank) are the independent rows of A */
} row_space;

void row_space_init(row_space *space, int max_rows, int columns, arena *memory);

/* Factors the first `rows` rows of space->matrix. A row counts as dependent when what is left of it is
 * below `tolerance` times the longest row. */
void row_space_factor(row_space *space, int rows, double tolerance);

/* The shortest x with (A x)_i = b_i on the independent rows. */
void row_space_solve(double *x, const row_space *space, const double *b);

/* The y, zero on dependent rows, that brings Aᵀy closest to g. */
void row_space_multipliers(double *y, const row_space *space, const double *g);

/* Vector k, below columns - rank, of an orthonormal basis of the null space. */
void row_space_null_vector(double *x, const row_space *space, int k);

/* Solves (A + shift I) x = b for a symmetric A. False unless that matrix is positive definite.
 * `work` has room for n² numbers. */
bool cholesky_solve(double *x, const double *a, double shift, const double *b, int n, double *work);

/* R of T = QR, by modified Gram-Schmidt on the `count` columns of T. They are stored one after the other, and
 * are overwritten. `r` is zero on entry. */
void triangular_factor(double *r, double *columns, int count, int length);
