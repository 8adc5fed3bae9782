/* The exponential of a matrix by its eigenvectors, at any stiffness. */
#pragma once

#include "lib/models/matrix.h"

/* With a plain LAPACK, the eigenvectors of this size take about half a minute if the matrix is real. */
enum { MAX_DIAGONALIZED = 2048 };

typedef struct {
    int size;
    double complex *values;
    /* The real and the imaginary parts, with one vector in each row. The latter are NULL for a real matrix,
     * and both for a diagonal one. */
    double *vectors[2];
} spectrum;

/* False if the matrix is not diagonal. */
bool spectrum_of_diagonal(spectrum *s, const matrix *m, arena *memory);

/* For an m / unit that is Hermitian. False if LAPACK fails. */
bool spectrum_of_hermitian(spectrum *s, const matrix *m, double complex unit, arena *memory);

/* u becomes exp(tm) u. The scratch space holds two states. */
void spectrum_apply(double complex *u, const spectrum *s, double complex t, double complex *scratch);

/* About what share of the modes a flow of diffusion must follow, if the fastest decays as exp(-decay). */
double spectrum_live_share(double decay);
