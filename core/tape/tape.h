/* A tape records real arithmetic as straight-line code. The mathematics is written once, against this
 * interface; the tape then runs in doubles at any vector width (program.h), in ball arithmetic, or on
 * polynomials. Products with 0 and ±1 cost nothing, so complex formulas serve real numbers for free. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Plus or minus the index of a node. */
typedef int32_t tape_real;

enum { TAPE_ZERO, TAPE_ONE };

typedef struct {
    tape_real re, im;
} tape_complex;

typedef enum {
    TAPE_INPUT,    /* number a */
    TAPE_CONSTANT, /* fraction a */
    TAPE_FMA,      /* c + a b */
    TAPE_FNMA,     /* c - a b */
    TAPE_DIVIDE,   /* a / b */
    TAPE_SQRT,     /* of a */
    TAPE_MIN,      /* of a and b; b if either is NaN */
    TAPE_MAX,
} tape_operation;

typedef struct {
    int32_t operation, a, b, c;
} tape_node;

/* Both parts are exact, so that higher precision sees the true constant. */
typedef struct {
    double numerator, denominator;
} tape_fraction;

/* When memory runs out or the tape passes this length, `failed` is set and all results are zero. */
enum { TAPE_MAX_NODES = 1 << 23 };

typedef struct {
    tape_node *nodes;
    tape_fraction *fractions;
    int32_t *fraction_node;
    int count, capacity, fraction_count, fraction_capacity, inputs;
    bool failed;
} tape;

void tape_init(tape *t);
void tape_clear(tape *t);

tape_real tape_input(tape *t);
tape_real tape_constant(tape *t, double numerator, double denominator);
tape_real tape_fma(tape *t, tape_real c, tape_real a, tape_real b);

/* One of the operations from TAPE_DIVIDE on. */
tape_real tape_apply(tape *t, tape_operation operation, tape_real a, tape_real b);

/* Sets needed[i] for each node that the outputs depend on. */
void tape_mark(bool *needed, const tape *t, const tape_real *outputs, int count);

static inline bool tape_node_computes(const tape_node *node) {
    return node->operation > TAPE_CONSTANT;
}

static inline bool tape_node_multiplies(const tape_node *node) {
    return node->operation == TAPE_FMA && node->c == TAPE_ZERO;
}

static inline tape_complex tape_from_real(tape_real x) {
    return (tape_complex){x, TAPE_ZERO};
}

static inline tape_complex tape_negate(tape_complex x) {
    return (tape_complex){-x.re, -x.im};
}

static inline tape_complex tape_conjugate(tape_complex x) {
    return (tape_complex){x.re, -x.im};
}

/* c + a b */
static inline tape_complex tape_add_product(tape *t, tape_complex c, tape_complex a, tape_complex b) {
    tape_real re = tape_fma(t, tape_fma(t, c.re, a.re, b.re), -a.im, b.im);
    tape_real im = tape_fma(t, tape_fma(t, c.im, a.re, b.im), a.im, b.re);
    return (tape_complex){re, im};
}

static inline tape_complex tape_product(tape *t, tape_complex a, tape_complex b) {
    return tape_add_product(t, (tape_complex){0}, a, b);
}

/* c + a · numerator / denominator */
static inline tape_complex tape_add_scaled(tape *t, tape_complex c, tape_complex a, double numerator,
                                           double denominator) {
    if (numerator == 0 || (!a.re && !a.im))
        return c;
    return tape_add_product(t, c, a, tape_from_real(tape_constant(t, numerator, denominator)));
}

static inline tape_complex tape_scale(tape *t, tape_complex a, double numerator, double denominator) {
    return tape_add_scaled(t, (tape_complex){0}, a, numerator, denominator);
}

/* sum + |x|² */
static inline tape_real tape_add_square(tape *t, tape_real sum, tape_complex x) {
    return tape_fma(t, tape_fma(t, sum, x.re, x.re), x.im, x.im);
}

static inline tape_complex tape_complex_input(tape *t, bool is_complex) {
    tape_real re = tape_input(t);
    return (tape_complex){re, is_complex ? tape_input(t) : TAPE_ZERO};
}
