/* Symmetric matrices of up to a few hundred rows, stored by rows that lie `stride` numbers apart.
 *
 * LAPACK has all of this, but the usual BLAS under it starts threads when it is loaded, and rounds
 * differently with their number. libsplitopt promises to start none, and to repeat its results. */
#pragma once

#include <stdbool.h>

/* Replaces the lower triangle of A by that of L, where A = LLᵀ. False unless A is positive definite. */
bool cholesky_factor(double *a, int n, int stride);

/* Replaces L by the lower triangle of A⁻¹. */
void cholesky_invert(double *l, int n, int stride);

/* For a lower triangular L: x becomes L⁻¹x; or L becomes L⁻¹. */
void lower_solve(double *x, const double *l, int n, int stride);
void lower_invert(double *l, int n, int stride);

/* Writes the eigenvalues, rising, and a unit eigenvector for each as the rows of `vectors`. Both matrices
 * have the stride n. A must be given whole, and is destroyed. False if it is not finite.
 *
 * Householder reflections make A tridiagonal, and QR steps with Wilkinson's shift make it diagonal (Golub and
 * Van Loan, Matrix Computations, section 8.3). */
bool symmetric_eigen(double *values, double *vectors, double *a, int n);
