/* The orders of a Pauli sum's groups that are worth a try. A sweep pays half as often for its first and its
 * last group as for those between, so the dearest belong at the ends unless the error says otherwise. */
#pragma once

#include "core/pauli/sum.h"

/* One after the other, each with the number of every group. The first has the two dearest at the ends. */
typedef struct {
    int *all;
    int count;
} group_orders;

group_orders orders_worth_trying(const pauli_sum *sum, const double *prices, arena *memory);
