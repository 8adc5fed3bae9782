#include "core/homotopy/newton.h"

#include "core/tape/replay.h"

static const tape_complex ONE = {TAPE_ONE, TAPE_ZERO};

/* Gives a pivot of exactly 0 a phase, and changes no other. */
static const double PHASE_OF_ZERO = 1e-100;

/* A row of the Jacobian, followed by H and by minus its derivative in time, and room for one more. */
typedef tape_complex augmented_row[MAX_PATH_UNKNOWNS + 3];

static tape_complex times(tape *t, tape_complex a, tape_real b) {
    return tape_product(t, a, tape_from_real(b));
}

static tape_complex power(tape *t, tape_complex x, int k) {
    if (k < 2)
        return k ? x : ONE;
    const tape_complex half = power(t, x, k / 2), square = tape_product(t, half, half);
    return k % 2 ? tape_product(t, square, x) : square;
}

/* w G and its derivatives, for one row. The inputs come in the order of newton_set_start. */
static void emit_start_row(tape_complex *row, tape *t, const start_shape *shape, int i, const tape_complex *x,
                           tape_real w) {
    tape_complex form[UNKNOWN_KINDS] = {0}, slope[MAX_PATH_UNKNOWNS] = {0}, factors[UNKNOWN_KINDS] = {0},
                 rate[UNKNOWN_KINDS] = {0};
    tape_complex so_far = times(t, tape_complex_input(t, true), w), later = ONE;
    for (int g = 0; g < shape->groups; g++)
        form[g] = tape_complex_input(t, true);
    for (int j = 0; j < shape->n; j++) {
        slope[j] = tape_complex_input(t, true);
        form[shape->group[j]] = tape_add_product(t, form[shape->group[j]], slope[j], x[j]);
    }
    for (int g = 0; g < shape->groups; g++) {
        const int d = shape->degree[g][i];
        const tape_complex lower = power(t, form[g], max_int(d - 1, 0));
        factors[g] = d ? tape_add_product(t, tape_negate(ONE), lower, form[g]) : ONE;
        rate[g] = tape_product(t, so_far, tape_scale(t, lower, d, 1));
        so_far = tape_product(t, so_far, factors[g]);
    }
    for (int g = shape->groups - 1; g >= 0; g--) {
        rate[g] = tape_product(t, rate[g], later);
        later = tape_product(t, later, factors[g]);
    }
    for (int j = 0; j < shape->n; j++)
        row[j] = tape_product(t, rate[shape->group[j]], slope[j]);
    row[shape->n] = so_far;
}

void newton_set_start(double *slots, const program *code, const start_shape *shape, const start_system *g) {
    double *next = slots + (2 * shape->n + 2) * code->lanes;
    for (int i = 0; i < shape->n; i++)
        for (int k = -1; k < shape->groups + shape->n; k++, next += 2 * code->lanes) {
            double complex value = g->gamma[i];
            if (k >= 0)
                value = k < shape->groups ? g->offset[i][k] : g->slope[i][k - shape->groups];
            for (int lane = 0; lane < code->lanes; lane++) {
                next[lane] = creal(value);
                next[code->lanes + lane] = cimag(value);
            }
        }
}

static tape_real inverse(tape *t, tape_real x) {
    return tape_apply(t, TAPE_DIVIDE, TAPE_ONE, x);
}

static tape_real root(tape *t, tape_real x) {
    return tape_apply(t, TAPE_SQRT, x, TAPE_ZERO);
}

/* √(1 + |x|²) over each group. */
static void measure_groups(tape_real *sizes, tape *t, const start_shape *shape, const tape_complex *x) {
    for (int g = 0; g < shape->groups; g++) {
        tape_real square = TAPE_ONE;
        for (int j = 0; j < shape->n; j++)
            square = shape->group[j] == g ? tape_add_square(t, square, x[j]) : square;
        sizes[g] = root(t, square);
    }
}

/* Each unknown counts in units of its group's size, and then the row gets the length 1. */
static void equilibrate(tape *t, tape_complex *row, const start_shape *shape, const tape_real *sizes) {
    tape_real squares[UNKNOWN_KINDS] = {0}, scales[UNKNOWN_KINDS], square = TAPE_ZERO;
    for (int j = 0; j < shape->n; j++)
        squares[shape->group[j]] = tape_add_square(t, squares[shape->group[j]], row[j]);
    for (int g = 0; g < shape->groups; g++)
        square = tape_fma(t, square, tape_fma(t, TAPE_ZERO, squares[g], sizes[g]), sizes[g]);
    const tape_real scale = inverse(t, root(t, square));
    for (int g = 0; g < shape->groups; g++)
        scales[g] = tape_fma(t, TAPE_ZERO, scale, sizes[g]);
    for (int j = 0; j < shape->n + 2; j++)
        row[j] = times(t, row[j], j < shape->n ? scales[shape->group[j]] : scale);
}

/* Reflects rows j and below so that column j vanishes under the diagonal, and divides row j by what is left
 * on it. Returns that column's factor in the determinant. */
