#include "core/exact/fit.h"

#include <string.h>

#include "core/support/linear.h"

/* A row may keep this share of what rounding could put in it. That covers the terms of second order. */
static const double LEFTOVER = 0.02;

/* A row may be stationary at the table, and still gets a tolerance to divide by. */
static const double LEAST_SLOPE = 1e-6;

bool fit_init(fit *m, int numbers, int room, bool by_rows) {
    const size_t side = 2 * (size_t)(by_rows ? room : numbers);
    *m = (fit){.numbers = numbers, .room = room, .by_rows = by_rows, .balls = _arb_vec_init(2 * room + 1)};
    m->jacobian = ARENA_NEW(&m->memory, double complex, (size_t)room *numbers);
    m->residual = ARENA_NEW(&m->memory, double complex, room);
    m->matrix = ARENA_NEW(&m->memory, double, side *side);
    m->factor = ARENA_NEW(&m->memory, double, side *side);
    m->rhs = ARENA_NEW(&m->memory, double, side);
    m->solution = ARENA_NEW(&m->memory, double, side);
    m->row = ARENA_NEW(&m->memory, double, side);
    m->change = ARENA_NEW(&m->memory, double complex, numbers);
    m->even = ARENA_NEW(&m->memory, double, numbers);
    m->allowed = ARENA_NEW(&m->memory, double, room);
    for (int f = 0; m->even && f < numbers; f++)
        m->even[f] = 1;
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

/* An entry of the real form of the matrix J·u/η, where each number and each row has two parts. */
static double scaled_entry(const fit *m, const double *u, int row, int row_part, int number,
                           int number_part) {
    const double complex d = m->jacobian[(size_t)row * m->numbers + number] * u[number] / m->allowed[row];
    if (row_part == number_part)
        return creal(d);
    return row_part ? cimag(d) : -cimag(d);
}

static void add_outer_product(const fit *m, int n) {
    for (int j = 0; j < n; j++)
        if (m->row[j] != 0)
            add_multiple(m->matrix + (size_t)j * n, m->row[j], m->row, j + 1);
}

/* With M that matrix and s = -r/η, δ/u = (MᵀM + 1)⁻¹Mᵀs. */
static bool solve_by_numbers(const fit *m, const double *u) {
    const int n = 2 * m->numbers;
    memset(m->matrix, 0, sizeof *m->matrix * n * n);
    memset(m->rhs, 0, sizeof *m->rhs * n);
    for (int i = 0; i < 2 * m->rows; i++) {
        for (int j = 0; j < n; j++)
            m->row[j] = scaled_entry(m, u, i / 2, i % 2, j / 2, j % 2);
        add_outer_product(m, n);
        add_multiple(m->rhs, -((const double *)m->residual)[i] / m->allowed[i / 2], m->row, n);
    }
    return cholesky_solve((double *)m->change, m->matrix, 1, m->rhs, n, m->factor);
}

/* The same is Mᵀ(MMᵀ + 1)⁻¹s. A real table needs no imaginary parts. */
static bool solve_by_rows(const fit *m, const double *u) {
    int parts = 1;
    for (size_t k = 0; k < (size_t)m->rows * m->numbers; k++)
        parts = cimag(m->jacobian[k]) != 0 || cimag(m->residual[k % m->rows]) != 0 ? 2 : parts;
    const int n = parts * m->rows;
    memset(m->matrix, 0, sizeof *m->matrix * n * n);
    memset(m->change, 0, sizeof *m->change * m->numbers);
    for (int i = 0; i < n; i++)
        m->rhs[i] = -((const double *)(m->residual + i / parts))[i % parts] / m->allowed[i / parts];
    for (int pass = 0; pass < 2; pass++) {
        for (int j = 0; j < parts * m->numbers; j++) {
            for (int i = 0; i < n; i++)
                m->row[i] = scaled_entry(m, u, i / parts, i % parts, j / parts, j % parts);
            if (pass)
                ((double *)(m->change + j / parts))[j % parts] = dot(m->row, m->solution, n);
            else
                add_outer_product(m, n);
        }
        if (!pass && !cholesky_solve(m->solution, m->matrix, 1, m->rhs, n, m->factor))
            return false;
    }
    return true;
}

/* Minimizes Σ|δ/u|² + Σ|(r + Jδ)/η|². Returns the least value, and in *largest the largest change, counting
 * what is left in a row as the change that would remove it. Both are in the scale of the residuals. */
static double least_change(double *largest, const fit *m, const double *u) {
    double complex *delta = m->change;
    double widest = 0;
    *largest = INFINITY;
    for (int i = 0; i < m->rows; i++)
        m->allowed[i] = LEFTOVER * row_tolerance(m, i, u);
    if (!(m->by_rows ? solve_by_rows : solve_by_numbers)(m, u))
        return INFINITY;
    double sum = dot((const double *)delta, (const double *)delta, 2 * m->numbers);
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
    double largest;
    if (m->exact)
        return given;
    least_change(&largest, m, m->even);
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
