#include "core/exact/fit.h"

#include <string.h>

#include "core/support/linear.h"

/* A row may keep this share of what rounding could put in it. That covers the terms of second order. */
static const double LEFTOVER = 0.02;

/* A row may be stationary at the table, and still gets a tolerance to divide by. */
static const double LEAST_SLOPE = 1e-6;

/* A kernel and a processor, each with gradients. */
enum { MAX_NUMBERS = 4 * MAX_FLOWS };

bool fit_init(fit *m, int numbers, int room) {
    *m = (fit){.numbers = numbers, .room = room, .balls = _arb_vec_init(2 * room + 1)};
    m->jacobian = ARENA_NEW(&m->memory, double complex, (size_t)room *numbers);
    m->residual = ARENA_NEW(&m->memory, double complex, room);
    m->matrix = ARENA_NEW(&m->memory, double, 4 * numbers * numbers);
    m->factor = ARENA_NEW(&m->memory, double, 4 * numbers * numbers);
    return !m->memory.failed;
}

void fit_clear(fit *m) {
    if (m->balls)
        _arb_vec_clear(m->balls, 2 * m->room + 1);
    arena_clear(&m->memory);
}

void fit_prepare(fit *m) {
    m->exact = true;
    m->exponent = -(slong)8 * MAX_DIGITS;
    for (int i = 0; i < 2 * m->rows; i++)
        if (!arb_contains_zero(m->balls + i)) {
            m->exact = false;
            m->exponent = FLINT_MAX(m->exponent, arf_abs_bound_lt_2exp_si(arb_midref(m->balls + i)));
        }
    arb_t scaled;
    arb_init(scaled);
    for (int i = 0; i < 2 * m->rows; i++) {
        arb_mul_2exp_si(scaled, m->balls + i, -m->exponent);
        ((double *)m->residual)[i] = arb_contains_zero(scaled) ? 0 : ball_value(scaled);
    }
    arb_clear(scaled);
}

static double row_tolerance(const fit *m, int row, const double *uncertainty) {
    double sum = LEAST_SLOPE * uncertainty[0];
    for (int f = 0; f < m->numbers; f++)
        sum += modulus(m->jacobian[(size_t)row * m->numbers + f]) * uncertainty[f];
    return sum;
}

/* Minimizes Σ|δ/u|² + Σ|(r + Jδ)/η|². Returns the least value, and in *largest the largest change, counting
 * what is left in a row as the change that would remove it. Both are in the scale of the residuals. */
static double least_change(double *largest, const fit *m, const double *u) {
    const int n = 2 * m->numbers;
    double rhs[2 * MAX_NUMBERS] = {0}, change[2 * MAX_NUMBERS], row[2 * MAX_NUMBERS], widest = 0;
    *largest = INFINITY;
    memset(m->matrix, 0, sizeof *m->matrix * n * n);
    for (int i = 0; i < 2 * m->rows; i++) {
        const double eta = LEFTOVER * row_tolerance(m, i / 2, u);
        for (int j = 0; j < n; j++) {
            const double complex d = m->jacobian[(size_t)(i / 2) * m->numbers + j / 2] * u[j / 2] / eta;
            row[j] = i % 2 == j % 2 ? creal(d) : i % 2 ? cimag(d) : -cimag(d);
        }
        for (int j = 0; j < n; j++)
            if (row[j] != 0)
                add_multiple(m->matrix + j * n, row[j], row, j + 1);
        add_multiple(rhs, -((const double *)m->residual)[i] / eta, row, n);
    }
    if (!cholesky_solve(change, m->matrix, 1, rhs, n, m->factor))
        return INFINITY;
    double sum = dot(change, change, n);
    double complex *delta = (double complex *)change;
    *largest = 0;
    for (int f = 0; f < m->numbers; f++) {
        delta[f] *= u[f];
        *largest = larger(*largest, modulus(delta[f]));
        widest = fmax(widest, u[f]);
    }
    for (int i = 0; i < m->rows; i++) {
        double complex left = m->residual[i];
        for (int f = 0; f < m->numbers; f++)
            left += m->jacobian[(size_t)i * m->numbers + f] * delta[f];
        const double share = modulus(left) / row_tolerance(m, i, u);
        sum += share * share / (LEFTOVER * LEFTOVER);
        *largest = larger(*largest, share * widest);
    }
    return sum;
}

bool fit_holds(const fit *m, const double *uncertainty) {
    double largest;
    return m->exact ||
           sqrt(least_change(&largest, m, uncertainty)) * exp2((double)m->exponent) <= sqrt(m->numbers);
}

int fit_digits(const fit *m, int given) {
    double largest, even[MAX_NUMBERS];
    if (m->exact)
        return given;
    for (int i = 0; i < MAX_NUMBERS; i++)
        even[i] = 1;
    least_change(&largest, m, even);
    const double places = -log10(2 * largest) - (double)m->exponent * M_LN2 / M_LN10;
    return places > 0 ? (int)fmin(places, given) : 0;
}

int fit_worst_row(const fit *m, int first, const double *uncertainty) {
    double worst = -1;
    int row = first;
    for (int i = first; i < m->rows && worst <= 1; i++) {
        const double excess = modulus(fit_residual(m, i)) / row_tolerance(m, i, uncertainty);
        if (!(excess <= worst)) {
            worst = isnan(excess) ? INFINITY : excess;
            row = i;
        }
    }
    return row;
}
