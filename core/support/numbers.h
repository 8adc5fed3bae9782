/* Small arithmetic that every module uses. */
#pragma once

#include <complex.h>
#include <math.h>

/* FLINT uses this name for parameters. */
#undef I

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof(__typeof__(*(array)))))

static inline int min_int(int a, int b) {
    return a < b ? a : b;
}

static inline int max_int(int a, int b) {
    return a > b ? a : b;
}

/* For sorting: -1, 0 or 1. */
static inline int compare_numbers(double a, double b) {
    return (a > b) - (a < b);
}

/* Exact up to 22!. */
static inline double factorial(int n) {
    double product = 1;
    while (n > 1)
        product *= n--;
    return product;
}

static inline double complex make_complex(double re, double im) {
    return __builtin_complex(re, im);
}

static inline double complex times_i(double complex x) {
    return make_complex(-cimag(x), creal(x));
}

static inline double squared_modulus(double complex x) {
    return creal(x) * creal(x) + cimag(x) * cimag(x);
}

static inline double modulus(double complex x) {
    return cimag(x) == 0 ? fabs(creal(x)) : sqrt(squared_modulus(x));
}

/* Unlike fmax, this keeps a NaN, so that a tolerance check on the result fails. */
static inline double larger(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

static inline double dot(const double *x, const double *y, int n) {
    double sum[4] = {0};
    int i = 0;
    for (; i + 4 <= n; i += 4)
        for (int k = 0; k < 4; k++)
            sum[k] += x[i + k] * y[i + k];
    for (; i < n; i++)
        sum[0] += x[i] * y[i];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static inline double norm(const double *x, int n) {
    return sqrt(dot(x, x, n));
}

/* y += a x */
static inline void add_multiple(double *restrict y, double a, const double *restrict x, int n) {
    for (int i = 0; i < n; i++)
        y[i] += a * x[i];
}
