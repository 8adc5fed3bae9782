/* The local error measure and its companions, straight from their definitions.
 *
 * With S the product of a scheme's exponentials and w a Lyndon word of length q,
 * λ_w = q! (coefficient of w in S) - 1. Order p means λ_w = 0 for q ≤ p, and the LEM is the Euclidean norm
 * of λ over q = p + 1 (equation 4.2b of the paper). */
#pragma once

#include "core/scheme/entry.h"
#include "core/words/commutator.h"
#include "core/words/trie.h"

typedef struct {
    double lem;
    double commutator_norm; /* of κ = M⁻¹λ, equation 4.2a */
    double next_lem;        /* the norm of λ one degree higher */
    double residual;        /* the largest norm of λ over a degree up to the order */
    double max_coefficient, sum_moduli, min_real_part;
    int merged_flows; /* cost of a step when its last flow is merged into the next step's first */
} measures;

/* The word tables for one number of operators and one order. Not for use by two threads at once. */
typedef struct {
    int operators, order;
    int first[WORD_MAX_LENGTH + 2]; /* the words of degree q are words[first[q] .. first[q + 1]) */
    word *words;
    int *node;
    trie suffixes;
    commutator_matrix matrix;
    double complex *series, *lambda, *kept;
    arena memory;
} gauge;

/* Makes a zeroed or used gauge fit; it does nothing if the gauge fits already. The order may be 0.
 * False when memory runs out. */
bool gauge_prepare(gauge *g, int operators, int order);
void gauge_clear(gauge *g);

/* Leaves λ in g->lambda, in the order of g->words. */
void gauge_measure(measures *m, gauge *g, const scheme *s);
void gauge_measure_view(measures *m, gauge *g, const flow_view *s);

/* The LEM of the average of a scheme of odd order and its adjoint, which has one order more. */
double gauge_averaged_lem(gauge *g, const scheme *s);
