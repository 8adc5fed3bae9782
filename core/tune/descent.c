#include "core/tune/descent.h"

#include <stdlib.h>

#include "core/tune/cases.h"
#include "core/tune/finishing.h"
#include "core/tune/gauss_newton.h"
#include "core/tune/judging.h"
#include "core/tune/lengths.h"
#include "core/tune/offspring.h"
#include "core/tune/proposals.h"

/* The descent aims at the whole number of steps below those that would do, unless they are this near the
 * next. */
static const double ROUNDING_UP = 0.2;

/* Nor does it aim below this share of them, where the error is several times too large and has other terms.
 */
static const double WITHIN_REACH = 0.75;

/* Changing the steps costs a run on each case, which a change of less than one part in this does not repay.
 */
enum { STEPS_RESOLUTION = 50 };

/* The error that is minimized has a part at the steps that are aimed at, and perhaps *guards* at more steps.
 * Without them, terms of different degrees, or the errors of different steps, could cancel at one step size
 * alone. Each guard takes one in so many training cases, and has that share of the weight. */
enum { CASES_PER_GUARD_CASE = 4 };

/* From so many steps on, one more changes too little to need a guard of its own. */
enum { MANY_STEPS = 12 };

/* Guards that need runs of their own are left out unless the runs still last for so many iterations. */
enum { ITERATIONS_WITH_GUARDS = 3 };

static void aim(descent *d, double steps) {
    const long wanted =
        (long)fmax(fmax(floor(steps + ROUNDING_UP), ceil(WITHIN_REACH * steps)), d->least_steps);
    if (!d->steps || labs(wanted - d->steps) > d->steps / STEPS_RESOLUTION) {
        d->steps = wanted;
        for (const error_part *part = d->parts; part < d->parts + d->part_count; part++)
            if (part->weights)
                cases_level(part->weights, d->t, &d->here.entry, convergence_steps(d->steps, part->point),
                            part->cases);
        gauss_newton_evaluate(d);
    }
}

/* What the present position costs by the validation cases; infinite or NaN if that cannot be had. */
static candidate assess(const descent *d) {
    const tuner *t = d->t;
    const entry *e = &d->here.entry;
    const pooled_error validation = run_cache_error(t->cache, e, d->steps, t->validation);
    if (t->evaluator->measure == MEASURE_ACCEPTANCE) {
        const pooled_error training = run_cache_error(t->cache, e, d->steps, t->training);
        const double cost = proposals_cost(t, e, d->steps, choosing_error(t, training, validation));
        return (candidate){
            .entry = *e, .assembly = d->here.assembly, .cost = cost, .steps = (double)d->steps};
    }
    const pooled_error training = {.error = d->here.error, .cases = t->training.count};
    const double error = choosing_error(t, training, validation).error;
    const double steps = projected_steps(t, e, (double)d->steps, error);
    return (candidate){.entry = *e,
                       .assembly = d->here.assembly,
                       .cost = isfinite(error) ? expected_cost(t, e, steps) : error,
                       .steps = steps};
}

/* Iterates until it stalls, or has no more than so many runs left. Returns the best that it met. */
static candidate descend(descent *d, const candidate *start, double runs_to_leave) {
    candidate best = *start;
    double least = start->is_pruned ? INFINITY : start->cost;
    int stalls = 0;
    aim(d, start->steps);
    for (int k = 0; k < MOST_ITERATIONS && stalls < MOST_STALLS && tuner_runs_left(d->t) > runs_to_leave;
         k++) {
        if (!isfinite(d->here.error) || !gauss_newton_iterate(d))
            break;
        const candidate now = assess(d);
        if (!isfinite(now.cost))
            break;
        stalls = now.cost < least * (1 - WORTHWHILE) ? 0 : stalls + 1;
        least = fmin(least, now.cost);
        if (now.cost < best.cost)
            best = now;
        aim(d, now.steps);
    }
    best.steps = fmax(best.steps, d->least_steps);
    return best;
}

