#include "lib/models/spectrum.h"

#include <stdlib.h>

#include "lib/base/memory.h"
#include "lib/models/lapack.h"

/* A mode that decays by this exponent more than the slowest is below the rounding of the result. */
static const double DEAD = 42;

enum { RE, IM };

bool spectrum_of_diagonal(spectrum *s, const matrix *m, arena *memory) {
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++)
        if (e->row != e->column)
            return false;
    *s = (spectrum){.size = m->size, .values = must_have(ARENA_NEW(memory, double complex, m->size))};
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++)
        s->values[e->row] = e->value;
    return true;
}

/* In place, from the parts of the matrix to those of its eigenvectors. */
static bool diagonalize(double *parts[2], double *values, int n) {
    const size_t count = (size_t)n * n;
    if (!parts[IM])
        return !LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, parts[RE], n, values);
    double complex *whole = must_have(malloc(sizeof *whole * (count + 1)));
    for (size_t k = 0; k < count; k++)
        whole[k] = make_complex(parts[RE][k], parts[IM][k]);
    const bool done = !LAPACKE_zheevd(LAPACK_COL_MAJOR, 'V', 'L', n, whole, n, values);
    for (size_t k = 0; k < count; k++) {
        parts[RE][k] = creal(whole[k]);
        parts[IM][k] = cimag(whole[k]);
    }
    free(whole);
    return done;
}

bool spectrum_of_hermitian(spectrum *s, const matrix *m, double complex unit, arena *memory) {
    const int n = m->size;
    const size_t count = (size_t)n * n;
    double *parts[2] = {must_have(ARENA_NEW(memory, double, count))},
           *values = must_have(ARENA_NEW(memory, double, n));
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        const double complex x = e->value * conj(unit);
        const size_t place = (size_t)e->column * n + e->row;
        if (cimag(x) != 0 && !parts[IM])
            parts[IM] = must_have(ARENA_NEW(memory, double, count));
        parts[RE][place] = creal(x);
        if (parts[IM])
            parts[IM][place] = cimag(x);
    }
    if (!diagonalize(parts, values, n))
        return false;
    *s = (spectrum){n, must_have(ARENA_NEW(memory, double complex, n)), {parts[RE], parts[IM]}};
    for (int i = 0; i < n; i++)
        s->values[i] = unit * values[i];
    return true;
}

/* exp(x) - 1, with no cancellation for a small x. */
static double complex exp_less_one(double complex x) {
    if (cimag(x) == 0)
        return expm1(creal(x));
    return modulus(x) < 1 ? 2 * cexp(x / 2) * csinh(x / 2) : cexp(x) - 1;
}

static void apply_diagonal(double complex *u, const spectrum *s, double complex t) {
    for (int i = 0; i < s->size; i++) {
        const double complex x = product(t, s->values[i]);
        u[i] = modulus(x) < 1 ? u[i] + product(u[i], exp_less_one(x)) : product(u[i], cexp(x));
    }
}

/* y += a x, in blocks that the compiler turns into vector instructions. */
static void add_in_blocks(double *restrict y, double a, const double *restrict x, int n) {
    enum { BLOCK = 8 };
    int i = 0;
    for (; i + BLOCK <= n; i += BLOCK)
#pragma GCC unroll 8
        for (int k = 0; k < BLOCK; k++)
            y[i + k] += a * x[i + k];
    add_multiple(y + i, a, x + i, n - i);
}

/* The inner product of eigenvector k with a state, whose imaginary parts may be NULL. */
static double complex share_of(const spectrum *s, int k, double *const state[2]) {
    const int n = s->size;
    double sums[2][2] = {{0}};
    for (int own = RE; own <= IM && s->vectors[own]; own++)
        for (int theirs = RE; theirs <= IM && state[theirs]; theirs++)
            sums[own][theirs] = dot(s->vectors[own] + (size_t)k * n, state[theirs], n);
    return make_complex(sums[RE][RE] + sums[IM][IM], sums[RE][IM] - sums[IM][RE]);
}

static void add_eigenvector(double *const sum[2], const spectrum *s, int k, double complex share) {
    const double factors[2][2] = {[RE] = {creal(share), cimag(share)}, [IM] = {-cimag(share), creal(share)}};
    for (int own = RE; own <= IM && s->vectors[own]; own++)
        for (int part = RE; part <= IM; part++)
            if (factors[own][part] != 0)
                add_in_blocks(sum[part], factors[own][part], s->vectors[own] + (size_t)k * s->size, s->size);
}

/* Only the change is built up from the modes, so that the vectors' rounding does not pile up over the flows.
 * Where modes die or all decay, the result itself is, from those that live: it may be far below the state's
 * rounding. */
void spectrum_apply(double complex *u, const spectrum *s, double complex t, double complex *scratch) {
    const int n = s->size;
    if (!s->vectors[RE]) {
        apply_diagonal(u, s, t);
        return;
    }
    double *state[2] = {(double *)scratch, (double *)scratch + n}, *const sum[2] = {state[IM] + n,
                                                                                    state[IM] + 2 * n};
    const double first = creal(t * s->values[0]), last = creal(t * s->values[n - 1]),
                 slowest = fmax(first, last);
    const bool builds_result = slowest < -1 || fabs(first - last) > DEAD;
    bool is_real = true;
    for (int i = 0; i < n; i++) {
        state[RE][i] = creal(u[i]);
        state[IM][i] = cimag(u[i]);
        sum[RE][i] = sum[IM][i] = 0;
        is_real &= cimag(u[i]) == 0;
    }
    state[IM] = is_real ? NULL : state[IM];
    for (int k = 0; k < n; k++) {
        const double complex x = product(t, s->values[k]);
        if (!builds_result || creal(x) > fmin(slowest, 0) - DEAD)
            add_eigenvector(sum, s, k,
                            product(share_of(s, k, state), builds_result ? cexp(x) : exp_less_one(x)));
    }
    for (int i = 0; i < n; i++)
        u[i] = (builds_result ? 0 : u[i]) + make_complex(sum[RE][i], sum[IM][i]);
}

/* On a line, the rates of decay grow as the squares. */
double spectrum_live_share(double decay) {
    return decay > DEAD ? sqrt(DEAD / decay) : 1;
}
