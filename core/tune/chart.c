#include "core/tune/chart.h"

bool chart_of_entry(chart *c, double *point, const entry *e, bool has_free_processor) {
    manifold *m = &c->manifolds[c->count++];
    const bool is_regular =
        has_free_processor ? manifold_init_with_free_processor(m, point, e) : manifold_init(m, point, e);
    c->size += m->size;
    return is_regular;
}

bool chart_of_assembly(chart *c, double *point, const assembly *a, const structure *known) {
    c->given = *a;
    c->known = *known;
    for (int which = 0; which < assembly_blocks(a); which++) {
        entry e;
        block_entry(&e, &a->blocks[which]);
        if (!chart_of_entry(c, point + c->size, &e, false))
            return false;
    }
    return true;
}

void chart_clear(chart *c) {
    for (int k = 0; k < c->count; k++)
        manifold_clear(&c->manifolds[k]);
}

bool chart_has_room_for_higher_order(const chart *c) {
    bool has_room = false;
    for (int k = 0; k < c->count; k++)
        has_room |= manifold_has_room_for_higher_order(&c->manifolds[k]);
    return has_room;
}

/* A manifold writes its directions at its own size. They are spread from the last on, so that none is
 * overwritten.
 */
int chart_directions(double *directions, chart *c, const double *point, const entry *e) {
    int count = 0;
    int first = 0;
    for (manifold *m = c->manifolds; m < c->manifolds + c->count; m++) {
        double *own = directions + (size_t)count * c->size;
        const int added = manifold_directions(own, m, point + first, e);
        for (int k = added - 1; k >= 0; k--) {
            double spread[MAX_COORDINATES] = {0};
            memcpy(spread + first, own + (size_t)k * m->size, sizeof *spread * m->size);
            memcpy(own + (size_t)k * c->size, spread, sizeof *spread * c->size);
        }
        count += added;
        first += m->size;
    }
    return count;
}

bool chart_restore(chart *c, double *point, entry *e, assembly *a) {
    *a = c->given;
    if (!assembly_blocks(a))
        return manifold_restore(c->manifolds, point, e);
    for (int which = 0; which < c->count; which++) {
        /* A flow that has come to zero would move the inner steps to other stretches. */
        if (!manifold_restore(&c->manifolds[which], point, e) || e->worker.flows != a->blocks[which].flows ||
            !block_of_entry(&a->blocks[which], e, NULL))
            return false;
        point += c->manifolds[which].size;
    }
    return assembly_entry(e, a, &c->known);
}
