#include "lib/models/exponential.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/models/band.h"
#include "lib/models/chebyshev.h"
#include "lib/models/spectrum.h"

/* Work is counted in complex multiply-adds. A term of a series takes a few for each row beside the matrix's
 * own. */
static const double MAX_FLOW_WORK = 2e10, WORK_PER_ROW = 4;

/* Eigenvectors take some 1.5 n³ of work, which about so many flows of a trial share. A flow by them runs
 * through dense rows, where an entry takes a quarter of the time of a sparse matrix's. */
static const double DIAGONALIZING = 1.5, FLOWS_OF_A_TRIAL = 3000, DENSE_WORK = 0.25;

/* Up to this |tA|, Taylor's series cancels no digit, and takes at most 25 terms: 12 and a few for each unit.
 */
static const double TAYLOR_REACH = 2, LEAST_TAYLOR_TERMS = 12, TAYLOR_TERMS_PER_UNIT = 6;
enum { MAX_TAYLOR_TERMS = 200 };

/* A longer series would cancel more than chebyshev_sum allows. */
static const double MAX_POLYNOMIAL_TERMS = 1e5;

/* The factors of a band may take 32 MiB, and those for so many sizes of t are kept. */
static const double MAX_BAND_ENTRIES = 1 << 21;
enum { KEPT_FACTORS = 16 };

/* The resolvent's series leaves room for modes that grow by up to e to this power. */
static const double ALLOWED_GROWTH = 2;

/* The pieces of a flow double again after so many have gone well. A rough state needs small ones only at
 * first, so only after many more do they show what the rest will take. */
enum { SUCCESSES_TO_DOUBLE = 2, TELLING_PIECES = 300 };

/* The norms of so many powers of A, and of the next, bound those of all higher ones. */
enum { BOUNDING_POWER = 4 };

typedef enum { BY_EIGENVECTORS, BY_TAYLOR, BY_POLYNOMIAL, BY_RESOLVENT, METHODS } method;

/* X = 2 (1 - σ (A - shift) / direction)⁻¹ - 1 */
typedef struct {
    int log_sigma;
    double complex shift;
    band_factors *factors; /* NULL if there are none yet */
    int size;
} resolvent;

/* X = (A - edge) / radius + 1 */
typedef struct {
    const matrix *matrix;
    double complex edge, radius;
} segment;

struct exponential {
    const matrix *matrix;
    double norm;              /* that the powers of A grow by */
    double complex mean;      /* of the eigenvalues */
    double complex ends[2];   /* of a segment along which they lie */
    double complex direction; /* in which they decay: 1 for diffusion */
    double highest;           /* a bound on their parts in that direction */
    double complex unit;      /* A / unit is Hermitian; 0 if it has no eigenvectors that we can use */
    spectrum spectrum;
    band_order order;
    resolvent resolvents[KEPT_FACTORS];
    double complex *scratch;
    arena memory;
};

/* For a wave equation or a nilpotent matrix, ‖Aᵖ‖^(1/p) is far below ‖A‖ (Al-Mohy and Higham, SIAM J. Sci.
 * Comput. 33, 2011). The powers of the moduli bound it, and are scaled so that they cannot overflow. */
static double power_norm(const matrix *m, double complex *scratch) {
    const double norm = matrix_norm(m);
    double *now = (double *)scratch, *next = now + m->size, bound = 0;
    for (int i = 0; i < m->size; i++)
        now[i] = 1;
    for (int p = 1; norm > 0 && p <= BOUNDING_POWER + 1; p++) {
        double largest = 0;
        memset(next, 0, sizeof *next * m->size);
        for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
            next[e->row] += cabs(e->value) / norm * now[e->column];
            largest = fmax(largest, next[e->row]);
        }
        memcpy(now, next, sizeof *now * m->size);
        if (p >= BOUNDING_POWER)
            bound = fmax(bound, norm * pow(largest, 1.0 / p));
    }
    return bound;
}

static real_range clipped(real_range r, double norm) {
    return (real_range){fmax(r.lowest, -norm), fmin(r.highest, norm)};
}

/* The segment is the longer axis of a box around the eigenvalues. */
static void locate_eigenvalues(exponential *e) {
    const matrix *m = e->matrix;
    const real_range re = clipped(matrix_range(m, 1), e->norm),
                     im = clipped(matrix_range(m, make_complex(0, 1)), e->norm);
    if (re.highest - re.lowest >= im.highest - im.lowest) {
        e->ends[0] = make_complex(re.lowest, (im.lowest + im.highest) / 2);
        e->ends[1] = make_complex(re.highest, (im.lowest + im.highest) / 2);
    } else {
        e->ends[0] = make_complex((re.lowest + re.highest) / 2, im.lowest);
        e->ends[1] = make_complex((re.lowest + re.highest) / 2, im.highest);
    }
    for (int i = 0; i < m->size; i++)
        e->mean += matrix_at(m, i, i) / m->size;
    e->direction = e->mean == 0 ? 0 : -e->mean / cabs(e->mean);
    e->highest = matrix_range(m, e->direction).highest;
}

