/* The outer solar system in Jacobi coordinates (Wisdom and Holman, Astron. J. 102, 1991). A moves each planet
 * on its Kepler ellipse, and B, about a thousandth of it, is the rest of the attraction. The state holds the
 * planets' positions in astronomical units, and then their velocities; time is in years. */
#include "clients/problems/problems.h"

enum { PLANETS = 5, COORDINATES = 3 * PLANETS, KEPLER_ITERATIONS = 30 };

/* Jupiter to Pluto on 5 September 1994, as seen from the Sun, whose mass includes the inner planets; time is
 * in days. From Hairer, Lubich and Wanner, Geometric Numerical Integration, section I.2.4. */
static const double YEAR = 365.25, GRAVITY = 2.95912208286e-4, SUN = 1.00000597682;
static const struct {
    double mass, position[3], velocity[3];
} BODIES[PLANETS] = {
    {0.000954786104043, {-3.5023653, -3.8169847, -1.5507963}, {0.00565429, -0.00412490, -0.00190589}},
    {0.000285583733151, {9.0755314, -3.0458353, -1.6483708}, {0.00168318, 0.00483525, 0.00192462}},
    {0.0000437273164546, {8.3101420, -16.2901086, -7.2521278}, {0.00354178, 0.00137102, 0.00055029}},
    {0.0000517759138449, {11.4707666, -25.7294829, -10.8169456}, {0.00288930, 0.00114527, 0.00039677}},
    {1 / 1.3e8, {-15.5387357, -25.2225594, -3.1902382}, {0.00276725, -0.00170702, -0.00136504}},
};

/* Of the Sun and the first planets. */
static double inner_mass(int planets) {
    return planets ? inner_mass(planets - 1) + BODIES[planets - 1].mass : SUN;
}

/* Turns vectors relative to the Sun into ones relative to the centre of mass of all that lies inside, or
 * back. */
static void change_frame(double complex *to, const double complex *from, bool to_jacobi) {
    double complex centre[3] = {0};
    for (int i = 0; i < PLANETS; i++) {
        const double share = BODIES[i].mass / inner_mass(i + 1);
        for (int k = 0; k < 3; k++) {
            const double complex x = from[3 * i + k], jacobi = to_jacobi ? x - centre[k] : x;
            to[3 * i + k] = to_jacobi ? jacobi : x + centre[k];
            centre[k] += share * jacobi;
        }
    }
}

/* sum += mass × the pull towards a body at x - origin */
static void add_pull(double complex *sum, double mass, const double complex *x,
                     const double complex *origin) {
    const double complex d[] = {x[0] - origin[0], x[1] - origin[1], x[2] - origin[2]},
                         square = d[0] * d[0] + d[1] * d[1] + d[2] * d[2],
                         strength = GRAVITY * YEAR * YEAR * mass / (square * csqrt(square));
    for (int k = 0; k < 3; k++)
        sum[k] += strength * d[k];
}

static void perturbation(double complex *acceleration, const double complex *q) {
    static const double complex sun[3];
    double complex x[COORDINATES], all[COORDINATES] = {0}, of_sun[3] = {0};
    change_frame(x, q, false);
    for (int i = 0; i < PLANETS; i++) {
        add_pull(of_sun, BODIES[i].mass, x + 3 * i, sun);
        add_pull(all + 3 * i, SUN, sun, x + 3 * i);
        for (int j = 0; j < PLANETS; j++)
            if (j != i)
                add_pull(all + 3 * i, BODIES[j].mass, x + 3 * j, x + 3 * i);
    }
    for (int i = 0; i < COORDINATES; i++)
        all[i] -= of_sun[i % 3];
    change_frame(acceleration, all, true);
    for (int i = 0; i < PLANETS; i++)
        add_pull(acceleration + 3 * i, inner_mass(i + 1), q + 3 * i, sun);
}

