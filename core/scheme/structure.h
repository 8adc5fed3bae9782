/* What an order may assume of the equation and of the way a scheme is used.
 *
 * - RKN: A is a drift and B a kick, so [B,[B,[B,A]]] = 0. A kick may then carry a *gradient*, [B,[A,B]].
 * - Generalized order: B is small, and terms with k Bs vanish up to degree R_k. The last R_k is the order.
 * - Processed: the scheme is a *kernel* K, and P⁻¹ K P has the order, for some *processor* P. */
#pragma once

#include <stdbool.h>

#include "core/scheme/scheme.h"
#include "core/support/fault.h"

enum { MAX_GENERALIZED_ORDER = 20, MAX_ORDER_LIST = MAX_ORDER };

#define DEFAULT_EPSILON 1e-3

/* Falling, with at least two numbers, of which only the first two may be equal last ones; or empty. */
typedef struct {
    int count, values[MAX_ORDER_LIST];
} order_list;

typedef struct {
    bool rkn, processed;
    order_list generalized;
    double epsilon; /* with a generalized order: the weight of each B in the effective LEM; else 0 */
} structure;

static inline bool structure_is_general(const structure *s) {
    return !s->rkn && !s->processed && !s->generalized.count;
}

bool structure_equal(const structure *s, const structure *t);

/* Up to which degree the terms with so many Bs vanish, in a scheme of this order. */
static inline int structure_order_for(const structure *s, int order, int kicks) {
    return kicks < s->generalized.count ? s->generalized.values[max_int(kicks, 1) - 1] : order;
}

static inline int order_list_last(const order_list *list) {
    return list->count ? list->values[list->count - 1] : 0;
}

/* Checks the numbers as a user gives them, and brings them to the form above. */
bool order_list_init(order_list *list, const int *values, int count, fault *why);
