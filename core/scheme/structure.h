/* What an order may assume of the equation and of the way a scheme is used.
 *
 * - Vanishing commutators: the order holds modulo their two-sided ideal (core/words/ideal.h).
 * - RKN is the most common case of that. A is a drift and B a kick, so [B,[B,[B,A]]] = 0. A kick may then
 * carry a *gradient*, [B,[A,B]]. With more operators, all but A are kicks.
 * - Generalized order: some operators are small, and terms with k of those vanish up to degree R_k. Terms
 * with none vanish up to R_1. The last R_k is the order.
 * - Processed: the scheme is a *kernel* K, and P⁻¹ K P has the order, for some *processor* P. */
#pragma once

#include <stdbool.h>

#include "core/scheme/scheme.h"
#include "core/support/fault.h"
#include "core/words/relations.h"

enum { MAX_GENERALIZED_ORDER = 20, MAX_ORDER_LIST = MAX_ORDER };

#define DEFAULT_EPSILON 1e-3

/* Falling, with at least two numbers, of which only the first two may be equal last ones; or empty. */
typedef struct {
    int count, values[MAX_ORDER_LIST];
} order_list;

typedef struct {
    bool rkn, processed;
    order_list generalized;
    /* With a generalized order: the weight of each small letter in the effective LEM. Else 0. */
    double epsilon;
    char small[MAX_OPERATORS + 1]; /* with a generalized order: those letters; empty for all but A */
    relation_list vanishing;       /* beyond those of RKN */
} structure;

static inline bool structure_has_relations(const structure *s) {
    return s->rkn || *s->vanishing.text;
}

static inline bool structure_is_general(const structure *s) {
    return !structure_has_relations(s) && !s->processed && !s->generalized.count;
}

bool structure_equal(const structure *s, const structure *t);

/* The same with no operator small. */
structure structure_without_small(const structure *s);

static inline void structure_forget_relations(structure *s) {
    s->rkn = false;
    *s->vanishing.text = '\0';
}

/* Brings a structure as a user gives it to the one form that the archive knows it by, and checks that it
 * fits so many operators. */
bool structure_settle(structure *s, int operators, fault *why);

/* How many operators it takes for all its letters to be there. */
int structure_operators(const structure *s);

/* All that vanish, with those of RKN. */
relation_list structure_relations(const structure *s, int operators);

/* For each operator, the others that commute with it. */
typedef struct {
    letter_set with[MAX_OPERATORS];
} commuting;

commuting structure_commuting(const structure *s, int operators);

/* The operators that commute with all others. */
letter_set structure_commuting_with_all(const structure *s, int operators);

/* Joins each flow to an earlier one of its operator if only commuting ones lie between. A scheme that is to
 * stay mirrored has that done within each half. Flows that come to zero are kept. */
void scheme_merge_commuting(scheme *s, const structure *assumed, bool stays_mirrored);

static inline letter_set structure_small(const structure *s) {
    return *s->small ? letter_set_of_text(s->small) : ALL_BUT_A;
}

/* The highest order that can be claimed. The effective LEM takes a dense matrix in the words of the next
 * degree. */
static inline int structure_highest_order(const structure *s, int operators) {
    static const int highest[MAX_OPERATORS + 1] = {MAX_ORDER, MAX_ORDER, MAX_ORDER, 8, 6, 4, 4};
    return structure_is_general(s) ? highest_order_of(operators) : highest[operators];
}

/* Up to which degree the terms with so many small letters vanish, in a scheme of this order. */
static inline int structure_order_for(const structure *s, int order, int kicks) {
    return kicks < s->generalized.count ? s->generalized.values[max_int(kicks, 1) - 1] : order;
}

static inline int order_list_last(const order_list *list) {
    return list->count ? list->values[list->count - 1] : 0;
}

/* Checks the numbers as a user gives them, and brings them to the form above. */
bool order_list_init(order_list *list, const int *values, int count, fault *why);
