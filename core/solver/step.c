#include "core/solver/step.h"

/* Keeps the normal matrix positive definite under rounding when the rows are dependent or too few. */
static const double RELATIVE_DAMPING_FLOOR = 1e-14;

/* A violated bound counts as a condition of this squared weight. */
static const double BOUND_WEIGHT = 1;

/* Sixteen sums and their eight factors stay in registers. */
enum { BLOCK = 4 };

/* The lower triangle of the Hermitian matrix, with the conjugated right-hand side as row n. */
typedef struct {
    tape *t;
    int n;
    tape_complex *entries;
} normal_equations;

static tape_complex *at(const normal_equations *m, int i, int j) {
    return &m->entries[i * m->n + j];
}

static tape_complex add_conjugate_product(tape *t, tape_complex sum, tape_complex a, tape_complex b,
                                          bool is_real) {
    tape_complex result = tape_add_product(t, sum, tape_conjugate(a), b);
    return is_real ? tape_from_real(result.re) : result;
}

static void add_rows(normal_equations *m, const equations *e, int first, int count, int block) {
    const int n = m->n;
    for (int i0 = 0; i0 <= n; i0 += block)
        for (int j0 = 0; j0 <= i0; j0 += block)
            for (int r = first; r < first + count; r++) {
                const tape_complex *row = e->jacobian + (size_t)r * n;
                for (int i = i0; i < i0 + block && i <= n; i++)
                    for (int j = j0; j < j0 + block && j <= i && j < n; j++)
                        *at(m, i, j) = add_conjugate_product(m->t, *at(m, i, j), i < n ? row[i] : e->value[r],
                                                             row[j], i == j);
            }
}

static tape_real sum_of_squares(tape *t, const tape_complex *values, int count) {
    tape_real sums[2] = {TAPE_ZERO, TAPE_ZERO};
    for (int i = 0; i < count; i++)
        sums[i % 2] = tape_add_square(t, sums[i % 2], values[i]);
    return tape_fma(t, sums[0], sums[1], TAPE_ONE);
}

/* In a complex class the imaginary part of a flow past its bound is damped too. That keeps the matrix
 * Hermitian and moves no fixed point. */
static tape_real add_bounds(normal_equations *m, const problem *p, const tape_complex *flows, tape_real sum) {
    const class_goal *goal = &p->spec.worker.goal;
    const bool tight = goal->max_coefficient < DEFAULT_MAX_COEFFICIENT / 2;
    const double lowest = fmax(goal->min_real_part, tight ? -goal->max_coefficient : -INFINITY);
    tape *t = m->t;
    for (int k = 0; isfinite(lowest) && k < p->bounded_count; k++) {
        const double *row = p->map + p->bounded[k] * m->n;
        const tape_real x = flows[p->bounded[k]].re;
        tape_real allowed = tape_apply(t, TAPE_MAX, x, tape_constant(t, lowest, 1));
        if (tight)
            allowed = tape_apply(t, TAPE_MIN, allowed, tape_constant(t, goal->max_coefficient, 1));
        const tape_real excess = tape_fma(t, x, -allowed, TAPE_ONE),
                        square = tape_fma(t, TAPE_ZERO, excess, excess);
        const tape_real active =
            tape_apply(t, TAPE_MIN, tape_fma(t, TAPE_ZERO, square, tape_constant(t, 1e100, 1)), TAPE_ONE);
        sum = tape_fma(t, sum, square, tape_constant(t, BOUND_WEIGHT, 1));
        for (int i = 0; i <= m->n; i++)
            for (int j = 0; j <= i && j < m->n; j++)
                *at(m, i, j) = tape_add_scaled(t, *at(m, i, j), tape_from_real(i < m->n ? active : excess),
                                               BOUND_WEIGHT * row[j] * (i < m->n ? row[i] : 1), 1);
    }
    return sum;
}

/* Lengths count each unit once, the dependent ones too, so that no unit is special. A gradient's unit is tied
 * to no other, and gamma counts little. */
static double inner_product(const problem *p, const int *unit_of, int i, int j) {
    const int split = p->ties[0].parameters;
    const double own_weight = p->schemes == 2 ? 0x1p-8 : 1;
    if (unit_of[i] < 0 || unit_of[j] < 0)
        return i == j ? own_weight : 0;
    const ties *tied = &p->ties[i >= split];
    const int sum = tied->unit[unit_of[i]].sum;
    if ((i >= split) != (j >= split) || tied->unit[unit_of[j]].sum != sum)
        return 0;
    if (tied->dependent[sum] < 0)
        return i == j;
    const double dependent = tied->unit[tied->dependent[sum]].weight;
    return (i == j) + tied->unit[unit_of[i]].weight * tied->unit[unit_of[j]].weight / (dependent * dependent);
}

static void find_units(int *unit_of, const problem *p) {
    for (int j = 0; j < p->parameters; j++)
        unit_of[j] = -1;
    for (int k = 0; k < p->schemes; k++)
        for (int u = 0; u < p->ties[k].units; u++)
            if (p->ties[k].unit[u].parameter >= 0)
                unit_of[k * p->ties[0].parameters + p->ties[k].unit[u].parameter] = u;
}

