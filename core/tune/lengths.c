#include "core/tune/lengths.h"

#include "core/tune/cases.h"
#include "core/tune/judging.h"

/* Brief runs weigh the bounded part of the error too much, and the growing part too little. So they are as
 * long as leaves room for this many, and not used where they would be nearly real ones. */
static const double AMPLE_RUNS = 5000, LONGEST_SHARE = 0.5;

/* They end at one time for all schemes, so their steps are rounded. With this many, that changes little. */
static const double LEAST_BRIEF_STEPS = 6;

/* The bounded part of an invariant's error is all there once a run twice as long raises it by less than this.
 * A longer run would only add chaos. So many cases show that, and the first run has so many steps. */
static const double LEVEL = 1.25;
enum { LEVELLING_CASES = 24, FIRST_LEVELLING_STEPS = 8, MOST_DOUBLINGS = 12 };

tuner lengths_view(const tuner *t, run_size size) {
    tuner view = *t;
    view.brief = (brief_runs){0};
    view.evaluator = t->evaluator->resized(t->evaluator->data, size);
    view.cache = run_cache_beside(t->cache, view.evaluator);
    if (!view.cache) {
        budget_fail_for_memory(t->budget);
        view.cache = t->cache;
    }
    return view;
}

static double share_for_state(const tuner *t, const candidate *first) {
    const double least = fmax(1 / t->evaluator->horizon, LEAST_BRIEF_STEPS / first->steps);
    const double share = fmax(t->whole_runs / AMPLE_RUNS, least);
    return share < LONGEST_SHARE ? share : 1;
}

/* Strang's scheme shows it, at the cost of the first answer, since it has no processor to hide the bounded
 * part.
 */
static double share_for_invariant(const tuner *t, const candidate *first) {
    const entry strang = entry_strang(t->evaluator->operators);
    const double steps = ceil(evaluator_steps_for(t->evaluator, &strang, first->estimate));
    const double affordable = fmax(t->training.count, t->whole_runs / LEVELLING_CASES / MOST_DOUBLINGS);
    const case_range cases = {t->training.first,
                              (int)fmin(min_int(LEVELLING_CASES, t->most_training), affordable)};
    double share = fmin(FIRST_LEVELLING_STEPS / steps, LONGEST_SHARE);
    double before = 0;
    for (int k = 0; k < MOST_DOUBLINGS && 2 * share < LONGEST_SHARE; k++) {
        const tuner view = lengths_view(t, share_of_run(share));
        const double error = run_cache_error(view.cache, &strang, (long)steps, cases).error;
        if (!(error > LEVEL * before))
            break;
        before = error;
        share *= 2;
    }
    return share;
}

void lengths_plan_brief_runs(tuner *t) {
    const candidate *first = tuner_leader(t, candidate_is_any);
    const run_measure measure = t->evaluator->measure;
    if (measure == MEASURE_ACCEPTANCE)
        return;
    const double share = measure == MEASURE_STATE ? share_for_state(t, first) : share_for_invariant(t, first);
    if (share == 1)
        return;
    run_size size = {.share = share, .is_spread = measure == MEASURE_INVARIANT, .laps = 1};
    const tuner single = lengths_view(t, size);
    size.laps = cases_laps(t->evaluator, tuner_runs_left(&single));
    tuner view = lengths_view(t, size);
    view.whole_runs = tuner_runs_left(&view);
    cases_widen(&view);
    t->brief = (brief_runs){.evaluator = view.evaluator,
                            .cache = view.cache,
                            .training = view.training,
                            .validation = view.validation,
                            .whole_runs = view.whole_runs};
}

tuner lengths_brief_view(const tuner *t) {
    tuner view = *t;
    if (!t->brief.evaluator)
        return view;
    view.evaluator = t->brief.evaluator;
    view.cache = t->brief.cache;
    view.training = t->brief.training;
    view.validation = t->brief.validation;
    view.whole_runs = t->brief.whole_runs;
    view.is_short = view.whole_runs < FEW_RUNS;
    view.brief = (brief_runs){0};
    return view;
}

bool lengths_calibrate(tuner *view, const entry *e, double steps) {
    const yardstick y = {.cases = view->validation, .adds_training = true};
    const double whole = ceil(steps);
    const double error = yardstick_error(view, &y, e, (long)whole).error;
    view->settings.accuracy = error * pow(whole / steps, apparent_order(view, e));
    return error > 0 && isfinite(error);
}
