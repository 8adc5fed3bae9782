#include "core/pauli/sum.h"

#include <stdlib.h>
#include <string.h>

#include "core/support/numbers.h"

bool pauli_sum_copy(pauli_sum *copy, const pauli_sum *sum, arena *memory) {
    pauli_term *terms = ARENA_NEW(memory, pauli_term, sum->count + 1);
    if (!terms)
        return false;
    memcpy(terms, sum->terms, sizeof *terms * sum->count);
    *copy = *sum;
    copy->terms = terms;
    return true;
}

/* 0 for terms that can be added. */
static int compare_kinds(const pauli_term *a, const pauli_term *b) {
    const int order = string_compare(a->string, b->string);
    if (order)
        return order;
    return a->group != b->group ? a->group - b->group : a->drive - b->drive;
}

static int compare_terms(const void *a, const void *b) {
    return compare_kinds(a, b);
}

void pauli_sum_sort(pauli_sum *sum) {
    qsort(sum->terms, (size_t)sum->count, sizeof *sum->terms, compare_terms);
}

static int compare_kinds_and_places(const void *first, const void *second) {
    const pauli_term *a = *(const pauli_term *const *)first;
    const pauli_term *b = *(const pauli_term *const *)second;
    const int order = compare_kinds(a, b);
    return order ? order : (int)(a - b);
}

bool pauli_sum_merge(pauli_sum *sum) {
    pauli_term **sorted = calloc((size_t)sum->count + 1, sizeof(pauli_term *));
    if (!sorted)
        return false;
    for (int k = 0; k < sum->count; k++)
        sorted[k] = &sum->terms[k];
    qsort(sorted, (size_t)sum->count, sizeof(pauli_term *), compare_kinds_and_places);
    for (int k = sum->count - 1; k > 0; k--) {
        if (compare_kinds(sorted[k - 1], sorted[k]))
            continue;
        sorted[k - 1]->weight += sorted[k]->weight;
        sorted[k]->weight = 0;
    }
    free(sorted);

    int kept = 0;
    for (int k = 0; k < sum->count; k++)
        if (sum->terms[k].weight != 0)
            sum->terms[kept++] = sum->terms[k];
    sum->count = kept;
    return true;
}

bool group_lists_init(group_lists *lists, const pauli_sum *sum, arena *memory) {
    lists->first = ARENA_NEW(memory, int, sum->groups + 2);
    lists->terms = ARENA_NEW(memory, const pauli_term *, sum->count + 1);
    if (memory->failed)
        return false;
    /* Filling a group moves its beginning to its end, which is where the next one begins. */
    int *next = lists->first + 1;
    for (int k = 0; k < sum->count; k++)
        next[sum->terms[k].group + 1]++;
    for (int g = 0; g < sum->groups; g++)
        next[g + 1] += next[g];
    for (int k = 0; k < sum->count; k++)
        lists->terms[next[sum->terms[k].group]++] = &sum->terms[k];
    return true;
}

bool pauli_sum_reorder_groups(pauli_sum *sum, const int *order) {
    int *place = calloc((size_t)sum->groups, sizeof *place);
    if (!place)
        return false;
    for (int k = 0; k < sum->groups; k++)
        place[order[k]] = k;
    for (int k = 0; k < sum->count; k++)
        sum->terms[k].group = place[sum->terms[k].group];
    free(place);
    return true;
}

double pauli_sum_one_norm(const pauli_sum *sum) {
    double total = 0;
    for (int k = 0; k < sum->count; k++)
        total += fabs(sum->terms[k].weight);
    return total;
}

bool pauli_sum_is_driven(const pauli_sum *sum) {
    for (int k = 0; k < sum->count; k++)
        if (sum->terms[k].drive)
            return true;
    return false;
}