exponential *exponential_new(const matrix *m) {
    exponential *e = must_have(calloc(1, sizeof *e));
    e->matrix = m;
    e->scratch = must_have(ARENA_NEW(&e->memory, double complex, CHEBYSHEV_SCRATCH * m->size));
    if (spectrum_of_diagonal(&e->spectrum, m, &e->memory))
        return e;
    e->norm = power_norm(m, e->scratch);
    e->order = band_order_of(m, &e->memory);
    locate_eigenvalues(e);
    if (m->size <= MAX_DIAGONALIZED && matrix_is_hermitian(m, 1))
        e->unit = 1;
    else if (m->size <= MAX_DIAGONALIZED && matrix_is_hermitian(m, make_complex(0, 1)))
        e->unit = make_complex(0, 1);
    return e;
}

void exponential_free(exponential *e) {
    if (!e)
        return;
    for (int k = 0; k < KEPT_FACTORS; k++)
        free(e->resolvents[k].factors);
    arena_clear(&e->memory);
    free(e);
}

static bool is_diagonal(const exponential *e) {
    return e->spectrum.values && !e->spectrum.vectors[0];
}

/* Its edge is the end that grows the most. */
static segment segment_for(const exponential *e, double complex t) {
    const int top = creal(t * (e->ends[1] - e->ends[0])) >= 0;
    return (segment){e->matrix, e->ends[top], (e->ends[top] - e->ends[!top]) / 2};
}

/* Infinite where the method does not apply. */
static double work_of(const exponential *e, method how, double complex t) {
    const double n = e->matrix->size, size = cabs(t) * e->norm, term = e->matrix->count + WORK_PER_ROW * n,
                 band = band_entries(&e->order, e->matrix->size);
    switch (how) {
    case BY_EIGENVECTORS:
        if (e->unit == 0)
            return INFINITY;
        return n * n *
               (DENSE_WORK * spectrum_live_share(creal(t * e->direction) * e->norm) +
                DIAGONALIZING * n / FLOWS_OF_A_TRIAL);
    case BY_TAYLOR:
        return size <= TAYLOR_REACH ? (LEAST_TAYLOR_TERMS + TAYLOR_TERMS_PER_UNIT * size) * term : INFINITY;
    case BY_POLYNOMIAL:
        return size <= TAYLOR_REACH ? INFINITY : polynomial_terms(t * segment_for(e, t).radius) * term;
    default:
        if (size <= TAYLOR_REACH || band > MAX_BAND_ENTRIES)
            return INFINITY;
        return resolvent_terms(t * e->direction) * (band + 2 * WORK_PER_ROW * n);
    }
}

static method cheapest_method(const exponential *e, double complex t) {
    method best = BY_TAYLOR;
    for (method how = 0; how < METHODS; how++)
        if (work_of(e, how, t) < work_of(e, best, t))
            best = how;
    return best;
}

static bool flow_by_eigenvectors(exponential *e, double complex t, double complex *u) {
    if (!e->spectrum.values && !spectrum_of_hermitian(&e->spectrum, e->matrix, e->unit, &e->memory)) {
        e->unit = 0;
        return false;
    }
    spectrum_apply(u, &e->spectrum, t, e->scratch);
    return true;
}

/* The first terms of a matrix that is not normal may rise and fall, so it takes two small ones to end the
 * sum. */
static bool flow_by_taylor(exponential *e, double complex t, double complex *u) {
    const int n = e->matrix->size;
    const double negligible = DBL_EPSILON / 16 * largest_entry(u, n);
    double complex *term = e->scratch, *next = term + n, *change = next + n;
    memcpy(term, u, sizeof *u * n);
    memset(change, 0, sizeof *u * n);
    for (int k = 1, small_terms = 0; small_terms < 2 && k <= MAX_TAYLOR_TERMS; k++) {
        matrix_apply(next, e->matrix, term);
        for (int i = 0; i < n; i++) {
            term[i] = product(t / k, next[i]);
            change[i] += term[i];
        }
        small_terms = largest_entry(term, n) <= negligible ? small_terms + 1 : 0;
    }
    for (int i = 0; i < n; i++)
        u[i] += change[i];
    return true;
}

/* The series is that of exp(t (A - shift)). */
static bool flow_by_series(exponential *e, chebyshev_operator x, double complex *coefficients, int count,
                           double complex t_shift, double complex *u) {
    x.size = e->matrix->size;
    x.scratch = e->scratch;
    const bool converged = chebyshev_sum(u, &x, coefficients, count);
    const double complex factor = cexp(t_shift);
    for (int i = 0; converged && i < x.size; i++)
        u[i] = product(factor, u[i]);
    free(coefficients);
    return converged;
}

static void apply_segment(double complex *y, void *data, const double complex *x) {
    const segment *s = data;
    const double complex reciprocal = 1 / s->radius;
    matrix_apply(y, s->matrix, x);
    for (int i = 0; i < s->matrix->size; i++)
        y[i] = product(y[i] - product(s->edge, x[i]), reciprocal) + x[i];
}

