#include "core/tune/offspring.h"

#include "core/tune/judging.h"
#include "core/tune/manifold.h"
#include "core/tune/pruning.h"
#include "core/tune/seeds.h"

/* A lower order must have paid for so many iterations before a still lower one is offered. */
enum { GAINS_FOR_LOWER_ORDER = 3 };

/* A scheme with one flow fewer may cost this much more, and still lead to a better one. */
static const double PRUNING_TOLL = 1.02;

static void mark_relaxed(candidate *c, const candidate *settled) {
    if (!c)
        return;
    c->name = NULL;
    c->cost = settled->cost * (1 + WORTHWHILE);
    c->steps = settled->steps;
    c->is_relaxed = true;
}

static void offer(tuner *t, const entry *e, const candidate *settled) {
    mark_relaxed(tuner_add(t, e, FROM_FITTING), settled);
}

/* With a lower order claimed of each block that has one to spare. */
static void offer_relaxed_blocks(tuner *t, const candidate *settled) {
    assembly lower = settled->assembly;
    bool has_changed = false;
    for (int which = 0; which < assembly_blocks(&lower); which++) {
        entry e;
        block_entry(&e, &lower.blocks[which]);
        if (entry_shift_order(&e, -2))
            has_changed |= block_of_entry(&lower.blocks[which], &e, NULL);
    }
    if (has_changed)
        mark_relaxed(tuner_add_assembly(t, &lower, FROM_FITTING), settled);
}

/* No longer an assembly: each flow has a coefficient of its own, and the order is the least that is allowed.
 */
static void offer_freed(tuner *t, const candidate *settled) {
    entry freed = settled->entry;
    scheme *s = &freed.worker;
    const bool is_symmetric = scheme_difference(s, s, true, false) < ZERO_COEFFICIENT;
    freed.order = min_int(freed.order, max_int(t->settings.min_order + t->settings.min_order % 2, 2));
    scheme_merge_commuting(s, &freed.structure, is_symmetric);
    scheme_normalize(s, ZERO_COEFFICIENT);
    offer(t, &freed, settled);
}

/* Adds the same scheme with a lower order claimed, since the equation may not need all of its conditions. For
 * the error of an energy, it is offered with a processor too. */
static void offer_more_freedom(tuner *t, const candidate *settled) {
    if (assembly_blocks(&settled->assembly)) {
        offer_freed(t, settled);
        if (t->settings.allows_lower_order)
            offer_relaxed_blocks(t, settled);
        return;
    }
    entry lower = settled->entry;
    if (t->settings.allows_lower_order && entry_shift_order(&lower, -2))
        offer(t, &lower, settled);
    entry processed = settled->entry;
    const bool may_be_processed =
        evaluator_is_noisy(t->evaluator) && !t->settings.has_class && processed.order == 2;
    if (may_be_processed && seeds_add_processor(&processed, t->evaluator->measure))
        offer(t, &processed, settled);
}

/* It gets the steps at which it costs what the longer scheme does. */
static void offer_pruned(tuner *t, const candidate *settled) {
    entry shorter = settled->entry;
    const bool may_lose_flows = shorter.worker.operators > 2 && !assembly_blocks(&settled->assembly) &&
                                shorter.order <= 2 && !t->settings.has_class;
    candidate *c = may_lose_flows && pruning_drop_flow(&shorter, t->evaluator)
                       ? tuner_add(t, &shorter, FROM_FITTING)
                       : NULL;
    if (!c)
        return;
    c->cost = settled->cost * PRUNING_TOLL;
    c->steps = settled->steps * settled->step_cost / c->step_cost;
    c->is_relaxed = true;
    c->is_pruned = true;
}

void offspring_add(tuner *t, candidate *start, const candidate *best, bool has_settled) {
    start->descent = has_settled ? DESCENT_SETTLED : DESCENT_CUT_SHORT;
    candidate *reached = best->cost < start->cost ? tuner_add(t, &best->entry, FROM_FITTING) : NULL;
    if (reached) {
        reached->assembly = best->assembly;
        reached->steps = best->steps;
        reached->descent = has_settled ? DESCENT_SETTLED : DESCENT_NOT_BEGUN;
        judge_candidate(t, reached);
    }
    /* What brief runs have misled would only be misled further. */
    if (reached && t->brief.evaluator && reached->cost > start->cost)
        reached->descent = DESCENT_SETTLED;
    if (!reached || !isfinite(reached->cost))
        reached = start;
    /* It has been held back for fear of a drift that has not come. */
    if (t->evaluator->measure == MEASURE_INVARIANT && reached->cost < sqrt(WITHOUT_DRIFT) * start->cost) {
        start->descent = DESCENT_CUT_SHORT;
        reached->descent = DESCENT_NOT_BEGUN;
    }
    const bool has_paid = reached->cost < start->cost * (1 - GAINS_FOR_LOWER_ORDER * WORTHWHILE);
    if (has_settled && (!start->is_relaxed || has_paid))
        offer_more_freedom(t, reached);
    if (has_settled && !reached->is_pruned)
        offer_pruned(t, reached);
}
