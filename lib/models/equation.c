#include "lib/models/equation.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"

/* That of the widest vectors. */
enum { STATE_ALIGNMENT = 64 };

/* A lead this far below the flow's time is rounding. */
static const double NO_LEAD = 1e-11;

void equation_open(equation *e, const equation_type *type, int operators) {
    *e = (equation){.type = type, .operators = operators, .weight = 1};
    type->open(e);
}

void equation_close(equation *e) {
    if (e->type->close)
        e->type->close(e);
}

double complex *equation_state(const equation *e) {
    const size_t size = sizeof(double complex) * e->size;
    void *u = NULL;
    must(posix_memalign(&u, STATE_ALIGNMENT, size) == 0);
    return memset(must_have(u), 0, size);
}

void equation_free(double complex *u) {
    free(u);
}

void equation_copy(double complex *to, const equation *e, const double complex *from) {
    memcpy(to, from, sizeof *to * e->size);
}

double equation_distance(const equation *e, const double complex *u, const double complex *v) {
    double sum = 0;
    for (int i = 0; i < e->size; i++)
        sum += squared_modulus(u[i] - v[i]);
    return sqrt(e->weight * sum);
}

static void sweep(equation *e, bool backwards, double complex t, double complex *u) {
    const int count = e->type->part_count;
    for (int k = 0; t != 0 && k < count; k++)
        e->type->flow(e, backwards ? count - 1 - k : k, t, u);
}

static void flow_by_sweeps(equation *e, run_position *at, int op, double complex t, double complex *u) {
    /* A second flow of one operator takes the sweep of the first back. */
    if (at->last_operator == op + 1)
        sweep(e, !op, op ? at->lead : -at->lead, u);
    at->lead += op ? -t : t;
    if (!(modulus(at->lead) > NO_LEAD * modulus(t)))
        at->lead = 0;
    at->last_operator = at->lead == 0 ? 0 : op + 1;
    sweep(e, op, op ? -at->lead : at->lead, u);
}

void equation_flow(equation *e, run_position *at, int op, double complex t, double complex *u) {
    e->now = at->clock;
    if (e->type->is_driven && op == e->type->part_count)
        at->clock += t;
    else if (e->type->part_count > e->operators)
        flow_by_sweeps(e, at, op, t, u);
    else
        e->type->flow(e, op, t, u);
}

static void strang_step(equation *e, double h, double complex *u) {
    const int last = (e->type->part_count ? e->type->part_count : e->operators) - 1;
    for (int i = 0; i <= 2 * last; i++)
        e->type->flow(e, min_int(i, 2 * last - i), i == last ? h : h / 2, u);
}

/* Strang's error has even powers only, so five step counts extrapolate to order 10, with forward steps alone.
 */
static void extrapolated_step(equation *e, double h, double complex *u, double complex *start,
                              double complex *trial) {
    static const int counts[] = {1, 2, 3, 5, 8};
    equation_copy(start, e, u);
    for (int k = 0; k < COUNT_OF(counts); k++) {
        double weight = 1;
        for (int j = 0; j < COUNT_OF(counts); j++)
            weight *= j == k
                          ? 1
                          : (double)(counts[k] * counts[k]) / (counts[k] * counts[k] - counts[j] * counts[j]);
        equation_copy(trial, e, start);
        for (int n = 0; n < counts[k]; n++)
            strang_step(e, h / counts[k], trial);
        for (int i = 0; i < e->size; i++)
            u[i] += weight * (trial[i] - start[i]);
    }
}

void equation_advance(equation *e, double t, double complex *u) {
    if (e->type->advance) {
        e->type->advance(e, t, u);
        return;
    }
    const long steps = (long)ceil(t / e->type->reference_step);
    double complex *start = equation_state(e), *trial = equation_state(e);
    for (long n = 0; n < steps; n++)
        extrapolated_step(e, t / (double)steps, u, start, trial);
    equation_free(start);
    equation_free(trial);
}

void equation_solution(equation *e, double t, double complex *u) {
    e->type->solution(e, e->type->closed_form ? t : 0, u);
    if (!e->type->closed_form)
        equation_advance(e, t, u);
}

void equation_case(equation *e, int index, double complex *u) {
    static const uint64_t seed = 0xca5e;
    pcg random;
    pcg_seed_start(&random, seed, (uint64_t)index);
    memset(u, 0, sizeof *u * e->size);
    e->case_number = index;
    e->type->draw(e, &random, u);
}

int equation_answer(equation *e, double *numbers, const double complex *u, run_measure measure) {
    if (measure != MEASURE_STATE) {
        numbers[0] = e->type->energy(e, u);
        return 1;
    }
    if (e->type->answer)
        return e->type->answer(e, numbers, u);
    memcpy(numbers, u, sizeof *u * e->size);
    return 2 * e->size;
}

void equation_first_case(equation *e, double t, double complex *u) {
    equation_case(e, 0, u);
}

double complex draw_normal(pcg *random, double deviation) {
    const double re = pcg_normal(random);
    return make_complex(re, pcg_normal(random)) * (deviation / M_SQRT2);
}

void draw_state(double complex *u, int size, pcg *random) {
    for (int i = 0; i < size; i++)
        u[i] = draw_normal(random, 1 / sqrt(size));
}

/* The imaginary part of <u|exp(-iHt)|u> is odd in t, so two times give its slope to the fourth order. At this
 * angle the truncation and the rounding are both near 1e-13. */
double equation_expectation(equation *e, linear_flow_function *flow, int op, double bound,
                            const double complex *u) {
    static const double angle = 1e-3;
    static const double weights[] = {8.0 / 6, -1.0 / 6};
    const double t = angle / bound;
    double complex *moved = equation_state(e);
    double sum = 0;
    for (int k = 0; k < COUNT_OF(weights); k++) {
        equation_copy(moved, e, u);
        flow(e, op, (k + 1) * t, moved);
        for (int i = 0; i < e->size; i++)
            sum -= weights[k] * cimag(conj(u[i]) * (moved[i] - u[i]));
    }
    equation_free(moved);
    return e->weight * sum / t;
}

static bool step_flow(void *data, int state, int op, double complex t) {
    equation_stepper *s = data;
    equation_flow(s->equation, &s->positions[state], op, t, s->states[state]);
    return !s->equation->failure.kind;
}

static void step_copy(void *data, int to, int from) {
    equation_stepper *s = data;
    equation_copy(s->states[to], s->equation, s->states[from]);
    s->positions[to] = s->positions[from];
}

static double step_distance(void *data) {
    const equation_stepper *s = data;
    return equation_distance(s->equation, s->states[WORKERS_STATE], s->states[PARTNERS_STATE]);
}

adaptive_states equation_stepper_init(equation_stepper *s, equation *e) {
    *s = (equation_stepper){.equation = e};
    for (int k = 0; k < ADAPTIVE_STATES; k++)
        s->states[k] = equation_state(e);
    return (adaptive_states){.flow = step_flow, .copy = step_copy, .distance = step_distance, .data = s};
}

void equation_stepper_clear(equation_stepper *s) {
    for (int k = 0; k < ADAPTIVE_STATES; k++)
        equation_free(s->states[k]);
}
