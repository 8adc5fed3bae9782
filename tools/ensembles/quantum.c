/* Spin chains, lattices, matrices and wave packets. */
#include <complex.h>
#include <fftw3.h>
#include <stdlib.h>

#include "lib/base/memory.h"
#include "tools/ensembles/family.h"

enum { SPINS = 6, MAX_STRINGS = 4 * SPINS, SITES = 16, LEVELS = 10, HARMONICS = 3 };

/* Multiplies by exp(-ix), without the care for infinities that the operator takes. */
static double complex turn(double complex u, double x) {
    const double c = cos(x), s = sin(x);
    return make_complex(c * creal(u) + s * cimag(u), c * cimag(u) - s * creal(u));
}

static void draw_amplitudes(state *s, int size, pcg *random) {
    s->size = size;
    for (int i = 0; i < size; i++) {
        const double re = pcg_normal(random);
        s->u[i] = make_complex(re, pcg_normal(random));
    }
}

/* Each operator is a sum of commuting real Pauli strings, ±XᶠZᵖ. */
typedef struct {
    int count[2];
    struct {
        int flips, phases;
        double weight;
    } strings[2][MAX_STRINGS];
} chain;

static void add_string(chain *c, int op, int flips, int phases, double weight) {
    c->strings[op][c->count[op]++] = (__typeof__(c->strings[0][0])){flips, phases, weight};
}

/* The kinds: even against odd bonds of an XYZ chain (0 and 1), and ZZ and Z terms against X fields (2) or
 * against XX bonds (3). */
static chain *draw_chain(state *start, pcg *random, double strength, int first_kind, int kinds) {
    chain *c = must_have(calloc(1, sizeof *c));
    const int kind = first_kind + pcg_below(random, kinds);
    const double disorder = draw_between(random, 0, 0.6), field = draw_between(random, 0, 1.5);
    double mean[3];
    for (int k = 0; k < 3; k++)
        mean[k] = draw_between(random, 0.4, 1.2);
    for (int i = 0; i < SPINS; i++) {
        const int site = 1 << i, bond = site | 1 << (i + 1) % SPINS;
        double size[3];
        for (int k = 0; k < 3; k++)
            size[k] = mean[k] + disorder * pcg_normal(random);
        for (int k = 0; kind < 2 && k < 3; k++)
            add_string(c, i % 2, k < 2 ? bond : 0, k > 0 ? bond : 0, size[k] * (i % 2 ? strength : 1));
        if (kind >= 2) {
            add_string(c, 0, 0, bond, size[0]);
            add_string(c, 0, 0, site, field * size[1]);
            add_string(c, 1, kind == 2 ? site : bond, 0, size[2] * strength);
        }
    }
    draw_amplitudes(start, 1 << SPINS, random);
    return c;
}

static void *draw_spins(state *start, pcg *random) {
    return draw_chain(start, random, draw_scale(random, 0.7, 1.4), 0, 4);
}

static void *draw_bonds(state *start, pcg *random) {
    return draw_chain(start, random, draw_scale(random, 0.8, 1.25), 0, 1);
}

static void *draw_ising(state *start, pcg *random) {
    return draw_chain(start, random, draw_scale(random, 0.7, 1.4), 2, 1);
}

static void *draw_weak_spins(state *start, pcg *random) {
    return draw_chain(start, random, draw_epsilon(random), 0, 4);
}

static void chain_flow(const void *equation, char letter, double t, state *s) {
    const chain *c = equation;
    const int op = letter - 'A';
    for (int k = 0; k < c->count[op]; k++) {
        const int flips = c->strings[op][k].flips, phases = c->strings[op][k].phases;
        const double angle = t * c->strings[op][k].weight, cosine = cos(angle),
                     sines[] = {sin(angle), -sin(angle)};
        for (int i = 0; i < s->size; i++) {
            if ((i ^ flips) < i)
                continue;
            const double complex x = s->u[i], y = s->u[i ^ flips];
            const double sine = sines[__builtin_parity((unsigned)(i & phases))];
            s->u[i] = cosine * x + sine * make_complex(cimag(y), -creal(y));
            s->u[i ^ flips] = cosine * y + sine * make_complex(cimag(x), -creal(x));
        }
    }
}

/* B is diagonal, and may depend on the density. A is diagonal after a change of basis: Fourier's, or `basis`.
 */
typedef struct {
    double spectrum[MAX_STATE], potential[MAX_STATE], slope[MAX_STATE], coupling;
    double basis[LEVELS][LEVELS];
    fftw_plan forward, backward;
} two_bases;

static two_bases *new_fourier(state *start, int size) {
    two_bases *e = must_have(calloc(1, sizeof *e));
    e->forward = fftw_plan_dft_1d(size, start->u, start->u, FFTW_FORWARD, FFTW_ESTIMATE | FFTW_UNALIGNED);
    e->backward = fftw_plan_dft_1d(size, start->u, start->u, FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_UNALIGNED);
    return e;
}

