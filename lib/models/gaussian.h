/* A Gaussian target of Hamiltonian Monte Carlo, with the identity for its mass matrix. Along its principal
 * axes it is a set of oscillators, H = Σ (p² + ω² q²) / 2. A is the drift and B the kick. */
#pragma once

#include <stddef.h>

#include "lib/models/equation.h"

enum { MAX_FREQUENCY_BYTES = 1 << 24 };

typedef struct {
    int count; /* 0 before it has been read */
    double *frequencies;
} gaussian;

/* Numbers between blanks, commas or brackets, where # begins a comment; or a vector in NumPy's format. */
bool gaussian_read_frequencies(gaussian *g, const char *bytes, size_t size, fault *why);

/* A matrix in any format of matrix_file.h. Its eigenvalues are 1/ω². */
bool gaussian_read_covariance(gaussian *g, const char *bytes, size_t size, fault *why);

/* Safe on a zeroed one, and after a failure. */
void gaussian_clear(gaussian *g);

/* The equation refers to the Gaussian. Its interval is a quarter of the slowest period, after which that axis
 * has forgotten its start. */
void gaussian_describe(equation_type *type, gaussian *g);
