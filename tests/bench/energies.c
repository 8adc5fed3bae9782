/* Models on which tune is judged by the energy, and on which nothing in the catalogue was fitted.
 * docs/gains.md describes them. A is the drift and B the kick, and the state has the positions and then the
 * momenta. */
#include "tests/bench/serving.h"

/* Returns V, and adds -∇V to a force that begins zeroed. */
typedef double potential(double *force, const double *q);

static void newton_flow(double *u, int n, potential *v, char letter, double t) {
    if (letter == 'A') {
        add_multiple(u, t, u + n, n);
        return;
    }
    double force[LARGEST_STATE / 2];
    memset(force, 0, sizeof *force * n);
    v(force, u);
    add_multiple(u + n, t, force, n);
}

static double newton_energy(const double *u, int n, potential *v) {
    double force[LARGEST_STATE / 2] = {0};
    return dot(u + n, u + n, n) / 2 + v(force, u);
}

static void draw_momenta(double *u, int n, pcg *random) {
    for (int i = 0; i < n; i++)
        u[n + i] = pcg_normal(random);
}

#define NEWTON(name, n)                                                                                      \
    static void name##_flow(double *u, char letter, double t) {                                              \
        newton_flow(u, n, name##_potential, letter, t);                                                      \
    }                                                                                                        \
    static double name##_energy(const double *u) {                                                           \
        return newton_energy(u, n, name##_potential);                                                        \
    }

/* The chain of Fermi, Pasta, Ulam and Tsingou with quartic springs, at an energy where it is strongly
 * chaotic. */
enum { BEADS = 32 };

static double chain_potential(double *force, const double *q) {
    double energy = 0;
    for (int i = 0; i < BEADS; i++) {
        const int next = (i + 1) % BEADS;
        const double d = q[next] - q[i];
        energy += d * d / 2 + d * d * d * d / 4;
        force[i] += d + d * d * d;
        force[next] -= d + d * d * d;
    }
    return energy;
}

static void draw_chain(double *u, pcg *random) {
    for (int i = 0; i < BEADS; i++)
        u[i] = 0.5 * pcg_normal(random);
    draw_momenta(u, BEADS, random);
}

NEWTON(chain, BEADS)

/* Atoms in the plane with Morse's potential, in a weak trap. */
enum { ROW = 3, ATOMS = ROW * ROW };
static const double STIFFNESS = 4, DEPTH = 2, TRAP = 0.5;

static double cluster_potential(double *force, const double *q) {
    double energy = TRAP * dot(q, q, 2 * ATOMS) / 2;
    add_multiple(force, -TRAP, q, 2 * ATOMS);
    for (int i = 0; i < ATOMS; i++) {
        for (int j = 0; j < i; j++) {
            const double d[] = {q[2 * i] - q[2 * j], q[2 * i + 1] - q[2 * j + 1]};
            const double r = sqrt(d[0] * d[0] + d[1] * d[1]);
            const double decay = exp(STIFFNESS * (1 - r));
            const double push = 2 * DEPTH * STIFFNESS * decay * (decay - 1) / r;
            energy += DEPTH * decay * (decay - 2);
            add_multiple(force + 2 * i, push, d, 2);
            add_multiple(force + 2 * j, -push, d, 2);
        }
    }
    return energy;
}

static void draw_cluster(double *u, pcg *random) {
    for (int i = 0; i < 2 * ATOMS; i++) {
        const int place = i % 2 ? i / 2 % ROW : i / 2 / ROW;
        u[i] = 1.05 * (place - 1) + 0.05 * pcg_normal(random);
    }
    draw_momenta(u, 2 * ATOMS, random);
}

NEWTON(cluster, 2 * ATOMS)

/* Two coupled quartic oscillators, V = x²y²/2 + (x⁴ + y⁴)/40, at the energy 1. Nearly all their orbits are
 * chaotic. */
