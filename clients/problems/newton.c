/* The equations q″ = F(q) in the plane, with u = (q, p). A is the drift and B the kick. */
#include "clients/problems/problems.h"

/* Kepler's problem in the plane, from the pericentre. */
static const double ECCENTRICITY = 0.5;

static void open_plane(equation *e) {
    e->size = 4;
}

static void kepler_flow(equation *e, int op, double complex t, double complex *u) {
    const double complex square = u[0] * u[0] + u[1] * u[1], pull = op ? t / (square * csqrt(square)) : 0;
    for (int k = 0; k < 2; k++)
        if (op == 0)
            u[k] += t * u[2 + k];
        else
            u[2 + k] -= pull * u[k];
}

/* F′F = -2q/r⁶ */
static void kepler_gradient(equation *e, double complex t, double complex *u) {
    const double complex square = u[0] * u[0] + u[1] * u[1];
    for (int k = 0; k < 2; k++)
        u[2 + k] -= 4 * t * u[k] / (square * square * square);
}

/* The eccentric anomaly solves E - e sin E = t. From the nearest apocentre, Newton's method converges for any
 * e. */
static void place_on_ellipse(double complex *u, double eccentricity, double t) {
    enum { NEWTON_STEPS = 16 };
    const double minor = sqrt(1 - eccentricity * eccentricity);
    double anomaly = M_PI * (2 * floor(t / (2 * M_PI)) + 1);
    for (int k = 0; k < NEWTON_STEPS; k++)
        anomaly -= (anomaly - eccentricity * sin(anomaly) - t) / (1 - eccentricity * cos(anomaly));
    const double rate = 1 / (1 - eccentricity * cos(anomaly));
    u[0] = cos(anomaly) - eccentricity;
    u[1] = minor * sin(anomaly);
    u[2] = -sin(anomaly) * rate;
    u[3] = minor * cos(anomaly) * rate;
}

static void kepler_solution(equation *e, double t, double complex *u) {
    place_on_ellipse(u, ECCENTRICITY, t);
}

static void kepler_draw(equation *e, pcg *random, double complex *u) {
    const double eccentricity = ECCENTRICITY + 0.1 * (pcg_uniform(random) - 0.5);
    place_on_ellipse(u, eccentricity, 2 * M_PI * pcg_uniform(random));
}

static double kinetic_energy(const double complex *u) {
    return creal(u[2] * u[2] + u[3] * u[3]) / 2;
}

static double kepler_energy(equation *e, const double complex *u) {
    return kinetic_energy(u) - 1 / sqrt(creal(u[0] * u[0] + u[1] * u[1]));
}

const equation_type kepler_equation = {2,
                                       2,
                                       .h = 0.1,
                                       .t_end = 5,
                                       .reference_step = 0.025,
                                       .open = open_plane,
                                       .flow = kepler_flow,
                                       .gradient = kepler_gradient,
                                       .solution = kepler_solution,
                                       .draw = kepler_draw,
                                       .energy = kepler_energy,
                                       .has_kick = true,
                                       .closed_form = true};

/* One revolution of a long ellipse, from the apocentre. The speed varies by a factor of 39. */
static const double COMET_ECCENTRICITY = 0.95;

static void comet_solution(equation *e, double t, double complex *u) {
    place_on_ellipse(u, COMET_ECCENTRICITY, M_PI + t);
}

/* Each case begins on the outer half of the orbit, by time. */
static void comet_draw(equation *e, pcg *random, double complex *u) {
    place_on_ellipse(u, COMET_ECCENTRICITY, M_PI * (0.5 + pcg_uniform(random)));
}

const equation_type comet_equation = {2,
                                      2,
                                      .h = 0.005,
                                      .t_end = 2 * M_PI,
                                      .reference_step = 0.001,
                                      .open = open_plane,
                                      .flow = kepler_flow,
                                      .gradient = kepler_gradient,
                                      .solution = comet_solution,
                                      .draw = comet_draw,
                                      .energy = kepler_energy,
                                      .has_kick = true,
                                      .closed_form = true};

/* Hénon and Heiles (Astron. J. 69, 1964): V = (x² + y²)/2 + x²y - y³/3, here at an energy near 1/9. */
static const double HENON_START[] = {0.1, -0.15, 0.4, 0.15};

static void henon_force(double complex *force, const double complex *q) {
    force[0] = -q[0] - 2 * q[0] * q[1];
    force[1] = -q[1] - q[0] * q[0] + q[1] * q[1];
}

static void henon_flow(equation *e, int op, double complex t, double complex *u) {
    double complex force[2];
    henon_force(force, u);
    for (int k = 0; k < 2; k++)
        u[2 * op + k] += t * (op ? force[k] : u[2 + k]);
}

static void henon_gradient(equation *e, double complex t, double complex *u) {
    double complex force[2];
    henon_force(force, u);
    u[2] -= 2 * t * ((1 + 2 * u[1]) * force[0] + 2 * u[0] * force[1]);
    u[3] -= 2 * t * (2 * u[0] * force[0] + (1 - 2 * u[1]) * force[1]);
}

static void henon_start(equation *e, double t, double complex *u) {
    for (int i = 0; i < e->size; i++)
        u[i] = HENON_START[i];
}

static void henon_draw(equation *e, pcg *random, double complex *u) {
    double direction[4];
    for (int i = 0; i < 4; i++)
        direction[i] = pcg_normal(random);
    for (int i = 0; i < 4; i++)
        u[i] = norm(HENON_START, 4) * direction[i] / norm(direction, 4);
}

static double henon_energy(equation *e, const double complex *u) {
    const double x = creal(u[0]);
    const double y = creal(u[1]);
    return kinetic_energy(u) + (x * x + y * y) / 2 + x * x * y - y * y * y / 3;
}

const equation_type henon_equation = {2,
                                      2,
                                      .h = 0.5,
                                      .t_end = 10,
                                      .reference_step = 0.1,
                                      .open = open_plane,
                                      .flow = henon_flow,
                                      .gradient = henon_gradient,
                                      .solution = henon_start,
                                      .draw = henon_draw,
                                      .energy = henon_energy,
                                      .has_kick = true};
