#include "core/tune/offspring.h"

#include "core/tune/judging.h"
#include "core/tune/manifold.h"
#include "core/tune/seeds.h"

/* A lower order must have paid for so many iterations before a still lower one is offered. */
enum { GAINS_FOR_LOWER_ORDER = 3 };

static void offer(tuner *t, const entry *e, const candidate *settled) {
    candidate *c = tuner_add(t, e, FROM_FITTING);
    if (!c)
        return;
    c->cost = settled->cost * (1 + WORTHWHILE);
    c->steps = settled->steps;
    c->is_relaxed = true;
}

/* Adds the same scheme with a lower order claimed, since the equation may not need all of its conditions. For
 * the error of an energy, it is offered with a processor too. */
static void offer_more_freedom(tuner *t, const candidate *settled) {
    entry lower = settled->entry;
    if (t->settings.allows_lower_order && entry_shift_order(&lower, -2))
        offer(t, &lower, settled);
    entry processed = settled->entry;
    const bool may_be_processed =
        evaluator_is_noisy(t->evaluator) && !t->settings.has_class && processed.order == 2;
    if (may_be_processed && seeds_add_processor(&processed, t->evaluator->measure))
        offer(t, &processed, settled);
}

void offspring_add(tuner *t, candidate *start, const candidate *best, bool has_settled) {
    start->descent = has_settled ? DESCENT_SETTLED : DESCENT_CUT_SHORT;
    candidate *reached = best->cost < start->cost ? tuner_add(t, &best->entry, FROM_FITTING) : NULL;
    if (reached) {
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
}
