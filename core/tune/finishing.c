#include "core/tune/finishing.h"

#include "core/tune/gauss_newton.h"
#include "core/tune/judging.h"
#include "core/tune/offspring.h"

/* A last fit begins with this share of the weight on its steps, and as much on one more. No part falls below
 * the second. */
static const double FINISHING_SHARE = 0.4, LEAST_FINISHING_SHARE = 0.02;

/* It is tried on no fewer steps than this share of those that a descent has promised. */
static const double FINISHING_REACH = 0.9;

/* It has stalled where its error falls by less than this. It ends at the second share of the accuracy, which
 * leaves room for other cases. */
static const double FINISHING_GAIN = 0.985, FINISHED = 0.6;

/* Each part's share grows with its error, which leads the fit to the least of the largest (Lawson's
 * algorithm). Returns that largest error. */
static double shift_shares(descent *d) {
    double errors[MOST_PARTS];
    double largest = 0, total = 0;
    for (int p = 0; p < d->part_count; p++) {
        error_part *part = &d->parts[p];
        errors[p] = run_cache_error(d->t->cache, &d->here.entry, convergence_steps(d->steps, part->point),
                                    part->cases)
                        .error;
        largest = larger(largest, errors[p]);
        total += part->share * errors[p];
    }
    for (int p = 0; total > 0 && isfinite(total) && p < d->part_count; p++)
        d->parts[p].share = fmax(d->parts[p].share * errors[p] / total, LEAST_FINISHING_SHARE);
    gauss_newton_evaluate(d);
    return largest;
}

static void fit_on_steps(descent *d, tuner *t, long steps) {
    const budget_limit outer =
        budget_keep_back(t->budget, tuner_workload(t, judging_runs(t) + CONVERGENCE_POINTS));
    d->steps = steps;
    double largest = shift_shares(d);
    int stalls = 0;
    for (int k = 0; k < MOST_ITERATIONS && stalls < MOST_STALLS && largest > FINISHED * t->settings.accuracy;
         k++) {
        const double before = d->here.error;
        if (!isfinite(before) || !gauss_newton_iterate(d))
            break;
        stalls = d->here.error < FINISHING_GAIN * before ? 0 : stalls + 1;
        largest = shift_shares(d);
    }
    t->budget->present = outer;
    candidate *c = largest <= t->settings.accuracy ? tuner_add(t, &d->here.entry, FROM_FITTING) : NULL;
    if (!c)
        return;
    c->assembly = d->here.assembly;
    c->steps = (double)steps;
    c->descent = DESCENT_SETTLED;
    judge_candidate(t, c);
}

static double least_cost_in_whole_steps(const tuner *t) {
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (isfinite(c->cost) && !c->is_relaxed)
            least = fmin(least, evaluator_cost(t->evaluator, &c->entry, (long)ceil(c->steps)));
    }
    return least;
}

void finishing_run(tuner *t, const candidate *reached) {
    const double to_beat = (1 - WORTHWHILE) * least_cost_in_whole_steps(t);
    const double steps =
        fmin(floor(evaluator_steps_for(t->evaluator, &reached->entry, to_beat)), ceil(reached->steps));
    if (steps < FINISHING_REACH * reached->steps ||
        !(evaluator_cost(t->evaluator, &reached->entry, (long)steps) <= to_beat))
        return;
    descent *d = gauss_newton_new(t, reached);
    if (!d)
        return;
    const case_range all = t->training;
    gauss_newton_add_part(d, AT_STEPS, all, FINISHING_SHARE, false);
    gauss_newton_add_part(d, AT_NEXT_STEPS, all, FINISHING_SHARE, false);
    gauss_newton_add_part(d, AT_FINER_STEPS, (case_range){all.first, (all.count + 1) / 2},
                          1 - 2 * FINISHING_SHARE, false);
    if (gauss_newton_prepare(d))
        fit_on_steps(d, t, (long)steps);
    gauss_newton_free(d);
}
