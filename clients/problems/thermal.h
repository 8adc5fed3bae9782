/* Equations q″ = -∇V(q) whose cases are draws from the density exp(-H), with H = p²/2 + V. A is the drift and
 * B the kick. The state has the real numbers q, and then p. */
#pragma once

#include "lib/models/equation.h"

enum { MAX_POSITIONS = 256 };

/* An equation's content. */
typedef struct {
    int positions;
    double (*potential)(double *force, const double *q); /* returns V, and writes -∇V */
    void (*rest)(double *q);                             /* where the sampler begins */
    /* The sampler's trajectories have about so many Verlet steps of this size. */
    int draw_steps;
    double draw_step;
} thermal_system;

void thermal_open(equation *e);
void thermal_close(equation *e);
void thermal_flow(equation *e, int op, double complex t, double complex *u);
void thermal_draw(equation *e, pcg *random, double complex *u);
double thermal_energy(equation *e, const double complex *u);

/* The fields that all these equations share. */
#define THERMAL_EQUATION(system)                                                                             \
    .least_operators = 2, .most_operators = 2, .real_times_only = true, .open = thermal_open,                \
    .close = thermal_close, .flow = thermal_flow, .solution = equation_first_case, .draw = thermal_draw,     \
    .energy = thermal_energy, .draws_from_target = true, .has_kick = true, .content = (void *)&(system)
