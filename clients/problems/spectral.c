/* The partial differential equations, with Fourier collocation in space. A is the linear part. */
#include "clients/problems/problems.h"

#include <fftw3.h>
#include <stdlib.h>

#include "core/scheme/scheme.h"
#include "lib/base/json.h"

/* Fixed steps use the same few times over and over, so their multipliers are kept. */
enum { KEPT_MULTIPLIERS = MAX_CLASS_FLOWS / 2 };

typedef struct {
    int points;
    fftw_plan forward, backward;
    double complex *symbol; /* of A, for each component and wave number */
    struct {
        double complex t, *factors;
    } kept[KEPT_MULTIPLIERS];
    int next;
} spectral;

static spectral *open_spectral(equation *e, int components, int points, double length) {
    spectral *s = e->data = must_have(calloc(1, sizeof *s));
    e->size = components * points;
    e->weight = length / points;
    s->points = points;
    s->symbol = equation_state(e);
    for (int k = 0; k < 2; k++)
        *(k ? &s->backward : &s->forward) = must_have(fftw_plan_many_dft(
            1, &points, components, (fftw_complex *)s->symbol, NULL, 1, points, (fftw_complex *)s->symbol,
            NULL, 1, points, k ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE));
    return s;
}

static void close_spectral(equation *e) {
    spectral *s = e->data;
    for (int i = 0; i < KEPT_MULTIPLIERS; i++)
        equation_free(s->kept[i].factors);
    fftw_destroy_plan(s->forward);
    fftw_destroy_plan(s->backward);
    fftw_cleanup();
    equation_free(s->symbol);
    free(s);
}

static double wave_number(int index, int points, double length) {
    return 2 * M_PI / length * (index < points / 2 ? index : index - points);
}

static const double complex *multipliers(equation *e, double complex t) {
    spectral *s = e->data;
    for (int i = 0; i < KEPT_MULTIPLIERS && s->kept[i].factors; i++)
        if (s->kept[i].t == t)
            return s->kept[i].factors;
    const int slot = s->next;
    s->next = (slot + 1) % KEPT_MULTIPLIERS;
    s->kept[slot].t = t;
    if (!s->kept[slot].factors)
        s->kept[slot].factors = equation_state(e);
    for (int i = 0; i < e->size; i++)
        s->kept[slot].factors[i] = cexp(t * s->symbol[i]) / s->points;
    return s->kept[slot].factors;
}

static void linear_flow(equation *e, double complex t, double complex *u) {
    const spectral *s = e->data;
    const double complex *factors = multipliers(e, t);
    fftw_execute_dft(s->forward, (fftw_complex *)u, (fftw_complex *)u);
    for (int i = 0; i < e->size; i++)
        u[i] *= factors[i];
    fftw_execute_dft(s->backward, (fftw_complex *)u, (fftw_complex *)u);
}

/* The coupled Schrödinger equations (6.1) of the paper, with its parameters. */
static const double DELTA = 0.5, BETA = 1, SPEED = 1.1, COUPLING = 0.8, LEFT = -50, LENGTH = 120;
enum { SOLITON_POINTS = 2048 };

static void open_solitons(equation *e) {
    spectral *s = open_spectral(e, 2, SOLITON_POINTS, LENGTH);
    for (int i = 0; i < e->size; i++) {
        const double k = wave_number(i % SOLITON_POINTS, SOLITON_POINTS, LENGTH);
        s->symbol[i] = make_complex(0, -(i < SOLITON_POINTS ? DELTA : -DELTA) * k - k * k / 2);
    }
}

static void soliton_flow(equation *e, int op, double complex t, double complex *u) {
    if (op == 0) {
        linear_flow(e, t, u);
        return;
    }
    for (int i = 0; i < SOLITON_POINTS; i++) {
        const double first = squared_modulus(u[i]), second = squared_modulus(u[SOLITON_POINTS + i]);
        for (int k = 0; k < 2; k++) {
            const double angle = creal(t) * (k ? COUPLING * first + second : first + COUPLING * second);
            u[k * SOLITON_POINTS + i] *= make_complex(cos(angle), sin(angle));
        }
    }
}

/* The amplitude is √(2β/(1+e)). The paper prints √(2β)/(1+e), which is no solution. */
static void soliton_solution(equation *e, double t, double complex *u) {
    for (int i = 0; i < e->size; i++) {
        const double x = LEFT + LENGTH * (i % SOLITON_POINTS) / SOLITON_POINTS;
        const double phase = (SPEED + (i < SOLITON_POINTS ? -DELTA : DELTA)) * x +
                             (BETA - (SPEED * SPEED - DELTA * DELTA) / 2) * t;
        u[i] = sqrt(2 * BETA / (1 + COUPLING)) / cosh(sqrt(2 * BETA) * (x - SPEED * t)) *
               make_complex(cos(phase), sin(phase));
    }
}

/* Each component is scaled and pushed a little, so that the two no longer move as one. */
static void soliton_draw(equation *e, pcg *random, double complex *u) {
    soliton_solution(e, 0, u);
    for (double complex *part = u; part < u + e->size; part += SOLITON_POINTS) {
        const double scale = 0.85 + 0.3 * pcg_uniform(random), push = 0.2 * pcg_normal(random);
        for (int i = 0; i < SOLITON_POINTS; i++)
            part[i] *= scale * cexp(make_complex(0, push * LENGTH * i / SOLITON_POINTS));
    }
}

