/* Models of three to five operators, on which tune is judged. docs/gains.md describes them. Each flow is
 * exact. */
#include <stdbool.h>

#include "tests/bench/serving.h"

/* Turns v about an axis, by the axis's length times t (Rodrigues). */
static void turn(double *v, const double *axis, double t) {
    const double length = sqrt(axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2]);
    const double n[] = {axis[0] / length, axis[1] / length, axis[2] / length};
    const double along = n[0] * v[0] + n[1] * v[1] + n[2] * v[2];
    const double across[] = {n[1] * v[2] - n[2] * v[1], n[2] * v[0] - n[0] * v[2], n[0] * v[1] - n[1] * v[0]};
    const double c = cos(length * t);
    const double s = sin(length * t);
    for (int k = 0; k < 3; k++)
        v[k] = c * v[k] + s * across[k] + (1 - c) * along * n[k];
}

static void turn_in_plane(double *x, double *y, double angle) {
    const double c = cos(angle);
    const double s = sin(angle);
    const double turned = c * *x + s * *y;
    *y = c * *y - s * *x;
    *x = turned;
}

static void draw_direction(double *v, pcg *random) {
    for (int k = 0; k < 3; k++)
        v[k] = pcg_normal(random);
    const double length = sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
    for (int k = 0; k < 3; k++)
        v[k] /= length;
}

/* Classical Heisenberg spins on a torus. A and B are the even and odd bonds of the rows, and C and D the
 * weaker ones of the columns. The two spins of a bond turn about their sum. */
enum { SIDE = 4, SPINS = SIDE * SIDE };

static void draw_lattice(double *u, pcg *random) {
    for (int i = 0; i < SPINS; i++)
        draw_direction(u + 3 * i, random);
}

static void lattice_flow(double *u, char letter, double t) {
    const bool is_in_row = letter < 'C';
    for (int line = 0; line < SIDE; line++)
        for (int place = (letter - 'A') % 2; place < SIDE; place += 2) {
            const int next = (place + 1) % SIDE;
            double *first = u + 3 * (is_in_row ? line * SIDE + place : place * SIDE + line);
            double *second = u + 3 * (is_in_row ? line * SIDE + next : next * SIDE + line);
            const double sum[] = {first[0] + second[0], first[1] + second[1], first[2] + second[2]};
            turn(first, sum, is_in_row ? t : 0.6 * t);
            for (int k = 0; k < 3; k++)
                second[k] = sum[k] - first[k];
        }
}

/* A heavy top with three unequal moments of inertia. The state is its angular momentum and the vertical, both
 * in the body's frame. A, B and C turn it about its axes, and D is the torque of gravity and of its gradient.
 */
static const double INERTIA[] = {1, 1.7, 2.6}, CENTRE[] = {0.1, 0.2, 0.5}, TIDE = 0.3;

static void draw_top(double *u, pcg *random) {
    draw_direction(u, random);
    draw_direction(u + 3, random);
    for (int k = 0; k < 3; k++)
        u[k] *= 3;
}

static void top_flow(double *u, char letter, double t) {
    double *vertical = u + 3;
    if (letter != 'D') {
        const int axis = letter - 'A';
        const double angle = t * u[axis] / INERTIA[axis];
        turn_in_plane(&u[(axis + 1) % 3], &u[(axis + 2) % 3], angle);
        turn_in_plane(&vertical[(axis + 1) % 3], &vertical[(axis + 2) % 3], angle);
        return;
    }
    double slope[3];
    for (int k = 0; k < 3; k++)
        slope[k] = CENTRE[k] + TIDE * INERTIA[k] * vertical[k];
    for (int k = 0; k < 3; k++)
        u[k] += t * (vertical[(k + 1) % 3] * slope[(k + 2) % 3] - vertical[(k + 2) % 3] * slope[(k + 1) % 3]);
}

/* Dumbbells in a plane, in a weak trap. A is the drift, B their stiff bonds, and C the soft repulsion of all
 * atoms together with the trap. */
enum { ATOMS = 6, COORDINATES = 2 * ATOMS };
static const double BOND = 100, REPULSION = 0.5, TRAP = 0.2;

static void draw_dumbbells(double *u, pcg *random) {
    for (int i = 0; i < COORDINATES; i += 4) {
        const double angle = 2 * M_PI * pcg_uniform(random);
        const double length = 1 + 0.04 * pcg_normal(random);
        u[i] = 1.2 * pcg_normal(random);
        u[i + 1] = 1.2 * pcg_normal(random);
        u[i + 2] = u[i] + length * cos(angle);
        u[i + 3] = u[i + 1] + length * sin(angle);
    }
    for (int i = 0; i < COORDINATES; i++)
        u[COORDINATES + i] = 0.4 * pcg_normal(random);
}

/* Pushes two atoms apart by this multiple of their distance. */
static void push(double *u, int i, int j, double multiple) {
    for (int k = 0; k < 2; k++) {
        const double impulse = multiple * (u[2 * i + k] - u[2 * j + k]);
        u[COORDINATES + 2 * i + k] += impulse;
        u[COORDINATES + 2 * j + k] -= impulse;
    }
}

static double squared_distance(const double *u, int i, int j) {
    return pow(u[2 * i] - u[2 * j], 2) + pow(u[2 * i + 1] - u[2 * j + 1], 2);
}

