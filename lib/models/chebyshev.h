/* Series in the Chebyshev polynomials of an operator X, and two such series for the exponential.
 *
 * A series is sure to converge only if X is normal, with its spectrum in [-1, 1]. Nothing here assumes that:
 * the sum watches its own terms, and fails if they do not die out or if they cancel. */
#pragma once

#include <stdbool.h>

#include "core/support/numbers.h"

typedef struct {
    void (*apply)(double complex *y, void *data, const double complex *x); /* y = X x */
    void *data;
    int size;
    double complex *scratch; /* for CHEBYSHEV_SCRATCH states */
} chebyshev_operator;

enum { CHEBYSHEV_SCRATCH = 4 };

/* Replaces u by Σ cₖ Tₖ(X) u, for a function of about the size 1 on the spectrum. On failure, u stays. */
bool chebyshev_sum(double complex *u, const chebyshev_operator *x, const double complex *c, int count);

/* exp(z (x - 1)) for Re z ≥ 0 (Tal-Ezer and Kosloff, J. Chem. Phys. 81, 1984). It takes about |z| terms if z
 * is imaginary, and only √(74 z) if it is real. */
double polynomial_terms(double complex z);
void polynomial_coefficients(double complex *c, int count, double complex z);

/* exp(-κ (1 - x) / (1 + x)) for Re κ > 0, with a |κ| near RESOLVENT_RATIO. With x = 2 / (1 + σμ) - 1 that is
 * exp(-κσμ) for all μ ≥ 0, so the number of terms does not depend on the stiffness (van den Eshof and
 * Hochbruck, SIAM J. Sci. Comput. 27, 2006). That number is infinite if κ is too near the imaginary axis. */
enum { RESOLVENT_RATIO = 24 };
double resolvent_terms(double complex kappa);
void resolvent_coefficients(double complex *c, int count, double complex kappa);