static tape_complex reflect(tape *t, augmented_row *a, int n, int j) {
    tape_complex sums[MAX_PATH_UNKNOWNS + 2] = {0}, *head = &a[j][j];
    head->re = tape_fma(t, head->re, tape_constant(t, PHASE_OF_ZERO, 1), TAPE_ONE);
    tape_real square = tape_add_square(t, TAPE_ZERO, *head);
    const tape_real size = root(t, square);
    for (int i = j + 1; i < n; i++) {
        square = tape_add_square(t, square, a[i][j]);
        for (int k = j + 1; k < n + 2; k++)
            sums[k] = tape_add_product(t, sums[k], tape_conjugate(a[i][j]), a[i][k]);
    }
    const tape_real length = root(t, square), scale = inverse(t, tape_fma(t, square, length, size));
    const tape_complex pivot = times(t, times(t, *head, inverse(t, size)), length);
    const tape_complex divider = times(t, tape_conjugate(pivot), -inverse(t, square));
    *head = tape_add_product(t, *head, pivot, ONE);
    for (int k = j + 1; k < n + 2; k++) {
        const tape_complex share =
            times(t, tape_add_product(t, sums[k], tape_conjugate(*head), a[j][k]), -scale);
        for (int i = j; i < n; i++)
            a[i][k] = tape_add_product(t, a[i][k], share, a[i][j]);
        a[j][k] = tape_product(t, a[j][k], divider);
    }
    a[j][n + 2] = divider;
    return pivot;
}

/* Leaves the two solutions in columns n and n + 1, and returns the determinant. Column n + 2 gets the
 * solution for a reflected right-hand side of ones, whose size estimates that of the inverse. */
static tape_complex solve(tape *t, augmented_row *a, int n) {
    tape_complex determinant = ONE;
    for (int j = 0; j < n; j++)
        determinant = tape_product(t, determinant, reflect(t, a, n, j));
    for (int j = n - 1; j > 0; j--)
        for (int i = j - 1; i >= 0; i--)
            for (int k = n; k < n + 3; k++)
                a[i][k] = tape_add_product(t, a[i][k], tape_negate(a[i][j]), a[j][k]);
    return determinant;
}

static void emit_outputs(tape_real *outputs, tape *t, const start_shape *shape, const tape_complex *x,
                         const tape_real *sizes, augmented_row *a) {
    const int n = shape->n;
    tape_complex *pairs = (tape_complex *)outputs;
    tape_real *sums = outputs + 4 * n;
    pairs[2 * n + NEWTON_DETERMINANT] = solve(t, a, n);
    for (int j = 0; j < n; j++) {
        pairs[j] = tape_add_product(t, x[j], a[j][n], tape_from_real(-sizes[shape->group[j]]));
        pairs[n + j] = times(t, a[j][n + 1], sizes[shape->group[j]]);
        sums[NEWTON_STEP] = tape_add_square(t, sums[NEWTON_STEP], a[j][n]);
        sums[NEWTON_SPEED] = tape_add_square(t, sums[NEWTON_SPEED], a[j][n + 1]);
        sums[NEWTON_CONDITION] = tape_add_square(t, sums[NEWTON_CONDITION], a[j][n + 2]);
    }
}

bool newton_compile(program *code, const square_system *s, const start_shape *shape, bool compensated,
                    simd_kind kind) {
    const int n = s->n;
    tape_real outputs[4 * MAX_PATH_UNKNOWNS + NEWTON_OUTPUTS] = {0}, sizes[UNKNOWN_KINDS] = {0};
    tape_complex x[MAX_PATH_UNKNOWNS] = {0};
    augmented_row a[MAX_PATH_UNKNOWNS] = {0};
    tape_complex *plain = malloc(sizeof *plain * 3 * s->t.count);
    tape recording, *t = &recording;
    *code = (program){0};
    if (!plain)
        return false;
    tape_complex *values = compensated ? plain + s->t.count : plain;
    tape_init(t);
    for (int j = 0; j < n; j++)
        x[j] = tape_complex_input(t, true);
    const tape_real w = tape_input(t), rest = tape_input(t);
    if (compensated)
        replay_compensated(values, values + s->t.count, t, &s->t, x);
    replay_in_complex(plain, t, &s->t, x);
    measure_groups(sizes, t, shape, x);
    for (int i = 0; i < n; i++) {
        const tape_complex f = replayed_complex(values, s->value[i]);
        emit_start_row(a[i], t, shape, i, x, w);
        a[i][n + 1] = tape_add_product(t, a[i][n], f, tape_from_real(-w));
        for (int j = 0; j <= n; j++)
            a[i][j] = tape_add_product(t, a[i][j], j < n ? replayed_complex(plain, s->jacobian[i][j]) : f,
                                       tape_from_real(rest));
        equilibrate(t, a[i], shape, sizes);
    }
    emit_outputs(outputs, t, shape, x, sizes, a);
    const bool made = program_compile(code, t, outputs, 4 * n + NEWTON_OUTPUTS, kind);
    code->fused |= compensated;
    tape_clear(t);
    free(plain);
    return made;
}
