#include "core/solver/step.h"

/* Keeps the normal matrix positive definite under rounding when the rows are dependent or too few. */
static const double RELATIVE_DAMPING_FLOOR = 1e-14;

/* A step this much shorter than the residual is at a local minimum of the residual, or has run away. */
static const double STUCK = 1e-6;

/* A violated bound counts as a condition of this squared weight. */
static const double BOUND_WEIGHT = 1;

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

/* The entries from row i and column j on, so many each way. */
typedef struct {
    int i, j, size;
} block;

static void add_rows(normal_equations *m, block b, const equations *e, int first, int count) {
    const int n = m->n;
    for (int r = first; r < first + count; r++) {
        const tape_complex *row = e->jacobian + (size_t)r * n;
        for (int i = b.i; i < b.i + b.size && i <= n; i++)
            for (int j = b.j; j < b.j + b.size && j <= i && j < n; j++)
                *at(m, i, j) =
                    add_conjugate_product(m->t, *at(m, i, j), i < n ? row[i] : e->value[r], row[j], i == j);
    }
}

static void scale_block(normal_equations *m, block b, tape_real weight) {
    for (int i = b.i; i < b.i + b.size && i <= m->n; i++)
        for (int j = b.j; j < b.j + b.size && j <= i && j < m->n; j++)
            *at(m, i, j) = tape_product(m->t, *at(m, i, j), tape_from_real(weight));
}

/* The largest block whose sums stay in registers, with the factors of one side and one of the other. The sums
 * do not depend on it. */
static int block_size(int parts, int registers) {
    int size = 1;
    while (parts * ((size + 1) * (size + 2) + 1) <= registers)
        size++;
    return size;
}

static void form_normal_equations(normal_equations *m, const equations *e, tape_real mu, int size) {
    for (block b = {.size = size}; b.i <= m->n; b.i += size)
        for (b.j = 0; b.j <= b.i; b.j += size) {
            add_rows(m, b, e, e->conditions, e->errors);
            scale_block(m, b, mu);
            add_rows(m, b, e, 0, e->conditions);
        }
}

static tape_real sum_of_squares(tape *t, const tape_complex *values, int count) {
    tape_real sums[2] = {TAPE_ZERO, TAPE_ZERO};
    for (int i = 0; i < count; i++)
        sums[i % 2] = tape_add_square(t, sums[i % 2], values[i]);
    return tape_fma(t, sums[0], sums[1], TAPE_ONE);
}

/* 0 for 0, and 1 for any positive number that matters. */
static tape_real is_positive(tape *t, tape_real x) {
    return tape_apply(t, TAPE_MIN, tape_fma(t, TAPE_ZERO, x, tape_constant(t, 1e100, 1)), TAPE_ONE);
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
        const tape_real active = is_positive(t, square);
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

/* Damps and factors column by column into L D Lᴴ; the forward substitution happens in row n. */
static void solve(tape_complex *x, normal_equations *m, const problem *p, const int *unit_of,
                  tape_real delta) {
    const int n = m->n;
    tape *t = m->t;
    tape_real inverse[MAX_UNKNOWNS];
    for (int j = 0; j < n; j++) {
        for (int i = j; i < n; i++)
            *at(m, i, j) =
                tape_add_scaled(t, *at(m, i, j), tape_from_real(delta), inner_product(p, unit_of, i, j), 1);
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

/* Judging each lane outside the step would take a tenth of a small class's time. A NaN never goes on. */
static void judge(tape_real *out, tape *t, const tape_real *in, tape_real length_squared) {
    const tape_real conditions = out[STEP_CONDITIONS];
    out[STEP_LEAST] = tape_apply(t, TAPE_MIN, in[STEP_LEAST], conditions);
    out[STEP_SINCE] = tape_fma(t, TAPE_ZERO, tape_fma(t, in[STEP_SINCE], TAPE_ONE, TAPE_ONE),
                               is_positive(t, tape_fma(t, conditions, -out[STEP_LEAST], TAPE_ONE)));
    const tape_real margins[] = {
        tape_fma(t, in[STEP_PATIENCE], -out[STEP_SINCE], TAPE_ONE),
        tape_fma(t, conditions, tape_constant(t, -STEP_FEASIBLE, 1), TAPE_ONE),
        tape_fma(t, length_squared, conditions, tape_constant(t, -STUCK * STUCK, 1))};
    out[STEP_GOES_ON] = tape_apply(t, TAPE_MIN, tape_apply(t, TAPE_MIN, margins[0], margins[1]), margins[2]);
}

int step_emit(tape_real *outputs, tape *t, const problem *p, const problem_tape *recorded, int registers,
              arena *scratch) {
    const equations *e = &recorded->rows;
    const int n = p->parameters;
    tape_real in[STEP_INPUTS], *out = outputs + p->unknowns;
    for (int k = 0; k < STEP_INPUTS; k++)
        in[k] = tape_input(t);
    const tape_real mu = in[STEP_MU], damping = in[STEP_DAMPING], cap = in[STEP_CAP];
    normal_equations m = {t, n, ARENA_NEW(scratch, tape_complex, (n + 1) * n)};
    if (!m.entries)
        return 0;
    const tape_real errors = sum_of_squares(t, e->value + e->conditions, e->errors);
    form_normal_equations(&m, e, mu, block_size(p->parts, registers));
    const tape_real conditions =
        add_bounds(&m, p, recorded->flows, sum_of_squares(t, e->value, e->conditions));

    int unit_of[MAX_UNKNOWNS];
    tape_real trace = TAPE_ONE;
    find_units(unit_of, p);
    for (int j = 0; j < n; j++)
        trace = tape_fma(t, trace, at(&m, j, j)->re, TAPE_ONE);
    const tape_real delta = tape_fma(t, tape_fma(t, TAPE_ZERO, damping, tape_fma(t, conditions, mu, errors)),
                                     trace, tape_constant(t, RELATIVE_DAMPING_FLOOR, 1));
    tape_complex step[MAX_UNKNOWNS] = {0};
    solve(step, &m, p, unit_of, delta);
    const tape_real length_squared = squared_length(t, p, unit_of, step);
    out[STEP_CONDITIONS] = conditions;
    out[STEP_ERRORS] = errors;
    judge(out, t, in, length_squared);
    const tape_real length = out[STEP_LENGTH] = tape_apply(t, TAPE_SQRT, length_squared, TAPE_ZERO);
    const tape_real scale = tape_apply(t, TAPE_MIN, tape_apply(t, TAPE_DIVIDE, cap, length), TAPE_ONE);
    for (int j = 0; j < p->unknowns; j++) {
        const tape_complex s = step[j / p->parts];
        outputs[j] = tape_fma(t, recorded->unknowns[j], -scale, j % p->parts ? s.im : s.re);
    }
    return p->unknowns + STEP_OUTPUTS;
}