/* Hopping against a rough potential and, for half of them, a nonlinearity. */
static void *draw_lattice(state *start, pcg *random) {
    two_bases *e = new_fourier(start, SITES);
    const double next = draw_between(random, 0, 0.4), roughness = draw_scale(random, 0.5, 3);
    e->coupling = pcg_below(random, 2) * draw_between(random, -0.6, 0.6);
    for (int i = 0; i < SITES; i++) {
        e->spectrum[i] = 2 * cos(2 * M_PI * i / SITES) + 2 * next * cos(4 * M_PI * i / SITES);
        e->potential[i] = roughness * draw_between(random, -1, 1);
    }
    draw_amplitudes(start, SITES, random);
    return e;
}

/* Uniform spectra, in bases that random plane rotations have mixed. */
static two_bases *draw_matrix_pair(state *start, pcg *random, double strength) {
    two_bases *e = must_have(calloc(1, sizeof *e));
    for (int i = 0; i < LEVELS; i++) {
        e->spectrum[i] = draw_between(random, -2, 2);
        e->potential[i] = strength * draw_between(random, -2, 2);
        e->basis[i][i] = 1;
    }
    for (int n = LEVELS + pcg_below(random, 6 * LEVELS); n > 0; n--) {
        const int i = pcg_below(random, LEVELS), j = (i + 1 + pcg_below(random, LEVELS - 1)) % LEVELS;
        const double angle = draw_between(random, 0, 2 * M_PI);
        for (int k = 0; k < LEVELS; k++) {
            const double complex turned = turn(make_complex(e->basis[i][k], e->basis[j][k]), angle);
            e->basis[i][k] = creal(turned);
            e->basis[j][k] = cimag(turned);
        }
    }
    draw_amplitudes(start, LEVELS, random);
    return e;
}

static void *draw_matrices(state *start, pcg *random) {
    return draw_matrix_pair(start, random, draw_scale(random, 0.6, 1.6));
}

static void *draw_weak_matrices(state *start, pcg *random) {
    return draw_matrix_pair(start, random, draw_epsilon(random));
}

/* iu′ = -u″/2 + Vu on a circle, with V and u smooth enough for the grid. */
static void *draw_packet(state *start, pcg *random) {
    two_bases *e = new_fourier(start, MAX_STATE);
    const double depth = draw_scale(random, 1, 12), decay = draw_between(random, 0.1, 0.4),
                 narrowness = draw_scale(random, 1, 4), centre = draw_between(random, 0, 2 * M_PI),
                 momentum = pcg_below(random, 3);
    start->size = MAX_STATE;
    for (int m = 1; m <= HARMONICS; m++) {
        const double size = depth * pow(decay, m - 1), phase = draw_between(random, 0, 2 * M_PI);
        for (int i = 0; i < MAX_STATE; i++) {
            e->potential[i] += size * cos(2 * M_PI * m * i / MAX_STATE + phase);
            e->slope[i] -= size * m * sin(2 * M_PI * m * i / MAX_STATE + phase);
        }
    }
    for (int i = 0; i < MAX_STATE; i++) {
        const double x = 2 * M_PI * i / MAX_STATE;
        e->spectrum[i] = pow(min_int(i, MAX_STATE - i), 2) / 2;
        start->u[i] = cexp(make_complex(narrowness * (cos(x - centre) - 1), momentum * x));
    }
    return e;
}

/* The same with a cubic term that dominates a shallow potential. It has no G. */
static void *draw_wave(state *start, pcg *random) {
    two_bases *e = draw_packet(start, random);
    e->coupling = draw_scale(random, 1.5, 5) * (pcg_below(random, 3) ? -1 : 2);
    for (int i = 0; i < MAX_STATE; i++)
        e->potential[i] /= 10;
    return e;
}

static void change_basis(const two_bases *e, state *s, bool back) {
    if (e->forward) {
        fftw_execute_dft(back ? e->backward : e->forward, s->u, s->u);
        for (int i = 0; back && i < s->size; i++)
            s->u[i] /= s->size;
        return;
    }
    double complex sum[LEVELS] = {0};
    for (int i = 0; i < LEVELS; i++)
        for (int k = 0; k < LEVELS; k++)
            sum[i] += (back ? e->basis[k][i] : e->basis[i][k]) * s->u[k];
    for (int i = 0; i < LEVELS; i++)
        s->u[i] = sum[i];
}

static void two_bases_flow(const void *equation, char letter, double t, state *s) {
    const two_bases *e = equation;
    if (letter == 'A')
        change_basis(e, s, false);
    for (int i = 0; i < s->size; i++)
        s->u[i] =
            turn(s->u[i], t * (letter == 'A'   ? e->spectrum[i]
                               : letter == 'B' ? e->potential[i] + e->coupling * squared_modulus(s->u[i])
                                               : -e->slope[i] * e->slope[i]));
    if (letter == 'A')
        change_basis(e, s, true);
}

const family quantum_families[] = {
    {"spins", draw_spins, chain_flow},
    {"bonds", draw_bonds, chain_flow},
    {"ising", draw_ising, chain_flow},
    {"weak-spins", draw_weak_spins, chain_flow},
    {"lattices", draw_lattice, two_bases_flow},
    {"matrices", draw_matrices, two_bases_flow},
    {"weak-matrices", draw_weak_matrices, two_bases_flow},
    {"packets", draw_packet, two_bases_flow},
    {"waves", draw_wave, two_bases_flow},
    {0},
};
