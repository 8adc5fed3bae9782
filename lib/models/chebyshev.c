#include "lib/models/chebyshev.h"

#include <float.h>
#include <string.h>

#include "lib/models/matrix.h"

/* A term is negligible at a few roundings of the state, since computed coefficients are no better. */
static const double NEGLIGIBLE = 4 * DBL_EPSILON;

/* The terms may add up to this many times the result, which costs it three digits. */
static const double MOST_CANCELLATION = 1e3;

/* A term this far above the state shows that the series diverges. */
static const double DIVERGENCE = 1e6;

/* -log(DBL_EPSILON), and terms to spare for an operator that is not normal. */
static const double DECAY = 37, SPARE_TERMS = 30;

/* The coefficients of the resolvent's series are sums over so many nodes. For a real κ they are negligible
 * after 40 terms, and the rest are spare. */
enum { NODES = 256, REAL_RESOLVENT_TERMS = 60 };

/* One small term may be a zero of the coefficients, so it takes two in a row to end the sum. */
bool chebyshev_sum(double complex *u, const chebyshev_operator *x, const double complex *c, int count) {
    const int n = x->size;
    double complex *sum = x->scratch, *before = sum + n, *now = before + n, *next = now + n;
    const double start = largest_entry(u, n);
    double total = modulus(c[0]) * start;
    int small_terms = 0;
    for (int i = 0; i < n; i++) {
        sum[i] = product(c[0], u[i]);
        now[i] = u[i];
    }
    for (int k = 1; k < count && small_terms < 2 && total <= DIVERGENCE * start; k++) {
        x->apply(next, x->data, now);
        for (int i = 0; i < n; i++) {
            next[i] = k == 1 ? next[i] : 2 * next[i] - before[i];
            sum[i] += product(c[k], next[i]);
        }
        const double term = modulus(c[k]) * largest_entry(next, n);
        total += term;
        small_terms = term <= NEGLIGIBLE * start ? small_terms + 1 : 0;
        double complex *spare = before;
        before = now;
        now = next;
        next = spare;
    }
    if (small_terms < 2 || !(fmax(total, start) <= MOST_CANCELLATION * largest_entry(sum, n)))
        return false;
    memcpy(u, sum, sizeof *u * n);
    return true;
}

/* The Bessel function Iₖ(z) falls as exp(-k² Re(1/2z)) while k is below |z|, and faster from a few |z|^⅓
 * beyond. */
double polynomial_terms(double complex z) {
    const double by_decay = sqrt(2 * DECAY / fabs(creal(1 / z))), by_size = cabs(z) + 12 * cbrt(cabs(z));
    return ceil(fmin(by_decay, by_size) + SPARE_TERMS);
}

/* They are 2 Iₖ(z) exp(-z). Miller's backward recurrence gives their ratios, and their sum is 1. */
void polynomial_coefficients(double complex *c, int count, double complex z) {
    double complex ratio = 0, sum = 1;
    for (int k = count - 1; k > 0; k--) {
        ratio = z / (2 * k + z * ratio);
        c[k] = ratio;
    }
    c[0] = 1;
    for (int k = 1; k < count; k++) {
        c[k] *= k == 1 ? 2 : c[k - 1];
        sum += c[k];
    }
    for (int k = 0; k < count; k++)
        c[k] /= sum;
}

/* The series converges more slowly as κ turns from the real axis: in 60 terms at 30°, and in 140 at 60°. */
double resolvent_terms(double complex kappa) {
    const double cosine = creal(kappa) / cabs(kappa), terms = ceil(REAL_RESOLVENT_TERMS / (cosine * cosine));
    return cosine > 0 && terms <= NODES ? terms : INFINITY;
}

/* By Gauss–Chebyshev quadrature. At x = cos θ, (1 - x) / (1 + x) is tan²(θ/2). */
void resolvent_coefficients(double complex *c, int count, double complex kappa) {
    static double cosines[4 * NODES];
    const bool has_cosines = cosines[0] != 0;
    for (int i = 0; !has_cosines && i < COUNT_OF(cosines); i++)
        cosines[i] = cos(M_PI * i / (2 * NODES));
    memset(c, 0, sizeof *c * count);
    for (int node = 1; node < 2 * NODES; node += 2) {
        const double tangent = tan(M_PI * node / (4 * NODES));
        const double complex value = cexp(-kappa * tangent * tangent) * (2.0 / NODES);
        if (modulus(value) < DBL_EPSILON * DBL_EPSILON)
            break;
        for (int k = 0; k < count; k++)
            c[k] += value * cosines[k * node % (4 * NODES)];
    }
    c[0] /= 2;
}
