#include "lib/record/selection.h"

#include <stdlib.h>

#include "core/support/numbers.h"

enum { FIRST_CAPACITY = 64 };

void selection_add(selection *list, const ranked *row) {
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + FIRST_CAPACITY;
        list->rows = must_have(realloc(list->rows, list->capacity * sizeof *list->rows));
    }
    list->rows[list->count++] = *row;
}

static int by_id(const void *x, const void *y) {
    const ranked *a = x, *b = y;
    if (a->id != b->id)
        return a->id < b->id ? -1 : 1;
    return compare_numbers((double)a->class_id, (double)b->class_id);
}

static int by_objective(const void *x, const void *y) {
    const ranked *a = x, *b = y;
    if (a->comes_last != b->comes_last)
        return a->comes_last ? 1 : -1;
    return a->objective != b->objective ? compare_numbers(a->objective, b->objective) : by_id(x, y);
}

static int by_lem_and_size(const void *x, const void *y) {
    const ranked *a = x, *b = y;
    return a->lem != b->lem ? compare_numbers(a->lem, b->lem) : compare_numbers(a->sum_moduli, b->sum_moduli);
}

static void drop_repeats(selection *list) {
    size_t kept = 0;
    qsort(list->rows, list->count, sizeof *list->rows, by_id);
    for (size_t i = 0; i < list->count; i++)
        if (!kept || list->rows[i].id != list->rows[kept - 1].id)
            list->rows[kept++] = list->rows[i];
    list->count = kept;
}

static void keep_pareto_front(selection *list) {
    size_t kept = 0;
    qsort(list->rows, list->count, sizeof *list->rows, by_lem_and_size);
    for (size_t i = 0; i < list->count; i++) {
        const ranked *r = &list->rows[i];
        bool beaten = false;
        for (const ranked *front = list->rows; !beaten && front < list->rows + kept; front++)
            beaten = front->group == r->group && front->structure_key == r->structure_key &&
                     front->flows <= r->flows && front->sum_moduli <= r->sum_moduli;
        if (!beaten)
            list->rows[kept++] = *r;
    }
    list->count = kept;
}

void selection_settle(selection *list, const json_t *filter) {
    const size_t limit = (size_t)get_integer(filter, "limit", 0);
    if (!list->count)
        return;
    drop_repeats(list);
    if (get_flag(filter, "pareto"))
        keep_pareto_front(list);
    qsort(list->rows, list->count, sizeof *list->rows, by_objective);
    if (limit && list->count > limit)
        list->count = limit;
}

void selection_clear(selection *list) {
    free(list->rows);
    *list = (selection){0};
}
