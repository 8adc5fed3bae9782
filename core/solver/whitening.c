#include "core/solver/whitening.h"

#include "core/support/linear.h"
#include "core/support/pcg.h"
#include "core/tape/replay.h"

/* Conditions that would take more operations than this are left as they are. */
enum { SAMPLES = 24, MAX_OPERATIONS = 1 << 20 };

/* In a good scheme, each operator's time strays about this far from a steady advance, however long the
 * scheme. */
static const double STRAY = 0.1;

/* A row of which less than this share is left depends on the earlier ones, and is not blown up. */
static const double LEAST_SHARE = 1e-7;

static void draw_point(double complex *inputs, const problem *p, pcg *random) {
    const ties *tied = &p->ties[0];
    double complex units[MAX_FLOWS], strayed[MAX_OPERATORS] = {0};
    double point[MAX_UNKNOWNS];
    for (int j = 0; j < p->unknowns; j++)
        point[j] = STRAY * pcg_normal(random);
    for (int u = 0; u < tied->units; u++) {
        const double re = pcg_normal(random);
        const double complex now = STRAY * make_complex(re, p->parts == 2 ? pcg_normal(random) : 0);
        units[u] = now - strayed[tied->unit[u].sum];
        strayed[tied->unit[u].sum] = now;
    }
    problem_set_units(point, p, 0, units);
    for (int j = 0; j < p->unknowns; j++)
        inputs[j] = point[j];
}

/* Each condition's gradients at all samples, one after the other. */
static void sample_gradients(double *gradients, double complex *values, const equations *e, const tape *t,
                             const problem *p) {
    const int length = SAMPLES * p->unknowns;
    double complex inputs[MAX_UNKNOWNS];
    pcg random;
    pcg_seed_start(&random, 0, 0);
    for (int k = 0; k < SAMPLES; k++) {
        draw_point(inputs, p, &random);
        replay_in_numbers(values, t, t->count, inputs);
        double *first = gradients + k * p->unknowns;
        for (int i = 0; i < e->conditions; i++)
            for (int j = 0; j < p->unknowns; j++) {
                const tape_complex d = equations_row(e, i)[j / p->parts];
                first[i * length + j] = creal(replayed_number(values, j % p->parts ? d.im : d.re));
            }
    }
}

bool whiten_conditions(equations *e, tape *t, const problem *p, arena *scratch) {
    const int m = e->conditions, length = SAMPLES * p->unknowns;
    if (m * m / 2 * (p->unknowns + p->parts) > MAX_OPERATIONS)
        return true;
    double *gradients = ARENA_NEW(scratch, double, m *length), *r = ARENA_NEW(scratch, double, m *m);
    double *whole = ARENA_NEW(scratch, double, m);
    double complex *values = ARENA_NEW(scratch, double complex, t->count);
    if (scratch->failed)
        return false;
    sample_gradients(gradients, values, e, t, p);
    for (int i = 0; i < m; i++)
        whole[i] = norm(gradients + i * length, length);
    triangular_factor(r, gradients, m, length);
    for (int i = 0; i < m; i++) {
        const double left = fmax(r[i * m + i], LEAST_SHARE * whole[i]);
        for (int k = 0; k < i; k++)
            equations_add_row(t, e, i, e, k, -r[k * m + i] / sqrt(SAMPLES), 1);
        const tape_complex scale = tape_from_real(tape_constant(t, left > 0 ? sqrt(SAMPLES) / left : 1, 1));
        e->value[i] = tape_product(t, e->value[i], scale);
        for (int j = 0; j < e->columns; j++)
            equations_row(e, i)[j] = tape_product(t, equations_row(e, i)[j], scale);
    }
    return !t->failed;
}
