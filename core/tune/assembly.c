#include "core/tune/assembly.h"

#include "core/tune/manifold.h"

#include <stdlib.h>

/* The flows of a symmetric scheme agree only to rounding, and must not fall on both sides of a whole number
 * of steps. */
static const double LEEWAY = 0.01;

bool block_of_entry(block *b, const entry *e, const char *name) {
    const scheme *s = &e->worker;
    const bool is_plain = !e->structure.processed && !s->has_gradients && !*e->structure.vanishing.text &&
                          !*e->structure.small && (s->operators == 2 || structure_is_general(&e->structure));
    if (e->kind != ENTRY_SCHEME || !is_plain || s->flows > MAX_BLOCK_FLOWS)
        return false;
    *b = (block){.name = name,
                 .operators = s->operators,
                 .flows = s->flows,
                 .order = e->order,
                 .rkn = e->structure.rkn,
                 .generalized = e->structure.generalized};
    memcpy(b->pattern, s->pattern, (size_t)s->flows);
    memcpy(b->x, s->x, sizeof *b->x * s->flows);
    return true;
}

void block_entry(entry *e, const block *b) {
    scheme s;
    scheme_init(&s, b->operators);
    for (int f = 0; f < b->flows; f++)
        scheme_append(&s, b->pattern[f] - 'A', b->x[f]);
    entry_of_scheme(e, &s, b->order);
    e->structure.rkn = b->rkn;
    e->structure.generalized = b->generalized;
    e->structure.epsilon = b->generalized.count ? DEFAULT_EPSILON : 0;
}

letter_set layout_group(const layout *l, int which, char letter) {
    const letter_set own = 1U << (letter - 'A');
    return which == OUTER_BLOCK && layout_inner(l) & own ? layout_inner(l) : own;
}

static const char *ordering_of(const layout *l, int which) {
    return which == OUTER_BLOCK ? l->ordering : l->inner_ordering;
}

bool assembly_block_fits(const block *b, const layout *l, int which, const grouping *known) {
    const char *ordering = ordering_of(l, which);
    const int count = (int)strlen(ordering);
    if (b->operators > 2 || !b->rkn)
        return b->operators == 2 || b->operators == count;

    letter_set kicks = 0;
    letter_set groups[MAX_OPERATORS];
    for (int k = 0; k < count; k++) {
        groups[k] = layout_group(l, which, ordering[k]);
        kicks |= groups[k];
    }
    letter_set drifts = 0;
    for (int k = 0; k + 1 < count && grouping_commutes(known, groups[k], drifts); k++) {
        drifts |= groups[k];
        kicks &= ~groups[k];
        if (grouping_commutes(known, kicks, kicks) && grouping_is_kick(known, kicks, drifts))
            return true;
    }
    return false;
}

static int operators_of(const layout *l) {
    return max_int(pattern_operators(l->ordering), pattern_operators(l->inner_ordering));
}

static bool lay_out(scheme *laid, const assembly *a, int which) {
    const block *b = &a->blocks[which];
    const flow_view view = {.operators = b->operators, .flows = b->flows, .pattern = b->pattern, .x = b->x};
    return scheme_lay_out(laid, &view, ordering_of(&a->layout, which), operators_of(&a->layout));
}

/* The lengths of the flows that the inner block makes. Returns their number. */
static int stretch_lengths(double lengths[MAX_BLOCK_FLOWS], const assembly *a) {
    scheme outer;
    int count = 0;
    lay_out(&outer, a, OUTER_BLOCK);
    for (int f = 0; f < outer.flows; f++)
        if (letter_set_has(layout_inner(&a->layout), scheme_operator(&outer, f)))
            lengths[count++] = modulus(outer.x[f]);
    return count;
}

int assembly_stretches(const assembly *a) {
    double lengths[MAX_BLOCK_FLOWS];
    return stretch_lengths(lengths, a);
}

void assembly_set_steps(assembly *a, int steps, bool are_uneven) {
    double lengths[MAX_BLOCK_FLOWS];
    const int count = are_uneven ? stretch_lengths(lengths, a) : 0;
    double longest = 0;
    for (int k = 0; k < count; k++)
        longest = fmax(longest, lengths[k]);
    memset(a->inner_steps, steps, sizeof a->inner_steps);
    for (int k = 0; k < count; k++)
        a->inner_steps[k] = (uint8_t)fmax(ceil(steps * lengths[k] / longest - LEEWAY), 1);
}

bool assembly_entry(entry *e, const assembly *a, const structure *known) {
    scheme outer;
    scheme inner;
    if (!lay_out(&outer, a, OUTER_BLOCK))
        return false;
    entry_of_scheme(e, &outer, a->blocks[OUTER_BLOCK].order);
    e->structure = *known;
    if (assembly_blocks(a) == 1)
        return true;
    e->order = min_int(e->order, a->blocks[INNER_BLOCK].order);
    return lay_out(&inner, a, INNER_BLOCK) &&
           scheme_nest(&e->worker, &outer, __builtin_ctz(layout_inner(&a->layout)), &inner, a->inner_steps);
}

void assembly_polish(assembly *a) {
    manifold *m = malloc(sizeof *m);
    for (int which = 0; m && which < assembly_blocks(a); which++) {
        double point[MAX_COORDINATES];
        entry e;
        block_entry(&e, &a->blocks[which]);
        if (manifold_init(m, point, &e) && manifold_restore(m, point, &e))
            block_of_entry(&a->blocks[which], &e, a->blocks[which].name);
        manifold_clear(m);
    }
    free(m);
}
