/* What a table achieves under a structure, judged by its digits as in verdict.h. */
#pragma once

#include "core/exact/verdict.h"
#include "core/scheme/structure.h"

typedef struct {
    const table *flows;     /* normalized */
    const table *processor; /* NULL, or without flows, if there is none */
    double tolerance;       /* conditions whose |λ| are all below this hold, whatever the digits; or 0 */
    int unprocessed_order;  /* if it is known; it only saves work on a kernel */
} judged_table;

/* Whether the table has this order under the structure: then v->order is that order, and else 0, with a
 * failing word. A claim that is past the limits does not hold, and has no such word. False when memory runs
 * out. */
bool standing_judge(verdict *v, const judged_table *c, const structure *s, int order, fault *why);

/* The highest order under a structure, whose generalized order is left aside. It is known to be `least` or
 * more. */
bool standing_order(verdict *v, const judged_table *c, const structure *s, int least, fault *why);

/* The generalized order of a table that has `order`, and no higher one, under the structure. For a kernel
 * alone, the first number is the second, since its processor would decide it. */
bool standing_generalized_order(order_list *list, const judged_table *c, const structure *s, int order,
                                fault *why);
