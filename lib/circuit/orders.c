#include "lib/circuit/orders.h"

#include <stdlib.h>

#include "core/support/numbers.h"
#include "lib/base/memory.h"

/* So many of the dearest groups are tried at the ends, and so many of the heaviest. */
enum { DEAREST = 4, HEAVIEST = 1, MOST_ENDS = DEAREST + HEAVIEST };

/* Each pair of ends has the other groups by falling and by rising weight. With up to four groups, that makes
 * all orders. */
enum { MOST_ORDERS = 2 * MOST_ENDS * (MOST_ENDS - 1) };

static int compare_falling(const void *a, const void *b, void *data) {
    const double *values = data;
    const int i = *(const int *)a;
    const int j = *(const int *)b;
    const int order = compare_numbers(values[j], values[i]);
    return order ? order : i - j;
}

static int *by_falling(const double *values, int count, arena *memory) {
    int *order = must_have(ARENA_NEW(memory, int, count));
    for (int k = 0; k < count; k++)
        order[k] = k;
    qsort_r(order, (size_t)count, sizeof *order, compare_falling, (double *)values);
    return order;
}

static void add_order(group_orders *orders, int first, int last, const int *by_weight, int groups,
                      bool rises) {
    int *order = orders->all + (size_t)orders->count++ * groups;
    int count = 0;
    order[count++] = first;
    for (int k = 0; k < groups; k++) {
        const int group = by_weight[rises ? groups - 1 - k : k];
        if (group != first && group != last)
            order[count++] = group;
    }
    order[count] = last;
}

group_orders orders_worth_trying(const pauli_sum *sum, const double *prices, arena *memory) {
    const int groups = sum->groups;
    double *weights = must_have(ARENA_NEW(memory, double, groups));
    for (int k = 0; k < sum->count; k++)
        weights[sum->terms[k].group] += sum->terms[k].weight * sum->terms[k].weight;
    const int *by_weight = by_falling(weights, groups, memory);
    const int *by_price = by_falling(prices, groups, memory);

    int ends[MOST_ENDS];
    int end_count = min_int(groups, DEAREST);
    bool has_heaviest = false;
    for (int k = 0; k < end_count; k++) {
        ends[k] = by_price[k];
        has_heaviest |= ends[k] == by_weight[0];
    }
    if (!has_heaviest)
        ends[end_count++] = by_weight[0];

    group_orders orders = {.all = must_have(ARENA_NEW(memory, int, (size_t)MOST_ORDERS *groups))};
    for (int first = 0; first < end_count; first++) {
        for (int last = 0; last < end_count; last++) {
            if (first != last)
                add_order(&orders, ends[first], ends[last], by_weight, groups, false);
            if (first != last && groups > 3)
                add_order(&orders, ends[first], ends[last], by_weight, groups, true);
        }
    }
    return orders;
}