/* Gauss's f and g, from Kepler's equation for the change x of the eccentric anomaly. */
static void follow_ellipse(double complex *q, double complex *v, double mu, double t) {
    double r = 0, speed = 0, radial = 0;
    for (int k = 0; k < 3; k++) {
        r += creal(q[k] * q[k]);
        speed += creal(v[k] * v[k]);
        radial += creal(q[k] * v[k]);
    }
    r = sqrt(r);
    const double axis = 1 / (2 / r - speed / mu), motion = sqrt(mu / (axis * axis * axis)), c = 1 - r / axis,
                 s = radial / (motion * axis * axis);
    double x = motion * t, change = 1;
    for (int k = 0; k < KEPLER_ITERATIONS && fabs(change) > 1e-9; k++) {
        change = (x - c * sin(x) + s * (1 - cos(x)) - motion * t) / (1 - c * cos(x) + s * sin(x));
        x -= change;
    }
    const double versine = 2 * pow(sin(x / 2), 2), end = r + axis * (c * versine + s * sin(x));
    for (int k = 0; k < 3; k++) {
        const double complex start = q[k];
        q[k] += (t + (sin(x) - x) / motion) * v[k] - axis / r * versine * start;
        v[k] -= axis * (motion * axis * sin(x) / r * start + versine * v[k]) / end;
    }
}

static void solar_flow(equation *e, int op, double complex t, double complex *u) {
    double complex acceleration[COORDINATES];
    for (int i = 0; op == 0 && i < PLANETS; i++)
        follow_ellipse(u + 3 * i, u + COORDINATES + 3 * i, GRAVITY * YEAR * YEAR * inner_mass(i + 1),
                       creal(t));
    if (op == 0)
        return;
    perturbation(acceleration, u);
    for (int i = 0; i < COORDINATES; i++)
        u[COORDINATES + i] += t * acceleration[i];
}

/* F′F by an imaginary step along F, which has no cancellation (Squire and Trapp, SIAM Rev. 40, 1998). */
static void solar_gradient(equation *e, double complex t, double complex *u) {
    static const double step = 0x1p-40;
    double complex acceleration[COORDINATES], moved[COORDINATES];
    perturbation(acceleration, u);
    for (int i = 0; i < COORDINATES; i++)
        moved[i] = u[i] + step * times_i(acceleration[i]);
    perturbation(acceleration, moved);
    for (int i = 0; i < COORDINATES; i++)
        u[COORDINATES + i] += 2 * t * cimag(acceleration[i]) / step;
}

static void open_solar(equation *e) {
    e->size = 2 * COORDINATES;
}

static void solar_start(equation *e, double t, double complex *u) {
    for (int i = 0; i < COORDINATES; i++) {
        u[i] = BODIES[i / 3].position[i % 3];
        u[COORDINATES + i] = YEAR * BODIES[i / 3].velocity[i % 3];
    }
    change_frame(u, u, true);
    change_frame(u + COORDINATES, u + COORDINATES, true);
}

static void solar_draw(equation *e, pcg *random, double complex *u) {
    static const double longest_period = 250;
    solar_start(e, 0, u);
    for (int i = 0; i < PLANETS; i++)
        follow_ellipse(u + 3 * i, u + COORDINATES + 3 * i, GRAVITY * YEAR * YEAR * inner_mass(i + 1),
                       longest_period * pcg_uniform(random));
}

static double distance_between(const double complex *x, const double complex *y) {
    return sqrt(squared_modulus(x[0] - y[0]) + squared_modulus(x[1] - y[1]) + squared_modulus(x[2] - y[2]));
}

/* About the centre of mass. In Jacobi coordinates each planet has a reduced mass. */
static double solar_energy(equation *e, const double complex *u) {
    static const double complex origin[3];
    double complex x[COORDINATES];
    change_frame(x, u, false);
    double kinetic = 0;
    double attraction = 0;
    for (int i = 0; i < PLANETS; i++) {
        const double reduced_mass = BODIES[i].mass * inner_mass(i) / inner_mass(i + 1);
        kinetic += reduced_mass * pow(distance_between(u + COORDINATES + 3 * i, origin), 2) / 2;
        attraction += BODIES[i].mass * SUN / distance_between(x + 3 * i, origin);
        for (int j = 0; j < i; j++)
            attraction += BODIES[i].mass * BODIES[j].mass / distance_between(x + 3 * i, x + 3 * j);
    }
    return kinetic - GRAVITY * YEAR * YEAR * attraction;
}

const equation_type solar_equation = {2,
                                      2,
                                      .real_times_only = true,
                                      .h = 2,
                                      .t_end = 60,
                                      .reference_step = 0.25,
                                      .open = open_solar,
                                      .flow = solar_flow,
                                      .gradient = solar_gradient,
                                      .solution = solar_start,
                                      .draw = solar_draw,
                                      .energy = solar_energy,
                                      .has_kick = true};
