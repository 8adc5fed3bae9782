#include "core/conditions/moments.h"

#include <stdlib.h>

#include "core/scheme/scheme.h"
#include "core/words/moment.h"

enum { POWERS = MAX_ORDER + 2 };

_Static_assert(MAX_ORDER + 1 < 3 * (MAX_MOMENTS + 1), "a leading error has longer words");

static const tape_complex ZERO = {TAPE_ZERO, TAPE_ZERO}, ONE = {TAPE_ONE, TAPE_ZERO};

/* Neighbouring moments of a word. Its first k are the run head[k], the others are the run tail[k], and the
 * first of those is the run moment[k]. */
typedef struct {
    word spelling; /* first, so that word_compare applies */
    int length, head[MAX_MOMENTS + 1], tail[MAX_MOMENTS + 1], moment[MAX_MOMENTS];
} run;

/* A *series* has a coefficient for each run of each word. The empty run is the first, and shorter runs come
 * before longer ones. */
typedef struct {
    tape *t;
    run *runs;
    int count;
    double halves; /* 2 for a centred product, else 1 */
} algebra;

static tape_complex *new_series(const algebra *a, arena *memory) {
    return ARENA_NEW(memory, tape_complex, a->count);
}

static int find_run(const algebra *a, word spelling) {
    return (int)((const run *)bsearch(&spelling, a->runs, (size_t)a->count, sizeof(run), word_compare) -
                 a->runs);
}

static bool list_runs(algebra *a, const word *words, int count, arena *memory) {
    word moments[MAX_MOMENTS];
    int listed = 1;
    for (int w = 0; w < count; w++) {
        const int length = moments_of_word(moments, words[w]);
        listed += length * (length + 1) / 2;
    }
    run *next = a->runs = ARENA_NEW(memory, run, listed);
    if (!next)
        return false;
    for (int w = 0; w < count; w++)
        for (int end = moments_of_word(moments, words[w]); end > 0; end--)
            for (int first = 0; first < end; first++)
                (++next)->spelling = moments_joined(moments + first, end - first);
    qsort(a->runs, (size_t)listed, sizeof(run), word_compare);
    a->count = 1;
    for (int i = 1; i < listed; i++)
        if (a->runs[i].spelling != a->runs[a->count - 1].spelling)
            a->runs[a->count++] = a->runs[i];
    for (run *r = a->runs; r < a->runs + a->count; r++) {
        r->length = moments_of_word(moments, r->spelling);
        for (int k = 0; k < r->length; k++)
            r->moment[k] = find_run(a, moments[k]);
        for (int k = 0; k <= r->length; k++) {
            r->head[k] = find_run(a, moments_joined(moments, k));
            r->tail[k] = find_run(a, moments_joined(moments + k, r->length - k));
        }
    }
    return true;
}

/* A series holds each moment times this, which is the usual scale of a row, so that few rows need another. */
static double moment_scale(const algebra *a, int j) {
    return a->halves * factorial(j + 1);
}

/* Multiples of the powers of a number, and their derivatives. */
typedef struct {
    tape_complex value[POWERS], slope[POWERS];
} powers;

static void raise_to_powers(tape *t, tape_complex *power, tape_complex x, int highest) {
    power[0] = ONE;
    power[1] = x;
    for (int k = 2; k <= highest; k++)
        power[k] = tape_product(t, power[k / 2], power[k - k / 2]);
}

/* A Strang step exp(Z). The series `exponent` has single moments only, and `left` is the product of the steps
 * on its left and of exp(Z/2). */
typedef struct {
    powers of_size, of_time;
    tape_complex *exponent, *root, *left;
} step;

/* A step of which only a half is in the product has half the exponent, and its time is 0. */
static void set_powers(step *s, const algebra *a, const factor *f, tape_complex time, int degree) {
    tape_complex size_power[POWERS], time_power[POWERS];
    const double parts = f->square_root ? 2 : 1;
    raise_to_powers(a->t, size_power, f->x, degree);
    raise_to_powers(a->t, time_power, f->square_root ? ZERO : time, degree - 3);
    for (int k = 3; k <= degree; k += 2) {
        s->of_size.value[k] = tape_scale(a->t, size_power[k], 1, parts);
        s->of_size.slope[k] = tape_scale(a->t, size_power[k - 1], k, parts);
    }
    for (int j = 0; j <= degree - 3; j++) {
        const double multiple = moment_scale(a, j) / factorial(j);
        s->of_time.value[j] = tape_scale(a->t, time_power[j], multiple, 1);
        s->of_time.slope[j] =
            j && !f->square_root ? tape_scale(a->t, time_power[j - 1], j * multiple, 1) : ZERO;
    }
}

