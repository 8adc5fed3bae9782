#include "core/scheme/structure.h"

#include <string.h>

bool structure_equal(const structure *s, const structure *t) {
    return s->rkn == t->rkn && s->processed == t->processed && s->epsilon == t->epsilon &&
           s->generalized.count == t->generalized.count &&
           !memcmp(s->generalized.values, t->generalized.values, sizeof(int) * s->generalized.count);
}

bool order_list_init(order_list *list, const int *values, int count, fault *why) {
    *list = (order_list){0};
    if (count < 1 || count > MAX_ORDER_LIST)
        return REFUSE(why, "a generalized order has from 1 to %d numbers", MAX_ORDER_LIST);
    for (int k = 1; k < count; k++)
        if (values[k] > values[k - 1])
            return REFUSE(
                why,
                "a generalized order cannot rise, as from %d to %d: list it from the terms with one B "
                "on, such as 10,6,4",
                values[k - 1], values[k]);
    if (values[0] > MAX_GENERALIZED_ORDER || values[count - 1] < 1 || values[count - 1] > MAX_ORDER)
        return REFUSE(why, "a generalized order begins with at most %d, and ends with a number from 1 to %d",
                      MAX_GENERALIZED_ORDER, MAX_ORDER);
    while (count > 2 && values[count - 1] == values[count - 2])
        count--;
    list->count = max_int(count, 2);
    for (int k = 0; k < list->count; k++)
        list->values[k] = values[min_int(k, count - 1)];
    return true;
}
