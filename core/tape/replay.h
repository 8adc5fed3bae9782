/* A tape of multiply-adds alone stands for polynomials. These read it again in other kinds of numbers. Each
 * fills a list with an item for each node of the tape, or for its first `nodes`; a handle's value is that of
 * its node, with its sign. */
#pragma once

#include <stdlib.h>

#include "core/support/numbers.h"
#include "core/tape/tape.h"

void replay_in_numbers(double complex *values, const tape *from, int nodes, const double complex *inputs);

static inline double complex replayed_number(const double complex *values, tape_real x) {
    return x < 0 ? -values[-x] : values[x];
}

/* Exactly, modulo this prime. */
enum { REPLAY_PRIME = 2147483647 };
void replay_in_residues(int64_t *values, const tape *from, int nodes, const int64_t *inputs);

/* Records the first `nodes` nodes' derivatives by one input, on the same tape. */
void replay_derivatives(tape_real *derivatives, tape *t, int nodes, int input);

static inline tape_real replayed_real(const tape_real *images, tape_real x) {
    return x < 0 ? -images[-x] : images[x];
}

/* Records the polynomials at complex points. */
void replay_in_complex(tape_complex *images, tape *t, const tape *from, const tape_complex *inputs);

static inline tape_complex replayed_complex(const tape_complex *images, tape_real x) {
    return x < 0 ? tape_negate(images[-x]) : images[x];
}

/* The same, as accurate as if computed in twice the precision and then rounded. The program must fuse its
 * multiply-adds. `errors` is room for as many items as `images`. */
void replay_compensated(tape_complex *images, tape_complex *errors, tape *t, const tape *from,
                        const tape_complex *inputs);