/* Sets the single moments of a series to products of the two lists. */
static void set_moments(tape_complex *series, const algebra *a, const tape_complex *of_size,
                        const tape_complex *of_time) {
    for (int r = 1; r < a->count; r++) {
        const word moment = a->runs[r].spelling;
        const int j = word_length(moment) - 1;
        if (a->runs[r].length == 1)
            series[r] = tape_product(a->t, of_size[word_degree(GRADED_ALPHABET, moment) - j], of_time[j]);
    }
}

/* exp(Z/2), in which a run of n moments has the product of their halved coefficients over n!. */
static void set_root(step *s, const algebra *a) {
    s->root[0] = ONE;
    for (int r = 1; r < a->count; r++) {
        const run *own = &a->runs[r];
        const tape_complex first = tape_scale(a->t, s->exponent[own->head[1]], 1, 2 * own->length);
        s->root[r] = tape_product(a->t, first, s->root[own->tail[1]]);
    }
}

static void multiply(tape_complex *result, const algebra *a, const tape_complex *left,
                     const tape_complex *right) {
    for (int r = 0; r < a->count; r++) {
        const run *own = &a->runs[r];
        result[r] = ZERO;
        for (int k = 0; k <= own->length; k++)
            result[r] = tape_add_product(a->t, result[r], left[own->head[k]], right[own->tail[k]]);
    }
}

/* sum + the coefficient of a run in left × middle × right, where `middle` has single moments only. A side
 * that is NULL stands for 1. */
static tape_complex add_sandwich(tape_complex sum, const algebra *a, const run *own, const tape_complex *left,
                                 const tape_complex *middle, const tape_complex *right) {
    for (int k = right ? 0 : own->length - 1; k < (left ? own->length : 1); k++) {
        const tape_complex sides = tape_product(a->t, k ? left[own->head[k]] : ONE,
                                                k + 1 < own->length ? right[own->tail[k + 1]] : ONE);
        sum = tape_add_product(a->t, sum, sides, middle[own->moment[k]]);
    }
    return sum;
}

/* sum + multiple/24 times the coefficient of a run in the product of three series of single moments. */
static tape_complex add_cubic(tape_complex sum, const algebra *a, const run *own, double multiple,
                              const tape_complex *first, const tape_complex *second,
                              const tape_complex *third) {
    if (own->length < 3)
        return sum;
    const tape_complex two = tape_product(a->t, first[own->moment[0]], second[own->moment[1]]);
    return tape_add_scaled(a->t, sum, tape_product(a->t, two, third[own->moment[2]]), multiple, 24);
}

/* From the left, which is the last step to act, by exp(Z) = 1 + exp(Z/2) (Z + Z³/24 + ...). */
static void multiply_steps(tape_complex *whole, step *steps, const algebra *a, const product *s, int degree) {
    tape_complex time = s->centred ? ZERO : tape_scale(a->t, ONE, -1, 2);
    whole[0] = ONE;
    for (int i = s->factor_count - 1; i >= 0; i--) {
        const factor *f = &s->factors[i];
        step *own = &steps[i];
        const tape_complex *z = own->exponent;
        set_powers(own, a, f, tape_add_scaled(a->t, time, f->x, 1, 2), degree);
        time = tape_add_scaled(a->t, time, f->x, 1, f->square_root ? 2 : 1);
        set_moments(own->exponent, a, own->of_size.value, own->of_time.value);
        set_root(own, a);
        multiply(own->left, a, whole, own->root);
        for (int r = 1; r < a->count; r++) {
            whole[r] = add_sandwich(whole[r], a, &a->runs[r], own->left, z, NULL);
            whole[r] = add_cubic(whole[r], a, &a->runs[r], 1, z, z, z);
        }
    }
}

