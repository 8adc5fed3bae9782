/* Models on which tune is judged and has not been developed. docs/gains.md describes them.
 *
 * usage: bench_held_out flyby|trap|toda|spins */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/support/numbers.h"
#include "core/support/pcg.h"

enum { LARGEST_STATE = 24 };

typedef struct {
    const char *name;
    int size;
    double t_end;
    void (*draw)(double *u, pcg *random);
    void (*flow)(double *u, char letter, double t);
} model;

/* A particle passes a softened centre of attraction. Its aim is uniform over a disc, so about one case in
 * twenty comes near enough to dominate the error. */
static const double SOFTENING = 0.1, WIDEST_AIM = 4, APPROACH = 6;

static void draw_flyby(double *u, pcg *random) {
    u[0] = -APPROACH - pcg_uniform(random);
    u[1] = WIDEST_AIM * sqrt(pcg_uniform(random));
    u[2] = 1.5;
    u[3] = 0;
}

/* With s = |q|² + SOFTENING², the force is F = -q / s^(3/2), and F'F = (s - 3|q|²) q / s⁴. */
static void flyby_flow(double *u, char letter, double t) {
    const double square = u[0] * u[0] + u[1] * u[1];
    const double s = square + SOFTENING * SOFTENING;
    for (int k = 0; k < 2; k++) {
        if (letter == 'A')
            u[k] += t * u[2 + k];
        else if (letter == 'B')
            u[2 + k] -= t * u[k] / (s * sqrt(s));
        else
            u[2 + k] += 2 * t * (s - 3 * square) * u[k] / (s * s * s * s);
    }
}

/* A particle swings in a round trap, one side of which is cut off by a steep wall. Its amplitude is random,
 * and about one case in fifteen reaches the wall. */
static const double WALL = 2.3, STEEPNESS = 8;

static void draw_trap(double *u, pcg *random) {
    for (int k = 0; k < 4; k++)
        u[k] = pcg_normal(random);
    /* No case begins inside the wall. */
    u[0] = -fabs(u[0]);
}

static void trap_flow(double *u, char letter, double t) {
    for (int k = 0; k < 2; k++) {
        if (letter == 'A')
            u[k] += t * u[2 + k];
        else
            u[2 + k] -= t * u[k];
    }
    if (letter == 'B')
        u[2] -= t * exp(STEEPNESS * (u[0] - WALL));
}

/* A ring of particles with exponential springs (Toda, J. Phys. Soc. Japan 22, 1967). */
enum { PARTICLES = 10 };

static void draw_toda(double *u, pcg *random) {
    for (int i = 0; i < 2 * PARTICLES; i++)
        u[i] = 0.4 * pcg_normal(random);
}

static void toda_flow(double *u, char letter, double t) {
    double *momenta = u + PARTICLES;
    for (int i = 0; i < PARTICLES; i++) {
        const int next = (i + 1) % PARTICLES;
        if (letter == 'A') {
            u[i] += t * momenta[i];
        } else {
            const double push = t * exp(u[i] - u[next]);
            momenta[i] -= push;
            momenta[next] += push;
        }
    }
}

/* A ring of classical spins with an easy plane. A turns the even spins about the field of the odd ones, and B
 * the odd ones about that of the even (Frank, Huang and Leimkuhler, J. Comput. Phys. 133, 1997). */
enum { SPINS = 8 };
static const double COUPLINGS[3] = {1, 1, 0.6};

static void draw_spins(double *u, pcg *random) {
    for (int i = 0; i < SPINS; i++) {
        double *spin = u + 3 * i;
        for (int k = 0; k < 3; k++)
            spin[k] = pcg_normal(random);
        const double length = norm(spin, 3);
        for (int k = 0; k < 3; k++)
            spin[k] /= length;
    }
}

/* By Rodrigues' formula. */
static void turn(double *spin, const double *field, double t) {
    const double strength = norm(field, 3);
    const double along = dot(field, spin, 3) / (strength * strength);
    const double cosine = cos(strength * t);
    const double sine = sin(strength * t);
    double turned[3];
    for (int k = 0; k < 3; k++) {
        const double across = field[(k + 1) % 3] * spin[(k + 2) % 3] - field[(k + 2) % 3] * spin[(k + 1) % 3];
        turned[k] = cosine * spin[k] + sine * across / strength + (1 - cosine) * along * field[k];
    }
    memcpy(spin, turned, sizeof turned);
}

static void spins_flow(double *u, char letter, double t) {
    for (int i = letter == 'B'; i < SPINS; i += 2) {
        const double *left = u + 3 * ((i + SPINS - 1) % SPINS);
        const double *right = u + 3 * ((i + 1) % SPINS);
        double field[3];
        for (int k = 0; k < 3; k++)
            field[k] = COUPLINGS[k] * (left[k] + right[k]);
        turn(u + 3 * i, field, t);
    }
}

static const model MODELS[] = {
    {.name = "flyby", .size = 4, .t_end = 9, .draw = draw_flyby, .flow = flyby_flow},
    {.name = "trap", .size = 4, .t_end = 12, .draw = draw_trap, .flow = trap_flow},
    {.name = "toda", .size = 2 * PARTICLES, .t_end = 10, .draw = draw_toda, .flow = toda_flow},
    {.name = "spins", .size = 3 * SPINS, .t_end = 6, .draw = draw_spins, .flow = spins_flow},
};

static void answer(const model *m, char *at) {
    double u[LARGEST_STATE];
    pcg random;
    pcg_seed_start(&random, 1, strtoull(at, &at, 10));
    m->draw(u, &random);
    while (*at == ' ') {
        const char letter = at[1];
        const double share = strtod(at + 2, &at);
        m->flow(u, letter, share * (letter == 'G' ? pow(m->t_end, 3) : m->t_end));
    }
    for (int i = 0; i < m->size; i++)
        printf("%.17g%c", u[i], i + 1 < m->size ? ' ' : '\n');
    fflush(stdout);
}

int main(int count, char **arguments) {
    for (const model *m = MODELS; count == 2 && m < MODELS + COUNT_OF(MODELS); m++) {
        if (strcmp(m->name, arguments[1]) != 0)
            continue;
        char *line = NULL;
        size_t room = 0;
        while (getline(&line, &room, stdin) > 0)
            answer(m, line);
        free(line);
        return 0;
    }
    fputs("usage: bench_held_out flyby|trap|toda|spins\n", stderr);
    return 2;
}