/* The nonlinear part is of degree 4, and so counts half. */
static double soliton_energy(equation *e, const double complex *u) {
    const double shortest_wave = M_PI * SOLITON_POINTS / LENGTH;
    return equation_expectation(e, soliton_flow, 0, shortest_wave, u) +
           equation_expectation(e, soliton_flow, 1, 2 * BETA, u) / 2;
}

const equation_type solitons_equation = {2,
                                         2,
                                         .real_times_only = true,
                                         .h = 0.1,
                                         .t_end = 5,
                                         .reference_step = 0.025,
                                         .open = open_solitons,
                                         .close = close_spectral,
                                         .flow = soliton_flow,
                                         .solution = soliton_solution,
                                         .draw = soliton_draw,
                                         .energy = soliton_energy,
                                         .closed_form = true};

/* Fisher's equation u_t = D u_xx + r u (1 - u), periodic on [0, 2π]. */
static const double DIFFUSION = 0.25, GROWTH = 2;
enum { FISHER_POINTS = 64 };

static void open_fisher(equation *e) {
    spectral *s = open_spectral(e, 1, FISHER_POINTS, 2 * M_PI);
    for (int i = 0; i < FISHER_POINTS; i++)
        s->symbol[i] = -DIFFUSION * pow(wave_number(i, FISHER_POINTS, 2 * M_PI), 2);
}

static void fisher_flow(equation *e, int op, double complex t, double complex *u) {
    const double complex growth = cexp(GROWTH * t);
    if (op == 0)
        linear_flow(e, t, u);
    for (int i = 0; op == 1 && i < FISHER_POINTS; i++)
        u[i] = u[i] * growth / (1 + u[i] * (growth - 1));
}

static void fisher_start(equation *e, double t, double complex *u) {
    for (int i = 0; i < FISHER_POINTS; i++)
        u[i] = 0.5 + 0.45 * sin(2 * M_PI * i / FISHER_POINTS);
}

/* Three random waves. */
static void draw_smooth(double complex *u, int points, pcg *random) {
    for (int k = 1; k <= 3; k++) {
        const double complex up = draw_normal(random, 0.5 / k), down = draw_normal(random, 0.5 / k);
        for (int i = 0; i < points; i++) {
            const double complex wave = cexp(make_complex(0, 2 * M_PI * k * i / points));
            u[i] += up * wave + down / wave;
        }
    }
}

static void fisher_draw(equation *e, pcg *random, double complex *u) {
    draw_smooth(u, FISHER_POINTS, random);
    for (int i = 0; i < FISHER_POINTS; i++)
        u[i] = 0.5 + 0.45 * sin(2 * creal(u[i]));
}

const equation_type fisher_equation = {2,
                                       2,
                                       .diffusive = true,
                                       .h = 0.5,
                                       .t_end = 1,
                                       .reference_step = 0.025,
                                       .open = open_fisher,
                                       .close = close_spectral,
                                       .flow = fisher_flow,
                                       .solution = fisher_start,
                                       .draw = fisher_draw};

/* iψ_t = -ψ_xx / 2 + V ψ, periodic on [0, 2π]. There [B,[A,B]] = i V′². */
enum { WAVE_POINTS = 64 };

static double position(int index) {
    return 2 * M_PI * index / WAVE_POINTS;
}

static void open_schrodinger(equation *e) {
    spectral *s = open_spectral(e, 1, WAVE_POINTS, 2 * M_PI);
    for (int i = 0; i < WAVE_POINTS; i++)
        s->symbol[i] = make_complex(0, -pow(wave_number(i, WAVE_POINTS, 2 * M_PI), 2) / 2);
}

static void schrodinger_flow(equation *e, int op, double complex t, double complex *u) {
    if (op == 0)
        linear_flow(e, t, u);
    for (int i = 0; op == 1 && i < WAVE_POINTS; i++)
        u[i] *= cexp(-times_i(t) * (2 * cos(position(i)) + sin(2 * position(i)) / 2));
}

static void schrodinger_gradient(equation *e, double complex t, double complex *u) {
    for (int i = 0; i < WAVE_POINTS; i++)
        u[i] *= cexp(times_i(t) * pow(cos(2 * position(i)) - 2 * sin(position(i)), 2));
}

static void schrodinger_start(equation *e, double t, double complex *u) {
    for (int i = 0; i < WAVE_POINTS; i++)
        u[i] = cexp(make_complex(sin(position(i)) - 1, position(i)));
}

static void schrodinger_draw(equation *e, pcg *random, double complex *u) {
    u[0] = draw_normal(random, 0.5);
    for (int i = 1; i < WAVE_POINTS; i++)
        u[i] = u[0];
    draw_smooth(u, WAVE_POINTS, random);
}

/* The waves are smooth, so that only the longer ones count for the bound. */
static double schrodinger_energy(equation *e, const double complex *u) {
    static const double bound = 10;
    return equation_expectation(e, schrodinger_flow, 0, bound, u) +
           equation_expectation(e, schrodinger_flow, 1, bound, u);
}

const equation_type schrodinger_equation = {2,
                                            2,
                                            .real_times_only = true,
                                            .h = 0.2,
                                            .t_end = 2,
                                            .reference_step = 0.01,
                                            .open = open_schrodinger,
                                            .close = close_spectral,
                                            .flow = schrodinger_flow,
                                            .gradient = schrodinger_gradient,
                                            .solution = schrodinger_start,
                                            .draw = schrodinger_draw,
                                            .energy = schrodinger_energy,
                                            .has_kick = true};