/* What the sweep from the right carries along. */
typedef struct {
    tape_complex *after;             /* the product of the steps so far */
    tape_complex *right;             /* that of exp(Z/2) and them */
    tape_complex *delayed;           /* the derivative of K when the times of all those steps grow together */
    tape_complex *by_time, *by_size; /* the derivatives of Z */
} sweep;

/* If Z changes by D, then exp(Z) changes by exp(Z/2) (D + [Z,[Z,D]]/24 + ...) exp(Z/2). */
static tape_complex add_change(tape_complex sum, const algebra *a, const run *own, const step *s,
                               const sweep *w, const tape_complex *d) {
    const tape_complex *z = s->exponent;
    sum = add_sandwich(sum, a, own, s->left, d, w->right);
    sum = add_cubic(sum, a, own, 1, z, z, d);
    sum = add_cubic(sum, a, own, -2, z, d, z);
    return add_cubic(sum, a, own, 1, d, z, z);
}

/* A step's size changes the step itself, its own time by a half, and the times of all steps on its right. */
static void differentiate_by_step(tape_complex *column, sweep *w, const algebra *a, const step *s,
                                  const factor *f) {
    set_moments(w->by_time, a, s->of_size.value, s->of_time.slope);
    set_moments(w->by_size, a, s->of_size.slope, s->of_time.value);
    for (int r = 1; r < a->count; r++)
        w->by_size[r] = tape_add_scaled(a->t, w->by_size[r], w->by_time[r], 1, 2);
    multiply(w->right, a, s->root, w->after);
    for (int r = 1; r < a->count; r++) {
        const run *own = &a->runs[r];
        column[r] =
            add_change(tape_scale(a->t, w->delayed[r], 1, f->square_root ? 2 : 1), a, own, s, w, w->by_size);
        w->delayed[r] = add_change(w->delayed[r], a, own, s, w, w->by_time);
        w->after[r] = add_sandwich(w->after[r], a, own, NULL, s->exponent, w->right);
        w->after[r] = add_cubic(w->after[r], a, own, 1, s->exponent, s->exponent, s->exponent);
    }
}

/* Turns a series' coefficient of a word into `scale` times the true one. */
static tape_complex multiple_for(const algebra *a, word w, double scale) {
    word moments[MAX_MOMENTS];
    double held = 1;
    for (int i = moments_of_word(moments, w) - 1; i >= 0; i--)
        held *= moment_scale(a, word_length(moments[i]) - 1);
    return tape_from_real(tape_constant(a->t, scale, held));
}

bool moments_emit(tape *t, tape_complex *values, tape_complex *derivatives, const product *s,
                  const word *words, const double *scales, int count, arena *memory) {
    algebra a = {t, .halves = s->centred ? 2 : 1};
    if (!list_runs(&a, words, count, memory))
        return false;
    step *steps = ARENA_NEW(memory, step, s->factor_count);
    for (int i = 0; steps && i < s->factor_count; i++) {
        steps[i].exponent = new_series(&a, memory);
        steps[i].root = new_series(&a, memory);
        steps[i].left = new_series(&a, memory);
    }
    sweep back = {new_series(&a, memory), new_series(&a, memory), new_series(&a, memory),
                  new_series(&a, memory), new_series(&a, memory)};
    tape_complex *series = new_series(&a, memory);
    tape_complex *multiples = ARENA_NEW(memory, tape_complex, count);
    if (memory->failed)
        return false;

    int degree = 0;
    for (int w = 0; w < count; w++) {
        degree = max_int(degree, word_degree(GRADED_ALPHABET, words[w]));
        multiples[w] = multiple_for(&a, words[w], scales[w]);
    }
    multiply_steps(series, steps, &a, s, degree);
    for (int w = 0; w < count; w++)
        values[w] = tape_product(t, series[find_run(&a, words[w])], multiples[w]);
    back.after[0] = ONE;
    for (int i = 0; i < s->factor_count; i++) {
        differentiate_by_step(series, &back, &a, &steps[i], &s->factors[i]);
        for (int w = 0; w < count; w++) {
            tape_complex *slope = derivatives + (size_t)w * s->units + s->factors[i].link[0].unit;
            *slope = tape_add_product(t, *slope, series[find_run(&a, words[w])], multiples[w]);
        }
    }
    return !t->failed;
}