static tape_real squared_length(tape *t, const problem *p, const int *unit_of, const tape_complex *step) {
    tape_complex parts[MAX_UNKNOWNS + 2 * MAX_OPERATORS] = {0}, *dependent = parts + p->parameters;
    for (int j = 0; j < p->parameters; j++) {
        parts[j] = unit_of[j] < 0 && p->schemes == 2 ? tape_scale(t, step[j], 1, 16) : step[j];
        if (unit_of[j] < 0 || p->spec.worker.is_processor)
            continue;
        const int k = j >= p->ties[0].parameters, sum = p->ties[k].unit[unit_of[j]].sum;
        tape_complex *total = &dependent[k * MAX_OPERATORS + sum];
        *total = tape_add_scaled(t, *total, step[j], p->ties[k].unit[unit_of[j]].weight,
                                 p->ties[k].unit[p->ties[k].dependent[sum]].weight);
    }
    return sum_of_squares(t, parts, p->parameters + 2 * MAX_OPERATORS);
}

/* Factors column by column into L D Lᴴ; the forward substitution happens in row n. */
static void solve(tape_complex *x, normal_equations *m) {
    const int n = m->n;
    tape *t = m->t;
    tape_real inverse[MAX_UNKNOWNS];
    for (int j = 0; j < n; j++) {
        for (int k = 0; k < j; k++) {
            const tape_complex l = tape_product(t, *at(m, j, k), tape_from_real(-inverse[k]));
            for (int i = j; i <= n; i++)
                *at(m, i, j) = add_conjugate_product(t, *at(m, i, j), l, *at(m, i, k), i == j);
        }
        inverse[j] = tape_apply(t, TAPE_DIVIDE, TAPE_ONE, at(m, j, j)->re);
    }
    for (int j = 0; j < n; j++)
        x[j] = tape_conjugate(*at(m, n, j));
    for (int i = n - 1; i >= 0; i--) {
        x[i] = tape_product(t, x[i], tape_from_real(inverse[i]));
        for (int j = i - 1; j >= 0; j--)
            x[j] = add_conjugate_product(t, x[j], *at(m, i, j), tape_negate(x[i]), false);
    }
}

int step_emit(tape_real *outputs, tape *t, const problem *p, const problem_tape *recorded, bool penalty,
              arena *scratch) {
    const equations *e = &recorded->rows;
    const int n = p->parameters, block = p->parts == 2 ? BLOCK - 1 : BLOCK;
    const tape_real mu = tape_input(t), damping = tape_input(t), cap = tape_input(t);
    normal_equations m = {t, n, ARENA_NEW(scratch, tape_complex, (n + 1) * n)};
    if (!m.entries)
        return 0;
    tape_real errors = TAPE_ZERO;
    if (penalty) {
        errors = sum_of_squares(t, e->value + e->conditions, e->errors);
        add_rows(&m, e, e->conditions, e->errors, block);
        for (int i = 0; i < (n + 1) * n; i++)
            m.entries[i] = tape_product(t, m.entries[i], tape_from_real(mu));
    }
    const tape_real conditions =
        add_bounds(&m, p, recorded->flows, sum_of_squares(t, e->value, e->conditions));
    add_rows(&m, e, 0, e->conditions, block);

    int unit_of[MAX_UNKNOWNS];
    tape_real trace = TAPE_ONE;
    find_units(unit_of, p);
    for (int j = 0; j < n; j++)
        trace = tape_fma(t, trace, at(&m, j, j)->re, TAPE_ONE);
    const tape_real delta = tape_fma(t, tape_fma(t, TAPE_ZERO, damping, tape_fma(t, conditions, mu, errors)),
                                     trace, tape_constant(t, RELATIVE_DAMPING_FLOOR, 1));
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            *at(&m, i, j) =
                tape_add_scaled(t, *at(&m, i, j), tape_from_real(delta), inner_product(p, unit_of, i, j), 1);

    tape_complex step[MAX_UNKNOWNS] = {0};
    solve(step, &m);
    const tape_real length = tape_apply(t, TAPE_SQRT, squared_length(t, p, unit_of, step), TAPE_ZERO);
    const tape_real scale = tape_apply(t, TAPE_MIN, tape_apply(t, TAPE_DIVIDE, cap, length), TAPE_ONE);
    for (int j = 0; j < p->unknowns; j++) {
        const tape_complex s = step[j / p->parts];
        outputs[j] = tape_fma(t, recorded->unknowns[j], -scale, j % p->parts ? s.im : s.re);
    }
    outputs[p->unknowns + STEP_CONDITIONS] = conditions;
    outputs[p->unknowns + STEP_ERRORS] = errors;
    outputs[p->unknowns + STEP_LENGTH] = length;
    return p->unknowns + STEP_OUTPUTS;
}