static bool flow_by_polynomial(exponential *e, double complex t, double complex *u) {
    segment s = segment_for(e, t);
    const double terms = polynomial_terms(t * s.radius);
    if (!(terms <= MAX_POLYNOMIAL_TERMS))
        return false;
    double complex *c = must_have(malloc(sizeof *c * (size_t)terms));
    polynomial_coefficients(c, (int)terms, t * s.radius);
    return flow_by_series(e, (chebyshev_operator){apply_segment, &s}, c, (int)terms, t * s.edge, u);
}

static void apply_resolvent(double complex *y, void *data, const double complex *x) {
    const resolvent *r = data;
    band_solve(y, r->factors, x);
    for (int i = 0; i < r->size; i++)
        y[i] = 2 * y[i] - x[i];
}

/* σ is a power of 2, so that the flows of a run share a few factorizations. */
static resolvent *resolvent_for(exponential *e, double complex t) {
    const int log_sigma = (int)lround(log2(cabs(t) / RESOLVENT_RATIO));
    resolvent *r = &e->resolvents[(unsigned)log_sigma % KEPT_FACTORS];
    if (r->factors && r->log_sigma == log_sigma)
        return r;
    const double sigma = ldexp(1, log_sigma),
                 shift = fmin(e->highest, ALLOWED_GROWTH / (RESOLVENT_RATIO * sigma));
    free(r->factors);
    *r = (resolvent){.log_sigma = log_sigma, .shift = shift * e->direction, .size = e->matrix->size};
    r->factors = band_factor(e->matrix, &e->order, 1 + sigma * shift, -sigma / e->direction);
    return r;
}

static bool flow_by_resolvent(exponential *e, double complex t, double complex *u) {
    resolvent *r = resolvent_for(e, t);
    if (!r->factors)
        return false;
    const double complex kappa = t * e->direction / ldexp(1, r->log_sigma);
    const int terms = (int)resolvent_terms(t * e->direction);
    double complex *c = must_have(malloc(sizeof *c * terms));
    resolvent_coefficients(c, terms, kappa);
    return flow_by_series(e, (chebyshev_operator){apply_resolvent, r}, c, terms, t * r->shift, u);
}

static bool refuse_as_stiff(const exponential *e, double complex t, fault *why) {
    return REFUSE(
        why,
        "the flow over the time %.3g is beyond the limit of %.0e multiplications, since the time and the "
        "matrix's norm multiply to %.2g. That product may be large for diffusion, and for a Hermitian or "
        "skew-Hermitian matrix of a size up to %d. Shorten --t-end, or write the flows as a --model",
        cabs(t), MAX_FLOW_WORK, cabs(t) * e->norm, MAX_DIAGONALIZED);
}

/* Some eigenvalue grows at least as fast as their mean. */
static bool must_overflow(const exponential *e, double complex t) {
    return creal(t * e->mean) > 2 * log(DBL_MAX);
}

bool exponential_is_feasible(exponential *e, double complex t, fault *why) {
    return is_diagonal(e) || must_overflow(e, t) || work_of(e, cheapest_method(e, t), t) <= MAX_FLOW_WORK ||
           refuse_as_stiff(e, t, why);
}

/* The pieces are powers of 2 of the time, so they add up exactly. */
static bool flow_in_pieces(exponential *e, double complex t, double complex *u, fault *why) {
    static bool (*const flows[METHODS])(exponential *, double complex,
                                        double complex *) = {[BY_EIGENVECTORS] = flow_by_eigenvectors,
                                                             [BY_TAYLOR] = flow_by_taylor,
                                                             [BY_POLYNOMIAL] = flow_by_polynomial,
                                                             [BY_RESOLVENT] = flow_by_resolvent};
    double left = 1, piece = 1, spent = 0;
    int successes = 0;
    for (int tried = 0; left > 0 && isnormal(largest_entry(u, e->matrix->size)); tried++) {
        piece = fmin(piece, left);
        const method how = cheapest_method(e, piece * t);
        const double work = work_of(e, how, piece * t),
                     ahead = tried < TELLING_PIECES ? 0 : work * left / piece;
        spent += work;
        if (!(spent + ahead <= MAX_FLOW_WORK))
            return refuse_as_stiff(e, t, why);
        if (!flows[how](e, piece * t, u)) {
            piece /= 2;
            successes = 0;
            continue;
        }
        left -= piece;
        successes++;
        piece *= successes % SUCCESSES_TO_DOUBLE ? 1 : 2;
    }
    return true;
}

bool exponential_apply(exponential *e, double complex t, double complex *u, fault *why) {
    const int n = e->matrix->size;
    const bool overflows = !isfinite(creal(u[0])) || must_overflow(e, t);
    if (!overflows && is_diagonal(e))
        spectrum_apply(u, &e->spectrum, t, e->scratch);
    else if (!overflows && !flow_in_pieces(e, t, u, why))
        return false;
    if (overflows || !isfinite(largest_entry(u, n)))
        for (int i = 0; i < n; i++)
            u[i] = INFINITY;
    return true;
}