static double quartic_potential(double *force, const double *q) {
    for (int k = 0; k < 2; k++)
        force[k] -= q[k] * (q[1 - k] * q[1 - k] + q[k] * q[k] / 10);
    return (q[0] * q[0] * q[1] * q[1] + (q[0] * q[0] * q[0] * q[0] + q[1] * q[1] * q[1] * q[1]) / 20) / 2;
}

static void draw_quartic(double *u, pcg *random) {
    double force[2] = {0};
    for (int k = 0; k < 2; k++)
        u[k] = 2 * pcg_uniform(random) - 1;
    const double speed = sqrt(2 * (1 - quartic_potential(force, u)));
    const double angle = 2 * M_PI * pcg_uniform(random);
    u[2] = speed * cos(angle);
    u[3] = speed * sin(angle);
}

NEWTON(quartic, 2)

/* The targets of Hamiltonian Monte Carlo follow. Each is drawn exactly. */

/* A Gaussian whose squared frequencies are spread evenly, unlike those of the catalogue's. */
enum { AXES = 400 };

static double squared_frequency(int axis) {
    return (axis + 1.0) * (100.0 / AXES);
}

static double gaussian_potential(double *force, const double *q) {
    for (int i = 0; i < AXES; i++)
        force[i] = -squared_frequency(i) * q[i];
    return -dot(force, q, AXES) / 2;
}

static void draw_gaussian(double *u, pcg *random) {
    for (int i = 0; i < AXES; i++)
        u[i] = pcg_normal(random) / sqrt(squared_frequency(i));
    draw_momenta(u, AXES, random);
}

NEWTON(gaussian, AXES)

/* An open chain of rotors, whose bonds have the energy -K cos, and so are independent. */
enum { ROTORS = 128 };
static const double COUPLING = 3;

static double rotors_potential(double *force, const double *q) {
    double energy = 0;
    for (int i = 0; i + 1 < ROTORS; i++) {
        const double torque = COUPLING * sin(q[i + 1] - q[i]);
        energy -= COUPLING * cos(q[i + 1] - q[i]);
        force[i] += torque;
        force[i + 1] -= torque;
    }
    return energy;
}

static void draw_rotors(double *u, pcg *random) {
    u[0] = 0;
    for (int i = 1; i < ROTORS;) {
        const double angle = M_PI * (2 * pcg_uniform(random) - 1);
        u[i] = u[i - 1] + angle;
        i += pcg_uniform(random) < exp(COUPLING * (cos(angle) - 1));
    }
    draw_momenta(u, ROTORS, random);
}

NEWTON(rotors, ROTORS)

/* Independent numbers with the density exp(-x²/2 - x⁴/4), each on its own scale. */
enum { WELLS = 64 };

static double scale_of(int well) {
    return 1 + 4.0 * well / WELLS;
}

static double wells_potential(double *force, const double *q) {
    double energy = 0;
    for (int i = 0; i < WELLS; i++) {
        const double x = scale_of(i) * q[i];
        energy += x * x / 2 + x * x * x * x / 4;
        force[i] = -scale_of(i) * (x + x * x * x);
    }
    return energy;
}

static void draw_wells(double *u, pcg *random) {
    for (int i = 0; i < WELLS;) {
        const double x = pcg_normal(random);
        u[i] = x / scale_of(i);
        i += pcg_uniform(random) < exp(-x * x * x * x / 4);
    }
    draw_momenta(u, WELLS, random);
}

NEWTON(wells, WELLS)

#define MODEL(own, interval)                                                                                 \
    { .name = #own, .t_end = (interval), .draw = draw_##own, .flow = own##_flow, .energy = own##_energy }

static const model MODELS[] = {MODEL(chain, 4),    MODEL(cluster, 1), MODEL(quartic, 8),
                               MODEL(gaussian, 3), MODEL(rotors, 5),  MODEL(wells, 2)};

int main(int count, char **arguments) {
    return serve(MODELS, COUNT_OF(MODELS), count, arguments);
}
