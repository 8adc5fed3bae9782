/* One pass over a state vector: the exponential of some commuting Pauli strings that flip the same qubits x,
 * or none. It gives each amplitude u[k] the value a u[k] + b u[k ^ x].
 *
 * The numbers a and b depend on k only through the signs of the strings, and those are products of a few
 * parities of k, the *basis*. So a small table has them all. That fuses the rotations on one pair, a diagonal
 * group, and the strings of one fermionic excitation, in real or in complex time. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_PASS_RANK = 6, PASS_CHUNK = 256 };

typedef struct {
    double weight; /* with the sign that its letters Y give */
    int drive;
    unsigned parities; /* its sign is the product of these of the basis */
    bool flips;
} pass_term;

typedef struct {
    uint32_t x;
    bool is_odd; /* the strings that flip have an odd number of letters Y */
    int rank;
    uint32_t basis[MAX_PASS_RANK];
    int count;
    pass_term *terms; /* each needs at most one more of the basis than those before it */
    uint8_t low_rows[PASS_CHUNK];
} state_pass;

/* Two amplitudes. */
typedef double amplitude_pair __attribute__((vector_size(32), aligned(16), may_alias));

/* A row has a and b for both amplitudes of a vector, laid out for the products. */
typedef struct {
    struct pass_row {
        amplitude_pair a_real, a_imaginary, b_real, b_imaginary;
    } rows[1 << MAX_PASS_RANK] __attribute__((aligned(64)));
    bool is_plain; /* a is real and b imaginary, which halves the products */
} pass_table;

/* After its terms have been set. */
void pass_complete(state_pass *p);

/* For exp(-it Σ wP). `drives` has the factor of each drive, and may be NULL if there is none. */
void pass_tabulate(pass_table *table, const state_pass *p, double complex t, const double complex *drives);

/* A pass is made of independent *items* of one or two vectors. An aligned range of them covers an aligned
 * range of the state, if that is longer than x. */
size_t pass_items(const state_pass *p, int qubits);

void pass_apply(double complex *u, const state_pass *p, const pass_table *table, size_t first, size_t end);
