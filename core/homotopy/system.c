#include "core/homotopy/system.h"

#include "core/support/pcg.h"
#include "core/tape/replay.h"

enum { SAMPLES = 16, MAX_DEGREE = 2 * (MAX_GENERALIZED_ORDER + 1) };

/* The geometric mean, over ordinary points, of each row's modulus; 1 for one that vanishes. */
static bool measure(double *sizes, const square_system *s, int nodes, arena *scratch) {
    double complex *values = ARENA_NEW(scratch, double complex, nodes), point[MAX_PATH_UNKNOWNS];
    pcg random;
    pcg_seed_start(&random, 0, 0);
    for (int i = 0; i < s->n; i++)
        sizes[i] = 1;
    for (int k = 0; values && k < SAMPLES; k++) {
        for (int j = 0; j < s->t.inputs; j++)
            point[j] = ORDINARY_SIZE * cexp(make_complex(0, 2 * M_PI * pcg_uniform(&random)));
        replay_in_numbers(values, &s->t, nodes, point);
        for (int i = 0; i < s->n; i++)
            sizes[i] *= pow(cabs(replayed_number(values, s->value[i])), 1.0 / SAMPLES);
    }
    for (int i = 0; i < s->n; i++)
        sizes[i] = sizes[i] > 0 ? sizes[i] : 1;
    return values != NULL;
}

/* A power of two, which rounds nothing. */
static tape_real inverse_of(tape *t, double size) {
    return tape_constant(t, exp2(-round(log2(size))), 1);
}

/* Both terms of a row are scaled to an ordinary size, so that the multipliers have one too. */
static bool add_lagrange_rows(square_system *s, const equations *e, arena *scratch) {
    const int n = s->parameters, m = e->conditions;
    tape *t = &s->t;
    tape_real *rows = s->value + m, scales[MAX_PATH_UNKNOWNS];
    double sizes[MAX_PATH_UNKNOWNS], gradient_size = 1;
    for (int j = 0; j < n; j++)
        for (int k = m; k < m + e->errors; k++)
            rows[j] = tape_fma(t, rows[j], e->value[k].re, equations_row(e, k)[j].re);
    if (t->failed || !measure(sizes, s, t->count, scratch))
        return false;
    for (int j = 0; j < n; j++)
        gradient_size *= pow(sizes[m + j], 1.0 / n);
    for (int i = 0; i < m; i++)
        scales[i] = tape_fma(t, TAPE_ZERO, tape_input(t), inverse_of(t, sizes[i] / gradient_size));
    for (int j = 0; j < n; j++)
        for (int i = 0; i < m; i++)
            rows[j] = tape_fma(t, rows[j], -scales[i], equations_row(e, i)[j].re);
    const int nodes = s->value_nodes = t->count;
    tape_real *derivatives = ARENA_NEW(scratch, tape_real, nodes);
    for (int k = 0; derivatives && k < s->n; k++) {
        replay_derivatives(derivatives, t, nodes, k);
        for (int j = 0; j < n; j++)
            s->jacobian[m + j][k] = replayed_real(derivatives, rows[j]);
    }
    return derivatives != NULL;
}

static bool record(square_system *s, const problem *real, arena *scratch) {
    const bool spare = real->parameters > real->conditions;
    problem_tape recorded;
    if (!problem_emit(&recorded, &s->t, real, spare ? ERRORS_FAST : ERRORS_NONE, false, scratch))
        return false;
    s->value_nodes = s->t.count;
    for (int i = 0; i < real->conditions; i++) {
        s->value[i] = recorded.rows.value[i].re;
        for (int j = 0; j < s->parameters; j++)
            s->jacobian[i][j] = equations_row(&recorded.rows, i)[j].re;
    }
    return (!spare || add_lagrange_rows(s, &recorded.rows, scratch)) && !s->t.failed &&
           measure(s->size, s, s->value_nodes, scratch);
}

static bool check_shape(const problem *p, int n, fault *why) {
    const int spare = p->parameters - p->conditions;
    if (spare < 0)
        return REFUSE(why, "the class has %d more condition%s than unknowns; give it more stages", -spare,
                      spare < -1 ? "s" : "");
    if (spare && p->parts == 2)
        return REFUSE(why,
                      "the class has %d spare parameter%s, and only a real class can have its stationary "
                      "points listed; leave out --complex, or use fewer stages",
                      spare, spare > 1 ? "s" : "");
    return n <= MAX_PATH_UNKNOWNS ||
           REFUSE(why, "the system has %d unknowns; the limit is %d", n, MAX_PATH_UNKNOWNS);
}

bool square_system_init(square_system *s, const problem *p, fault *why) {
    const ties *tied = &p->ties[0];
    *s = (square_system){.n = p->parameters + (p->parameters > p->conditions ? p->conditions : 0),
                         .parameters = p->parameters};
    if (!check_shape(p, s->n, why))
        return false;
    for (int j = 0; j < s->n; j++)
        s->kind[j] = j < s->parameters ? GRADIENT_KIND : MULTIPLIER_KIND;
    for (int u = 0; u < tied->units; u++)
        if (tied->unit[u].parameter >= 0)
            s->kind[tied->unit[u].parameter] = min_int(tied->unit[u].sum, OPERATOR_KINDS - 1);
    problem_spec spec = p->spec;
    problem real;
    spec.worker.goal.is_complex = false;
    tape_init(&s->t);
    const bool made =
        problem_init(&real, &spec, why) && (record(s, &real, &real.memory) || OUT_OF_MEMORY(why));
    problem_clear(&real);
    return made;
}

void square_system_clear(square_system *s) {
    tape_clear(&s->t);
}

/* Along a random line, the differences of a polynomial vanish from the order past its degree on. */
bool square_system_degrees(int *degrees, const square_system *s, unsigned kinds) {
    int64_t *values = malloc(sizeof *values * s->value_nodes), point[MAX_PATH_UNKNOWNS],
            way[MAX_PATH_UNKNOWNS];
    int64_t differences[MAX_PATH_UNKNOWNS][MAX_DEGREE + 1];
    pcg random;
    if (!values)
        return false;
    pcg_seed_start(&random, 0, 0);
    for (int j = 0; j < s->n; j++) {
        point[j] = pcg_below(&random, REPLAY_PRIME);
        way[j] = kinds >> s->kind[j] & 1 ? pcg_below(&random, REPLAY_PRIME) : 0;
        degrees[j] = 0;
    }
    bool rising = true;
    for (int k = 0; rising && k <= MAX_DEGREE; k++) {
        replay_in_residues(values, &s->t, s->value_nodes, point);
        rising = false;
        for (int i = 0; i < s->n; i++) {
            int64_t *d = differences[i];
            d[k] = values[abs(s->value[i])];
            for (int lower = k - 1; lower >= 0; lower--)
                d[lower] = (d[lower + 1] - d[lower]) % REPLAY_PRIME;
            degrees[i] = d[0] ? k : degrees[i];
            rising |= d[0] != 0;
            point[i] = (point[i] + way[i]) % REPLAY_PRIME;
        }
    }
    free(values);
    return true;
}