static void dumbbells_flow(double *u, char letter, double t) {
    for (int i = 0; letter == 'A' && i < COORDINATES; i++)
        u[i] += t * u[COORDINATES + i];
    for (int i = 0; letter == 'B' && i < ATOMS; i += 2)
        push(u, i, i + 1, t * BOND * (1 / sqrt(squared_distance(u, i, i + 1)) - 1));
    for (int i = 0; letter == 'C' && i < ATOMS; i++) {
        for (int j = 0; j < i; j++)
            push(u, i, j, t * REPULSION / pow(1 + squared_distance(u, i, j), 2));
        for (int k = 0; k < 2; k++)
            u[COORDINATES + 2 * i + k] -= t * TRAP * u[2 * i + k];
    }
}

/* A nonlinear wave on a ring of sites, shaken by a field. A and B are the hopping on the even and the odd
 * bonds, C the field and the nonlinearity, and D the clock. That follows the answer, and is no part of it. */
enum { SITES = 10, CLOCK = 2 * SITES };

static void draw_shaken(double *u, pcg *random) {
    for (int i = 0; i < 2 * SITES; i++)
        u[i] = 0.4 * pcg_normal(random);
    u[CLOCK] = 0;
}

static void shaken_flow(double *u, char letter, double t) {
    double *imaginary = u + SITES;
    if (letter == 'D')
        u[CLOCK] += t;
    for (int i = letter - 'A'; letter < 'C' && i < SITES; i += 2) {
        turn_in_plane(&u[i], &imaginary[(i + 1) % SITES], t);
        turn_in_plane(&u[(i + 1) % SITES], &imaginary[i], t);
    }
    const double field = letter == 'C' ? 2 * sin(3 * u[CLOCK]) : 0;
    for (int i = 0; letter == 'C' && i < SITES; i++) {
        const double density = u[i] * u[i] + imaginary[i] * imaginary[i];
        turn_in_plane(&u[i], &imaginary[i], t * (field * cos(2 * M_PI * i / SITES) + density));
    }
}

/* Ions in a Penning trap. A is the drift, B the magnetic field, C the trap, D the ions' softened
 * repulsion, and E a weak friction. */
enum { IONS = 3, PLACES = 3 * IONS };
static const double CYCLOTRON = 4, CHARGE = 0.3, FRICTION = 0.05;

static void draw_ions(double *u, pcg *random) {
    for (int i = 0; i < PLACES; i++) {
        u[i] = pcg_normal(random);
        u[PLACES + i] = 0.5 * pcg_normal(random);
    }
}

static void repel_ions(double *u, int i, int j, double t) {
    double square = 1;
    for (int k = 0; k < 3; k++)
        square += pow(u[3 * i + k] - u[3 * j + k], 2);
    for (int k = 0; k < 3; k++) {
        const double impulse = t * CHARGE * (u[3 * i + k] - u[3 * j + k]) / (square * sqrt(square));
        u[PLACES + 3 * i + k] += impulse;
        u[PLACES + 3 * j + k] -= impulse;
    }
}

static void ions_flow(double *u, char letter, double t) {
    static const double curvatures[] = {-0.8, -1.2, 2};
    double *velocities = u + PLACES;
    const double damping = letter == 'E' ? exp(-FRICTION * t) : 1;
    for (int i = 0; i < PLACES; i++) {
        if (letter == 'A')
            u[i] += t * velocities[i];
        else if (letter == 'C')
            velocities[i] -= t * curvatures[i % 3] * u[i];
        velocities[i] *= damping;
    }
    for (int i = 0; i < IONS; i++) {
        if (letter == 'B')
            turn_in_plane(&velocities[3 * i], &velocities[3 * i + 1], CYCLOTRON * t);
        for (int j = 0; letter == 'D' && j < i; j++)
            repel_ions(u, i, j, t);
    }
}

/* Tracers in the flow of Arnold, Beltrami and Childress. Each operator is one of its three shear waves. */
enum { TRACERS = 4 };

static void draw_tracers(double *u, pcg *random) {
    for (int i = 0; i < 3 * TRACERS; i++)
        u[i] = M_PI * (2 * pcg_uniform(random) - 1);
}

static void tracers_flow(double *u, char letter, double t) {
    static const double amplitudes[] = {1, 0.8, 0.6};
    const int wave = letter - 'A';
    for (double *x = u; x < u + 3 * TRACERS; x += 3) {
        x[(wave + 1) % 3] += t * amplitudes[wave] * sin(x[wave]);
        x[(wave + 2) % 3] += t * amplitudes[wave] * cos(x[wave]);
    }
}

static const model MODELS[] = {
    {.name = "lattice", .size = 3 * SPINS, .t_end = 4, .draw = draw_lattice, .flow = lattice_flow},
    {.name = "top", .size = 6, .t_end = 8, .draw = draw_top, .flow = top_flow},
    {.name = "dumbbells",
     .size = 2 * COORDINATES,
     .t_end = 5,
     .draw = draw_dumbbells,
     .flow = dumbbells_flow},
    {.name = "shaken", .size = 2 * SITES, .t_end = 6, .draw = draw_shaken, .flow = shaken_flow},
    {.name = "ions", .size = 2 * PLACES, .t_end = 8, .draw = draw_ions, .flow = ions_flow},
    {.name = "tracers", .size = 3 * TRACERS, .t_end = 8, .draw = draw_tracers, .flow = tracers_flow},
};

int main(int count, char **arguments) {
    return serve(MODELS, COUNT_OF(MODELS), count, arguments);
}
