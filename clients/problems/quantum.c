/* The equations iψ′ = Hψ with few states. */
#include "clients/problems/problems.h"

#include <stdlib.h>

#include "core/scheme/scheme.h"
#include "core/support/pcg.h"
#include "lib/base/json.h"

enum { MAX_STATES = 256, ALL_OPERATORS = -1 };

/* Adds Hu to `sum`, for the H of one operator. */
typedef void hamiltonian(double complex *sum, const equation *e, int op, const double complex *u);

/* By the Taylor series, in steps with |Ht| below 1, where `bound` is not below |H|. It uses no splitting. */
static void evolve(const equation *e, hamiltonian *add, int op, double bound, double complex t,
                   double complex *u) {
    const long steps = (long)ceil(modulus(t) * bound);
    double complex term[MAX_STATES], sum[MAX_STATES];
    for (long n = 0; n < steps; n++) {
        equation_copy(term, e, u);
        double size = 1;
        for (int k = 1; size > 0x1p-56; k++) {
            const double complex factor = -times_i(t) / (double)(steps * k);
            memset(sum, 0, sizeof *sum * e->size);
            for (int part = 0; part < e->operators; part++)
                if (op == part || op == ALL_OPERATORS)
                    add(sum, e, part, term);
            for (int i = 0; i < e->size; i++)
                u[i] += term[i] = factor * sum[i];
            size *= modulus(factor) * bound;
        }
    }
}

static double expectation(const equation *e, hamiltonian *add, const double complex *u) {
    double complex sum[MAX_STATES] = {0};
    for (int op = 0; op < e->operators; op++)
        add(sum, e, op, u);
    return dot((const double *)u, (const double *)sum, 2 * e->size);
}

/* An open Heisenberg chain, H = Σ J_i σ_i·σ_{i+1}, from the Néel state. A has the even bonds and B the odd
 * ones. With three operators, C adds a field Σ f_i σᶻ_i. The couplings are uneven, so that no symmetry of the
 * chain cancels an error. */
enum { SPINS = 8, STATES = 1 << SPINS, NEEL = 0x55 };

static double coupling(int bond) {
    return 1 + 0.2 * cos(bond);
}

static double field_energy(int state) {
    double energy = 0;
    for (int i = 0; i < SPINS; i++)
        energy += sin(2.0 * i + 1) * (state >> i & 1 ? 1 : -1);
    return energy;
}

static int swapped(int state, int bond) {
    return (state >> bond ^ state >> (bond + 1)) & 1 ? state ^ 3 << bond : state;
}

static void open_heisenberg(equation *e) {
    double *fields = e->data = must_have(malloc(sizeof *fields * STATES));
    e->size = STATES;
    for (int state = 0; state < STATES; state++)
        fields[state] = field_energy(state);
}

/* σ·σ is 2 SWAP - 1. */
static void heisenberg_flow(equation *e, int op, double complex t, double complex *u) {
    for (int state = 0; op == 2 && state < STATES; state++)
        u[state] *= cexp(-times_i(t) * ((const double *)e->data)[state]);
    for (int bond = op; op < 2 && bond < SPINS - 1; bond += 2) {
        const double complex angle = t * coupling(bond), phase = cexp(times_i(angle));
        const double complex keep = phase * ccos(2 * angle), exchange = -times_i(phase * csin(2 * angle));
        for (int state = 0; state < STATES; state++) {
            const int other = swapped(state, bond);
            const double complex mine = u[state], theirs = u[other];
            if (other >= state) {
                u[state] = keep * mine + exchange * theirs;
                u[other] = keep * theirs + exchange * mine;
            }
        }
    }
}

static void add_heisenberg(double complex *sum, const equation *e, int op, const double complex *u) {
    for (int state = 0; op == 2 && state < STATES; state++)
        sum[state] += ((const double *)e->data)[state] * u[state];
    for (int bond = op; op < 2 && bond < SPINS - 1; bond += 2) {
        const double strength = coupling(bond);
        for (int state = 0; state < STATES; state++)
            sum[state] += strength * (2 * u[swapped(state, bond)] - u[state]);
    }
}

static void heisenberg_solution(equation *e, double t, double complex *u) {
    for (int i = 0; i < STATES; i++)
        u[i] = i == NEEL;
    evolve(e, add_heisenberg, ALL_OPERATORS, 4 * SPINS, t, u);
}

