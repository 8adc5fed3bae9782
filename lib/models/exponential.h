/* The flow u → exp(tA)u of a sparse matrix that may be stiff.
 *
 * Each flow takes the method that promises the least work:
 * - eigenvectors, for a diagonal matrix, or a Hermitian or skew-Hermitian one that is not too large;
 * - Taylor's series, if tA is small;
 * - a Chebyshev series in A, whose length grows as |tA| for oscillations and as √|tA| for diffusion;
 * - a Chebyshev series in a resolvent of A, whose length is fixed, for diffusion in a narrow band.
 * Where a Chebyshev series fails, the time is cut into pieces, until at worst Taylor's series takes over. The
 * choice depends on nothing but A, t and u, so a flow repeats exactly. */
#pragma once

#include "lib/models/matrix.h"

typedef struct exponential exponential;

/* It refers to the matrix. exponential_free is safe on NULL. */
exponential *exponential_new(const matrix *m);
void exponential_free(exponential *e);

/* A state that overflows becomes infinite in all its entries, and stays so. Refuses a flow that would take
 * more than about a minute. */
bool exponential_apply(exponential *e, double complex t, double complex *u, fault *why);

/* Refuses a flow of which that is known beforehand. */
bool exponential_is_feasible(exponential *e, double complex t, fault *why);
