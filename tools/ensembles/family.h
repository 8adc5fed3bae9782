/* Families of random equations, to which the catalogue's schemes are fitted. None is a problem of trial. */
#pragma once

#include "core/support/numbers.h"
#include "core/support/pcg.h"

enum { MAX_STATE = 64 };

/* A real state is its real parts. */
typedef struct {
    int size;
    double complex u[MAX_STATE];
} state;

typedef struct {
    const char *name;
    /* A new equation, which lasts until the process ends, and its start. */
    void *(*draw)(state *start, pcg *random);
    /* The letter is A, B, or G for [B,[A,B]]. */
    void (*flow)(const void *equation, char letter, double t, state *s);
} family;

/* Each list ends with an empty row. */
extern const family quantum_families[], classical_families[];

static inline double draw_between(pcg *random, double low, double high) {
    return low + (high - low) * pcg_uniform(random);
}

/* Uniform in the logarithm. */
static inline double draw_scale(pcg *random, double low, double high) {
    return low * pow(high / low, pcg_uniform(random));
}

/* The size of a small B. */
static inline double draw_epsilon(pcg *random) {
    return draw_scale(random, 5e-4, 2e-2);
}
