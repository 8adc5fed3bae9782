/* Models on which tune is judged by the final state. docs/gains.md describes them. */
#include "tests/bench/serving.h"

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

/* A satellite in the equatorial plane of a flattened planet, where the potential is -1/r - J/r³. */
static const double FLATTENING = 0.01;

static void draw_satellite(double *u, pcg *random) {
    u[0] = 1;
    u[1] = 0;
    u[2] = 0.3 * (pcg_uniform(random) - 0.5);
    u[3] = 1.05 + 0.1 * pcg_uniform(random);
}

static void satellite_flow(double *u, char letter, double t) {
    const double square = u[0] * u[0] + u[1] * u[1];
    for (int k = 0; k < 2; k++) {
        if (letter == 'A')
            u[k] += t * u[2 + k];
        else
            u[2 + k] -= t * u[k] * (1 + 3 * FLATTENING / square) / (square * sqrt(square));
    }
}

/* The angular momentum of a free rigid body. Up to a multiple of its squared length, the energy is a z² - b
 * x², and each term turns it about its own axis (McLachlan, Phys. Rev. Lett. 71, 1993). The cases keep away
 * from the separatrix. */
static void draw_top(double *u, pcg *random) {
    u[0] = 0.5 * (pcg_uniform(random) - 0.5);
    u[1] = 0.5 + 0.5 * pcg_uniform(random);
    u[2] = 0.7 + 0.3 * pcg_uniform(random);
}

static void top_flow(double *u, char letter, double t) {
    const int axis = letter == 'A' ? 2 : 0;
    double *first = &u[(axis + 1) % 3];
    double *second = &u[(axis + 2) % 3];
    const double angle = t * u[axis] * (letter == 'A' ? 1 : -0.8);
    const double turned = cos(angle) * *first + sin(angle) * *second;
    *second = cos(angle) * *second - sin(angle) * *first;
    *first = turned;
}

static const model MODELS[] = {
    {.name = "satellite", .size = 4, .t_end = 8, .draw = draw_satellite, .flow = satellite_flow},
    {.name = "top", .size = 3, .t_end = 8, .draw = draw_top, .flow = top_flow},
    {.name = "flyby", .size = 4, .t_end = 9, .draw = draw_flyby, .flow = flyby_flow},
    {.name = "trap", .size = 4, .t_end = 12, .draw = draw_trap, .flow = trap_flow},
    {.name = "toda", .size = 2 * PARTICLES, .t_end = 10, .draw = draw_toda, .flow = toda_flow},
    {.name = "spins", .size = 3 * SPINS, .t_end = 6, .draw = draw_spins, .flow = spins_flow},
};

int main(int count, char **arguments) {
    return serve(MODELS, COUNT_OF(MODELS), count, arguments);
}
