/* Equations q″ = F(q). A moves the particles, freely or in harmonic wells, and B kicks them. The state has
 * q + ip for each coordinate. */
#include <stdlib.h>

#include "lib/base/memory.h"
#include "tools/ensembles/family.h"

enum { MAX_COORDINATES = 8, MAX_TERMS = 16 };

/* How a term of the potential depends on x = w·q + shift: as -cos x, eˣ - x, or x²/2 + x⁴/4. */
typedef enum { COSINE, EXPONENTIAL, QUARTIC } shape;

typedef struct {
    double frequency[MAX_COORDINATES]; /* of A; 0 for a free drift */
    int count;
    struct term {
        shape shape;
        double size, shift, w[MAX_COORDINATES];
    } terms[MAX_TERMS];
    /* A centre adds the force -pull·q/(core² + Σ squeeze·q²)^power, times each squeeze. */
    double pull, core, power, squeeze[MAX_COORDINATES];
} particles;

static particles *new_particles(state *start, int size) {
    start->size = size;
    return must_have(calloc(1, sizeof(particles)));
}

/* Eccentric orbits round a softened and flattened centre, from nearly Keplerian to logarithmic. */
static void *draw_orbit(state *start, pcg *random) {
    particles *e = new_particles(start, 3);
    const double speed = draw_between(random, 0.6, 0.95), tilt = draw_between(random, 0, 1);
    e->pull = 1;
    e->core = draw_scale(random, 0.03, 0.3);
    e->power = draw_between(random, 1.1, 1.55);
    for (int i = 0; i < 3; i++)
        e->squeeze[i] = 1 + i * draw_between(random, 0, 0.1);
    start->u[0] = make_complex(1, draw_between(random, -0.3, 0.3));
    start->u[1] = make_complex(0, speed * cos(tilt));
    start->u[2] = make_complex(0, speed * sin(tilt));
    return e;
}

static void draw_motion(state *start, pcg *random, double amplitude) {
    for (int i = 0; i < start->size; i++) {
        const double q = pcg_normal(random);
        start->u[i] = amplitude * make_complex(q, pcg_normal(random));
    }
}

/* Anharmonic springs between walls. */
static void *draw_springs(state *start, pcg *random) {
    particles *e = new_particles(start, MAX_COORDINATES);
    const shape kind = pcg_below(random, 2) ? EXPONENTIAL : QUARTIC;
    for (; e->count <= start->size; e->count++) {
        struct term *x = &e->terms[e->count];
        *x = (struct term){kind, draw_scale(random, 0.8, 1.25)};
        for (int i = 0; i < start->size; i++)
            x->w[i] = (i == e->count) - (i == e->count - 1);
    }
    draw_motion(start, random, draw_scale(random, 0.15, 0.8));
    return e;
}

static void add_waves(particles *e, const state *start, pcg *random, int count, double size) {
    while (count--) {
        struct term *x = &e->terms[e->count++];
        *x = (struct term){COSINE, size, draw_between(random, -1, 1)};
        for (int i = 0; i < start->size; i++)
            x->w[i] = pcg_normal(random) / sqrt(start->size);
    }
}

/* A well that is a sum of plane waves, in two to four dimensions. */
static void *draw_well(state *start, pcg *random) {
    particles *e = new_particles(start, 2 + pcg_below(random, 3));
    add_waves(e, start, random, 3 * start->size, 0.5);
    draw_motion(start, random, draw_scale(random, 0.25, 0.8));
    return e;
}

static void *draw_oscillators(state *start, pcg *random) {
    particles *e = new_particles(start, 2 + pcg_below(random, 4));
    for (int i = 0; i < start->size; i++)
        e->frequency[i] = draw_scale(random, 0.5, 1.5);
    add_waves(e, start, random, 2 * start->size, draw_epsilon(random));
    draw_motion(start, random, draw_scale(random, 0.5, 1.5));
    return e;
}

/* Three rotors that pull on each other as planets do, with harmonics that decay geometrically. */
static void *draw_rotors(state *start, pcg *random) {
    enum { ROTORS = 3, HARMONICS = MAX_TERMS / (ROTORS - 1) };
    particles *e = new_particles(start, ROTORS);
    const double epsilon = draw_scale(random, 1e-4, 3e-3), decay = draw_between(random, 0.25, 0.55),
                 ratio = draw_between(random, 0.3, 0.45);
    for (int i = 0; i < ROTORS; i++)
        start->u[i] = make_complex(draw_between(random, -M_PI, M_PI), pow(ratio, i));
    for (; e->count < (ROTORS - 1) * HARMONICS; e->count++) {
        const int inner = e->count / HARMONICS, m = e->count % HARMONICS + 1;
        struct term *x = &e->terms[e->count];
        *x = (struct term){COSINE, epsilon * pow(decay, m - 1) * pow(ratio, 2 * inner)};
        x->w[inner] = m;
        x->w[inner + 1] = -m;
    }
    return e;
}

/* The force, or with a direction its derivative along that. */
static void add_force(double *force, const particles *e, const double *q, const double *along, int size) {
    for (const struct term *t = e->terms; t < e->terms + e->count; t++) {
        const double x = dot(t->w, q, size) + t->shift;
        const double slope = along                     ? dot(t->w, along, size) * (t->shape == COSINE        ? cos(x)
                                                                                   : t->shape == EXPONENTIAL ? exp(x)
                                                                                                             : 1 + 3 * x * x)
                             : t->shape == COSINE      ? sin(x)
                             : t->shape == EXPONENTIAL ? expm1(x)
                                                       : x + x * x * x;
        add_multiple(force, -t->size * slope, t->w, size);
    }
    if (e->pull == 0)
        return;
    double squeezed[MAX_COORDINATES];
    for (int i = 0; i < size; i++)
        squeezed[i] = e->squeeze[i] * q[i];
    const double square = e->core * e->core + dot(squeezed, q, size), pull = e->pull * pow(square, -e->power);
    for (int i = 0; i < size; i++)
        force[i] -= pull * (along ? e->squeeze[i] * along[i] -
                                        2 * e->power * squeezed[i] * dot(squeezed, along, size) / square
                                  : squeezed[i]);
}

static void particles_flow(const void *equation, char letter, double t, state *s) {
    const particles *e = equation;
    double q[MAX_COORDINATES] = {0}, force[MAX_COORDINATES] = {0}, gradient[MAX_COORDINATES] = {0};
    for (int i = 0; i < s->size; i++)
        q[i] = creal(s->u[i]);
    if (letter != 'A')
        add_force(force, e, q, NULL, s->size);
    if (letter == 'G')
        add_force(gradient, e, q, force, s->size);
    for (int i = 0; i < s->size; i++) {
        const double p = cimag(s->u[i]), w = e->frequency[i];
        if (letter != 'A')
            s->u[i] = make_complex(q[i], p + t * (letter == 'B' ? force[i] : 2 * gradient[i]));
        else if (w == 0)
            s->u[i] = make_complex(q[i] + t * p, p);
        else
            s->u[i] =
                make_complex(q[i] * cos(w * t) + p * sin(w * t) / w, p * cos(w * t) - q[i] * w * sin(w * t));
    }
}

const family classical_families[] = {
    {"orbits", draw_orbit, particles_flow},  {"springs", draw_springs, particles_flow},
    {"wells", draw_well, particles_flow},    {"oscillators", draw_oscillators, particles_flow},
    {"rotors", draw_rotors, particles_flow}, {0},
};