/* A proposal is fitted at its own steps, and then at ever fewer while that pays. */
static candidate descend_proposal(descent *d, const candidate *start, double runs_to_leave) {
    candidate best = descend(d, start, runs_to_leave);
    for (long steps = proposals_fewer_steps(d->steps); steps; steps = proposals_fewer_steps(steps)) {
        gauss_newton_widen(d);
        const candidate shorter =
            descend(d, &(candidate){.cost = INFINITY, .steps = (double)steps}, runs_to_leave);
        if (!(shorter.cost < best.cost))
            break;
        best = shorter;
    }
    return best;
}

/* With more than two operators, there are coefficients enough to fit the hardest cases one by one. */
static void add_part(descent *d, int point, case_range cases, double share) {
    const evaluator *e = d->t->evaluator;
    gauss_newton_add_part(d, point, cases, share, e->operators > 2 && !evaluator_is_noisy(e));
}

/* Only a scheme with room for a higher order has the freedom that needs guards, and an energy, with its one
 * number for each case, cannot spare them any. The first part leaves the
 * guards' cases to them, but each part takes all that it can have for free. */
static void plan_parts(descent *d, double steps, double runs) {
    const case_range all = d->t->training;
    const int own = all.count / CASES_PER_GUARD_CASE;
    const int for_free = min_int(d->t->evaluator->free_cases, all.count);
    const int guard_count = max_int(own, for_free);
    const case_range guard_cases = {all.first + all.count - guard_count, guard_count};
    const double runs_with_guards = (double)d->chart.size * (all.count + 2 * guard_count);
    const bool is_guarded = !evaluator_is_noisy(d->t->evaluator) &&
                            chart_has_room_for_higher_order(&d->chart) &&
                            (own > 0 || runs > ITERATIONS_WITH_GUARDS * runs_with_guards);
    if (!is_guarded) {
        add_part(d, AT_STEPS, all, 1);
        return;
    }
    const double share = 1.0 / CASES_PER_GUARD_CASE;
    add_part(d, AT_STEPS, (case_range){all.first, max_int(all.count - own, for_free)}, 1 - share);
    if (steps < MANY_STEPS) {
        add_part(d, AT_NEXT_STEPS, guard_cases, share / 2);
        add_part(d, steps < 3 ? AT_DOUBLE_STEPS : AT_FINER_STEPS, guard_cases, share / 2);
    } else {
        add_part(d, AT_FINER_STEPS, guard_cases, share);
    }
}

/* Runs are kept back for judging, so that what the descent reaches does not pass on its own word. */
static candidate run_on_view(descent *d, tuner *t, candidate *start, double runs) {
    const double for_judging = judging_runs(t) + CONVERGENCE_POINTS - 1;
    const budget_limit outer = budget_keep_back(t->budget, tuner_workload(t, for_judging));
    const double runs_to_leave = fmax(0, tuner_runs_left(d->t) - runs);
    const run_measure measure = t->evaluator->measure;
    d->least_steps = measure == MEASURE_INVARIANT ? floor(WITHOUT_DRIFT * start->steps) : 0;
    const candidate best = measure == MEASURE_ACCEPTANCE ? descend_proposal(d, start, runs_to_leave)
                                                         : descend(d, start, runs_to_leave);
    const bool has_settled = tuner_runs_left(d->t) > runs_to_leave && !budget_is_spent(t->budget);
    t->budget->present = outer;
    offspring_add(t, start, &best, has_settled);
    return best;
}

void descent_run(tuner *t, candidate *start, double runs) {
    start->descent = DESCENT_SETTLED;
    tuner view = lengths_brief_view(t);
    if (t->brief.evaluator) {
        runs *= tuner_runs_left(&view) / tuner_runs_left(t);
        if (!lengths_calibrate(&view, &start->entry, start->steps))
            return;
    }
    descent *d = gauss_newton_new(&view, start);
    if (!d)
        return;
    d->guarded_order = required_order(&view);
    plan_parts(d, start->steps, runs);
    if (gauss_newton_prepare(d)) {
        const candidate reached = run_on_view(d, t, start, runs);
        if (t->settings.finishes_on_whole_steps && !t->brief.evaluator)
            finishing_run(t, &reached);
    }
    gauss_newton_free(d);
}
