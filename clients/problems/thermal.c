#include "clients/problems/thermal.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"

/* Hamiltonian Monte Carlo makes the draws. One chain runs until it has forgotten its start, and each case
 * goes on from there with a short chain of its own. */
enum { SHARED_TRAJECTORIES = 100, OWN_TRAJECTORIES = 8, SHARED_SEED = 1 };

/* A draw takes longer than many a run, so those of the first cases are kept. */
enum { KEPT_CASES = 4096 };

typedef struct {
    double shared[MAX_POSITIONS];
    double complex *kept[KEPT_CASES];
} sampler;

static void move_chain(double *q, const thermal_system *s, pcg *random) {
    const int n = s->positions;
    const double h = s->draw_step * (0.5 + pcg_uniform(random));
    double moved[MAX_POSITIONS];
    double p[MAX_POSITIONS];
    double force[MAX_POSITIONS];
    memcpy(moved, q, sizeof *q * n);
    for (int i = 0; i < n; i++)
        p[i] = pcg_normal(random);
    double potential = s->potential(force, moved);
    const double energy = potential + dot(p, p, n) / 2;
    for (int k = 0; k < s->draw_steps; k++) {
        add_multiple(p, h / 2, force, n);
        add_multiple(moved, h, p, n);
        potential = s->potential(force, moved);
        add_multiple(p, h / 2, force, n);
    }
    if (pcg_uniform(random) < exp(energy - potential - dot(p, p, n) / 2))
        memcpy(q, moved, sizeof *q * n);
}

void thermal_open(equation *e) {
    const thermal_system *s = e->type->content;
    sampler *own = e->data = must_have(calloc(1, sizeof *own));
    e->size = 2 * s->positions;
    pcg random;
    pcg_seed_start(&random, SHARED_SEED, 0);
    s->rest(own->shared);
    for (int k = 0; k < SHARED_TRAJECTORIES; k++)
        move_chain(own->shared, s, &random);
}

void thermal_close(equation *e) {
    sampler *own = e->data;
    for (int k = 0; k < KEPT_CASES; k++)
        equation_free(own->kept[k]);
    free(own);
}

void thermal_draw(equation *e, pcg *random, double complex *u) {
    const thermal_system *s = e->type->content;
    sampler *own = e->data;
    const bool is_kept = e->case_number < KEPT_CASES;
    if (is_kept && own->kept[e->case_number]) {
        equation_copy(u, e, own->kept[e->case_number]);
        return;
    }
    double q[MAX_POSITIONS];
    memcpy(q, own->shared, sizeof q);
    for (int k = 0; k < OWN_TRAJECTORIES; k++)
        move_chain(q, s, random);
    for (int i = 0; i < s->positions; i++) {
        u[i] = q[i];
        u[s->positions + i] = pcg_normal(random);
    }
    if (is_kept) {
        own->kept[e->case_number] = equation_state(e);
        equation_copy(own->kept[e->case_number], e, u);
    }
}

static double potential_at(double *force, const thermal_system *s, const double complex *u) {
    double q[MAX_POSITIONS];
    for (int i = 0; i < s->positions; i++)
        q[i] = creal(u[i]);
    return s->potential(force, q);
}

void thermal_flow(equation *e, int op, double complex t, double complex *u) {
    const thermal_system *s = e->type->content;
    double complex *p = u + s->positions;
    if (op == 0) {
        for (int i = 0; i < s->positions; i++)
            u[i] += creal(t) * creal(p[i]);
        return;
    }
    double force[MAX_POSITIONS];
    potential_at(force, s, u);
    for (int i = 0; i < s->positions; i++)
        p[i] += creal(t) * force[i];
}

double thermal_energy(equation *e, const double complex *u) {
    const thermal_system *s = e->type->content;
    double force[MAX_POSITIONS];
    double energy = potential_at(force, s, u);
    for (int i = 0; i < s->positions; i++)
        energy += squared_modulus(u[s->positions + i]) / 2;
    return energy;
}