static void free_data(equation *e) {
    free(e->data);
}

/* Each spin points its own way. */
static void heisenberg_draw(equation *e, pcg *random, double complex *u) {
    u[0] = 1;
    for (int size = 1; size < STATES; size *= 2) {
        double complex spin[2];
        draw_state(spin, 2, random);
        for (int i = 2 * size - 1; i >= 0; i--)
            u[i] = u[i % size] * spin[i / size] / norm((const double *)spin, 4);
    }
}

static double heisenberg_energy(equation *e, const double complex *u) {
    return expectation(e, add_heisenberg, u);
}

const equation_type heisenberg_equation = {2,
                                           3,
                                           .h = 0.1,
                                           .t_end = 1,
                                           .reference_step = 0.0125,
                                           .open = open_heisenberg,
                                           .close = free_data,
                                           .flow = heisenberg_flow,
                                           .solution = heisenberg_solution,
                                           .draw = heisenberg_draw,
                                           .energy = heisenberg_energy,
                                           .closed_form = true};

/* A spin in a rotating field (Rabi): i ψ' = (ω₀ σᶻ + Ω cos(ωs) σˣ + Ω sin(ωs) σʸ) ψ / 2, with u = (ψ, s).
 * A has the first two terms and B the third, both at frozen s; C is s' = 1. */
static const double LARMOR = 2, DRIVE = 3, FREQUENCY = 1.5;

/* ψ ← exp(-i t (x σˣ + y σʸ + z σᶻ) / 2) ψ */
static void rotate(double complex *u, double complex t, double complex x, double complex y,
                   double complex z) {
    const double complex size = csqrt(x * x + y * y + z * z), up = u[0], down = u[1];
    const double complex keep = ccos(size * t / 2),
                         turn = -times_i(size == 0 ? t / 2 : csin(size * t / 2) / size);
    u[0] = keep * up + turn * (z * up + (x - times_i(y)) * down);
    u[1] = keep * down + turn * ((x + times_i(y)) * up - z * down);
}

static void open_rabi(equation *e) {
    e->size = 3;
}

static void rabi_flow(equation *e, int op, double complex t, double complex *u) {
    if (op == 0)
        rotate(u, t, DRIVE * ccos(FREQUENCY * u[2]), 0, LARMOR);
    else if (op == 1)
        rotate(u, t, 0, DRIVE * csin(FREQUENCY * u[2]), 0);
    else
        u[2] += t;
}

/* In the frame that turns with the field, the field is constant. */
static void rabi_solution(equation *e, double t, double complex *u) {
    u[0] = 1;
    u[1] = 0;
    u[2] = t;
    rotate(u, t, DRIVE, 0, LARMOR - FREQUENCY);
    rotate(u, t, 0, 0, FREQUENCY);
}

const equation_type rabi_equation = {3,
                                     3,
                                     .h = 0.25,
                                     .t_end = 5,
                                     .reference_step = 0.05,
                                     .open = open_rabi,
                                     .flow = rabi_flow,
                                     .solution = rabi_solution,
                                     .closed_form = true};

/* Each operator is a matrix of the Gaussian unitary ensemble, with a norm near 1. The state is random too. */
enum { DIMENSION = 16, HERMITIAN_SEED = 1 };
static const double HERMITIAN_BOUND = 1.5;

/* The third is used with three operators only. */
enum { MATRIX_COUNT = 3 };

typedef struct {
    double complex matrix[MATRIX_COUNT][DIMENSION][DIMENSION], start[DIMENSION];
} hermitian;

static void hermitian_draw(equation *e, pcg *random, double complex *u) {
    hermitian *h = e->data;
    draw_state(u, DIMENSION, random);
    for (int op = 0; op < MATRIX_COUNT; op++)
        for (int i = 0; i < DIMENSION; i++)
            for (int j = 0; j <= i; j++) {
                const double complex x = draw_normal(random, 0.5 / sqrt(DIMENSION));
                h->matrix[op][i][j] = i == j ? M_SQRT2 * creal(x) : x;
                h->matrix[op][j][i] = conj(h->matrix[op][i][j]);
            }
}

