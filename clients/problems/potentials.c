/* The problems of molecular dynamics and of Hamiltonian Monte Carlo. */
#include <string.h>

#include "clients/problems/problems.h"
#include "clients/problems/thermal.h"

/* A Lennard-Jones liquid in a periodic box, at the temperature 1 and the density 0.7, in the usual reduced
 * units. The potential is multiplied by (1 - (r/c)⁸)⁴, so that it fades smoothly at half the box. */
enum { CELLS = 2, ATOMS_PER_CELL = 4, ATOMS = ATOMS_PER_CELL * CELLS * CELLS * CELLS };
static const double BOX = 3.5756, SQUARED_CUTOFF = 3.5756 * 3.5756 / 4;

/* Returns the pair's energy, and gives its force over its distance. */
static double pair_energy(double *push, double square) {
    const double inverse = 1 / square;
    const double sixth = inverse * inverse * inverse;
    const double bare = 4 * sixth * (sixth - 1);
    const double fourth = square * square / (SQUARED_CUTOFF * SQUARED_CUTOFF);
    const double fading = 1 - fourth * fourth;
    const double cube = fading * fading * fading;
    *push = inverse * cube * (24 * sixth * (2 * sixth - 1) * fading + 32 * bare * fourth * fourth);
    return bare * cube * fading;
}

static double liquid_potential(double *force, const double *q) {
    double energy = 0;
    memset(force, 0, sizeof *force * 3 * ATOMS);
    for (int i = 0; i < ATOMS; i++) {
        for (int j = 0; j < i; j++) {
            double d[3];
            for (int k = 0; k < 3; k++) {
                d[k] = q[3 * i + k] - q[3 * j + k];
                d[k] -= BOX * rint(d[k] * (1 / BOX));
            }
            const double square = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
            if (square >= SQUARED_CUTOFF)
                continue;
            double push;
            energy += pair_energy(&push, square);
            for (int k = 0; k < 3; k++) {
                force[3 * i + k] += push * d[k];
                force[3 * j + k] -= push * d[k];
            }
        }
    }
    return energy;
}

/* A face-centred cubic crystal, which melts. */
static void liquid_rest(double *q) {
    for (int i = 0; i < ATOMS; i++) {
        const int place = i % ATOMS_PER_CELL;
        int cell = i / ATOMS_PER_CELL;
        for (int k = 0; k < 3; k++, cell /= CELLS)
            q[3 * i + k] = BOX / CELLS * (cell % CELLS + (place == 3 || place == k ? 0 : 0.5));
    }
}

static const thermal_system LIQUID = {.positions = 3 * ATOMS,
                                      .potential = liquid_potential,
                                      .rest = liquid_rest,
                                      .draw_steps = 16,
                                      .draw_step = 0.012};

const equation_type liquid_equation = {THERMAL_EQUATION(LIQUID), .h = 0.02, .t_end = 0.5,
                                       .reference_step = 0.005};

/* The posterior of a logistic regression with a standard normal prior. The data are made up: the features are
 * normal, with a share in common, and the labels follow a true weight vector. */
enum { WEIGHTS = 24, OBSERVATIONS = 160, DATA_SEED = 2 };
static const double COMMON_SHARE = 0.4, TRUE_WEIGHT = 0.3;

/* Each row of features has the sign of its label. */
static double signed_features[OBSERVATIONS][WEIGHTS];

static void logistic_rest(double *q) {
    pcg random;
    pcg_seed_start(&random, DATA_SEED, 0);
    for (int k = 0; k < WEIGHTS; k++)
        q[k] = TRUE_WEIGHT * pcg_normal(&random);
    for (int i = 0; i < OBSERVATIONS; i++) {
        double *row = signed_features[i];
        const double common = COMMON_SHARE * pcg_normal(&random);
        for (int k = 0; k < WEIGHTS; k++)
            row[k] = common + pcg_normal(&random);
        const bool is_positive = pcg_uniform(&random) < 1 / (1 + exp(-dot(row, q, WEIGHTS)));
        for (int k = 0; !is_positive && k < WEIGHTS; k++)
            row[k] = -row[k];
    }
}

static double logistic_potential(double *force, const double *q) {
    double energy = dot(q, q, WEIGHTS) / 2;
    for (int k = 0; k < WEIGHTS; k++)
        force[k] = -q[k];
    for (int i = 0; i < OBSERVATIONS; i++) {
        const double margin = dot(signed_features[i], q, WEIGHTS);
        const double odds = exp(-fabs(margin));
        energy += log1p(odds) + fmax(-margin, 0);
        add_multiple(force, (margin > 0 ? odds : 1) / (1 + odds), signed_features[i], WEIGHTS);
    }
    return energy;
}

static const thermal_system LOGISTIC = {.positions = WEIGHTS,
                                        .potential = logistic_potential,
                                        .rest = logistic_rest,
                                        .draw_steps = 8,
                                        .draw_step = 0.06};

const equation_type logistic_equation = {THERMAL_EQUATION(LOGISTIC), .h = 0.125, .t_end = 2,
                                         .reference_step = 0.025};

/* A scalar field on a periodic square lattice, with the action Σ (∇φ)²/2 + m²φ²/2 + λφ⁴/4. */
enum { SIDE = 16, SITES = SIDE * SIDE };
static const double SQUARED_MASS = 0.1, QUARTIC = 0.5;

static double field_potential(double *force, const double *q) {
    double energy = 0;
    for (int i = 0; i < SITES; i++) {
        const int row = i - i % SIDE;
        const double neighbours = q[row + (i + 1) % SIDE] + q[row + (i + SIDE - 1) % SIDE] +
                                  q[(i + SIDE) % SITES] + q[(i + SITES - SIDE) % SITES];
        const double linear = (4 + SQUARED_MASS) * q[i] - neighbours;
        const double cubic = QUARTIC * q[i] * q[i] * q[i];
        force[i] = -linear - cubic;
        energy += q[i] * (linear / 2 + cubic / 4);
    }
    return energy;
}

/* Not the minimum, from which each trajectory would gain energy and be rejected. */
static void field_rest(double *q) {
    for (int i = 0; i < SITES; i++)
        q[i] = 0.7 * sin(i * i);
}

static const thermal_system FIELD = {
    .positions = SITES, .potential = field_potential, .rest = field_rest, .draw_steps = 12, .draw_step = 0.1};

const equation_type field_equation = {THERMAL_EQUATION(FIELD), .h = 0.25, .t_end = 4, .reference_step = 0.1};
