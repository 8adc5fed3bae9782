/* From the coefficients of words to the conditions and errors of a structure.
 *
 * 1. *Labels* are the Lyndon words that the structure leaves: under a generalized order those with k small
 *    letters up to degree R_k, and where commutators vanish those that hold no lead (core/words/ideal.h).
 * 2. The *quotient* map gives each label's value, which is its coefficient in the normal form: a functional
 *    that vanishes on the ideal. On the labels' commutators these functionals are unit triangular. Without
 *    relations the map is the identity.
 * 3. A kernel must equal P⁻¹ exp(X) P, where X is the sum of the operators and P = Π exp(p_v [v]) over the
 *    labels v. The least word of [X,[v]] is Av, with the coefficient 1. So the *pivot* label Av gives p_v, by
 *    degree and then by the number of Bs, and no division occurs. From each label, *conjugation* subtracts
 * its value in P⁻¹ exp(X) P, a polynomial in the p_v so far. What remains of the other labels is invariant.
 * 4. The map to the *conditions* picks those up to the order. The map to the *errors* weighs those of the
 * next degree so that their norm is the least over all that the structure cannot tell apart (weights.h).
 *
 * Over the graded alphabet, Y1 stands for X and for A, and relations change the weights alone. */
#pragma once

#include "core/reduction/linear_map.h"
#include "core/scheme/structure.h"
#include "core/words/ideal.h"

typedef struct {
    alphabet abc;
    structure structure;
    int order;
    bool with_sums;        /* the labels of degree 1 are conditions too */
    bool with_errors;      /* the labels of the next degree are there; weights.h gives their map */
    bool odd_only;         /* the scheme is symmetric */
    int unprocessed_order; /* that a kernel is known to have by itself: P has no terms of lower degree */
} reduction_spec;

typedef enum { LABEL_CONDITION, LABEL_PIVOT, LABEL_ERROR } label_role;

typedef struct {
    word name;
    label_role role;
    bool is_leading; /* it lies beyond the order: an error, or a pivot that takes a part of the error away */
} reduction_label;

/* The monomial `parent`, or 1 if that is -1, times the value of a pivot. */
typedef struct {
    int parent, pivot;
} monomial;

typedef struct {
    reduction_spec spec;
    ideal relations;
    int label_count, word_count, monomial_count;
    reduction_label *labels;
    word *words; /* whose λ the maps start from, in numeric order */
    monomial *monomials;
    linear_map quotient;           /* words → labels */
    linear_map conjugation;        /* monomials → labels */
    linear_map conditions, errors; /* labels → rows */
    bool too_large;
} reduction;

/* How many labels have this role. It lists them, but builds no map. */
int reduction_count(const reduction_spec *spec, label_role role, arena *memory);

/* All but the entries of `errors`. False when memory runs out, or with r->too_large. */
bool reduction_init(reduction *r, const reduction_spec *spec, arena *memory);

/* Each label's value in a sum of words, as in step 2. */
void reduction_values(double *values, const reduction *r, word_sum sum);

/* Whether the label is Av for a label v, and so belongs to a term of a processor. */
bool label_is_pivot(word name);