static void open_hermitian(equation *e) {
    hermitian *h = e->data = must_have(malloc(sizeof *h));
    pcg random;
    e->size = DIMENSION;
    pcg_seed_start(&random, HERMITIAN_SEED, 0);
    hermitian_draw(e, &random, h->start);
}

static void add_hermitian(double complex *sum, const equation *e, int op, const double complex *u) {
    const hermitian *h = e->data;
    for (int i = 0; i < DIMENSION; i++)
        for (int j = 0; j < DIMENSION; j++)
            sum[i] += h->matrix[op][i][j] * u[j];
}

static void hermitian_flow(equation *e, int op, double complex t, double complex *u) {
    evolve(e, add_hermitian, op, HERMITIAN_BOUND, t, u);
}

static void hermitian_solution(equation *e, double t, double complex *u) {
    equation_copy(u, e, ((const hermitian *)e->data)->start);
    evolve(e, add_hermitian, ALL_OPERATORS, HERMITIAN_BOUND * e->operators, t, u);
}

static double hermitian_energy(equation *e, const double complex *u) {
    return expectation(e, add_hermitian, u);
}

const equation_type hermitian_equation = {2,
                                          3,
                                          .h = 1,
                                          .t_end = 10,
                                          .reference_step = 0.25,
                                          .open = open_hermitian,
                                          .close = free_data,
                                          .flow = hermitian_flow,
                                          .solution = hermitian_solution,
                                          .draw = hermitian_draw,
                                          .energy = hermitian_energy,
                                          .closed_form = true};

/* An open Fermi-Hubbard chain at half filling, from the Néel state. A state has a bit for each site with spin
 * up, and then one for each with spin down, so that a hop passes no other fermion. The last operator is the
 * repulsion. A is all hopping; with three operators, A has the even bonds and B the odd ones. */
enum { SITES = 4, FOCK_STATES = 1 << 2 * SITES, ALTERNATING = 0xa5 };
static const double REPULSION = 4;

static void open_hubbard(equation *e) {
    e->size = FOCK_STATES;
}

static int double_occupancies(int state) {
    return __builtin_popcount((unsigned)(state & state >> SITES));
}

static void add_hubbard(double complex *sum, const equation *e, int op, const double complex *u) {
    const int last = e->operators - 1;
    for (int state = 0; op == last && state < FOCK_STATES; state++)
        sum[state] += REPULSION * double_occupancies(state) * u[state];
    for (int bond = op; op < last && bond < SITES - 1; bond += last) {
        const double hopping = coupling(bond);
        for (int bit = bond; bit < 2 * SITES; bit += SITES)
            for (int state = 0; state < FOCK_STATES; state++)
                if (swapped(state, bit) != state)
                    sum[state] -= hopping * u[swapped(state, bit)];
    }
}

static void hubbard_flow(equation *e, int op, double complex t, double complex *u) {
    double complex phase[SITES + 1];
    if (op < e->operators - 1) {
        evolve(e, add_hubbard, op, 2 * SITES, t, u);
        return;
    }
    for (int n = 0; n <= SITES; n++)
        phase[n] = cexp(-times_i(t) * REPULSION * n);
    for (int state = 0; state < FOCK_STATES; state++)
        u[state] *= phase[double_occupancies(state)];
}

static void hubbard_solution(equation *e, double t, double complex *u) {
    for (int i = 0; i < FOCK_STATES; i++)
        u[i] = i == ALTERNATING;
    evolve(e, add_hubbard, ALL_OPERATORS, (2 + REPULSION) * SITES, t, u);
}

static void hubbard_draw(equation *e, pcg *random, double complex *u) {
    draw_state(u, FOCK_STATES, random);
    for (unsigned state = 0; state < FOCK_STATES; state++)
        u[state] *= __builtin_popcount(state) == SITES;
}

static double hubbard_energy(equation *e, const double complex *u) {
    return expectation(e, add_hubbard, u);
}

const equation_type hubbard_equation = {2,
                                        3,
                                        .h = 0.2,
                                        .t_end = 2,
                                        .reference_step = 0.025,
                                        .open = open_hubbard,
                                        .flow = hubbard_flow,
                                        .solution = hubbard_solution,
                                        .draw = hubbard_draw,
                                        .energy = hubbard_energy,
                                        .closed_form = true};
