/* The equations q″ = F(q) in the plane, with u = (q, p). A is the drift and B the kick. */
#include "clients/trial/equation.h"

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

/* The eccentric anomaly solves E - e sin E = t, and this iteration contracts by e. */
static void kepler_solution(equation *e, double t, double complex *u) {
    const double minor = sqrt(1 - ECCENTRICITY * ECCENTRICITY);
    double anomaly = t;
    for (int k = 0; k < 60; k++)
        anomaly = t + ECCENTRICITY * sin(anomaly);
    const double rate = 1 / (1 - ECCENTRICITY * cos(anomaly));
    u[0] = cos(anomaly) - ECCENTRICITY;
    u[1] = minor * sin(anomaly);
    u[2] = -sin(anomaly) * rate;
    u[3] = minor * cos(anomaly) * rate;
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

const equation_type henon_equation = {2,
                                      2,
                                      .h = 0.5,
                                      .t_end = 10,
                                      .reference_step = 0.1,
                                      .open = open_plane,
                                      .flow = henon_flow,
                                      .gradient = henon_gradient,
                                      .solution = henon_start};
