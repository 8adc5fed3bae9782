#include "core/search/finds.h"

#include <stdlib.h>
#include <string.h>

void find_set_init(find_set *set, const search_plan *plan) {
    *set = (find_set){.stride = plan->stride};
}

void find_set_clear(find_set *set) {
    free(set->finds);
    free(set->points);
    free(set->bucket);
    free(set->next);
    *set = (find_set){.stride = set->stride};
}

static int64_t cell(double fingerprint) {
    return (int64_t)(fmin(fmax(fingerprint, 0), 1e9) / NEAR_ENTRY);
}

static int *chain(const find_set *set, int v, int64_t at) {
    return &set->bucket[(at + 97 * (int64_t)v) & (set->capacity - 1)];
}

static void link_find(find_set *set, int index) {
    int *head = chain(set, set->finds[index].variant, cell(set->finds[index].fingerprint));
    set->next[index] = *head;
    *head = index + 1;
}

static bool resize(void *array, size_t size) {
    void **pointer = array, *grown = realloc(*pointer, size);
    if (grown)
        *pointer = grown;
    return grown != NULL;
}

static bool grow(find_set *set) {
    const size_t capacity = set->capacity ? 2 * (size_t)set->capacity : 32;
    if (!resize(&set->finds, capacity * sizeof *set->finds) ||
        !resize(&set->next, capacity * sizeof *set->next) ||
        !resize(&set->points, capacity * set->stride * sizeof *set->points) ||
        !resize(&set->bucket, capacity * sizeof *set->bucket))
        return false;
    set->capacity = (int)capacity;
    memset(set->bucket, 0, capacity * sizeof *set->bucket);
    for (int i = 0; i < set->count; i++)
        link_find(set, i);
    return true;
}

static void build_entry(entry *e, const find *f, const search_plan *plan, const double *point) {
    problem_entry(e, plan_problem(plan, f->variant), point);
    e->order = f->order;
}

void find_describe(find *f, entry *e, const search_plan *plan, const double *point) {
    build_entry(e, f, plan, point);
    f->fingerprint = entry_fingerprint(e);
}

void find_set_entry(entry *e, const find_set *set, int index, const search_plan *plan) {
    build_entry(e, &set->finds[index], plan, find_set_point(set, index));
}

int find_set_match(const find_set *set, const search_plan *plan, const find *f, const entry *e,
                   double tolerance) {
    int nearest = -1;
    double least = tolerance;
    for (int64_t at = cell(f->fingerprint - tolerance); set->count && at <= cell(f->fingerprint + tolerance);
         at++)
        for (int i = *chain(set, f->variant, at) - 1; i >= 0; i = set->next[i] - 1) {
            const find *other = &set->finds[i];
            if (!(fabs(other->fingerprint - f->fingerprint) <= least) || other->variant != f->variant ||
                other->order != f->order)
                continue;
            entry known;
            find_set_entry(&known, set, i, plan);
            const double distance = entry_distance(e, &known);
            if (distance <= least) {
                least = distance;
                nearest = i;
            }
        }
    return nearest;
}

int find_set_append(find_set *set, const search_plan *plan, const find *f, const double *point) {
    if (set->count == set->capacity && !grow(set))
        return -1;
    set->finds[set->count] = *f;
    memcpy(set->points + (size_t)set->count * set->stride, point,
           sizeof *point * plan_problem(plan, f->variant)->unknowns);
    link_find(set, set->count);
    return set->count++;
}

/* Most finds are copies of known ones, to the bit, and those need no entry built. */
int find_set_lookup(const find_set *set, const search_plan *plan, const find *f, const double *point) {
    const problem *p = plan_problem(plan, f->variant);
    for (int i = set->count ? *chain(set, f->variant, cell(f->fingerprint)) - 1 : -1; i >= 0;
         i = set->next[i] - 1) {
        const find *other = &set->finds[i];
        if (other->fingerprint == f->fingerprint && other->variant == f->variant &&
            other->order == f->order && !memcmp(find_set_point(set, i), point, sizeof *point * p->unknowns))
            return i;
    }
    entry e;
    build_entry(&e, f, plan, point);
    return find_set_match(set, plan, f, &e, SAME_ENTRY);
}

bool find_set_add(find_set *set, const search_plan *plan, const find *f, const double *point) {
    const int same = find_set_lookup(set, plan, f, point);
    if (same < 0)
        return find_set_append(set, plan, f, point) >= 0;
    set->finds[same].hits += f->hits;
    set->finds[same].fresh_hits += f->fresh_hits;
    return true;
}
