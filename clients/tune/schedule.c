#include "clients/tune/schedule.h"

#include <stdlib.h>

#include "clients/tune/descent.h"
#include "clients/tune/hunt.h"
#include "clients/tune/race.h"
#include "clients/tune/result.h"

/* For each case of a set, the budget must have so many runs; and no set is larger than this. */
enum {
    RUNS_PER_FITTING_CASE = 700,
    RUNS_PER_CHOOSING_CASE = 300,
    RUNS_PER_REPORTING_CASE = 90,
    LARGEST_SET = 48
};

/* A long answer shows many errors at once, so that few cases do. Their number is this over the answer's
 * length. */
enum { NUMBERS_TO_FIT = 400, LEAST_FITTING_CASES = 8 };

/* Shares of what is left: for the race, the first samples, one descent, and the finds of a round of searches.
 */
static const double RACE_SHARE = 0.2, SAMPLE_SHARE = 0.25, DESCENT_SHARE = 0.25, FINDS_SHARE = 0.1;

/* With fewer runs the race is worth more than all that follows. */
static const double FEW_RUNS = 1000, RACE_SHARE_OF_FEW = 0.6;

/* A search gets this share of the whole time, within limits; and with no limit on the time, there are so many
 * rounds. */
static const double SEARCH_SHARE = 0.05, SHORTEST_SEARCH = 0.3, LONGEST_SEARCH = 20, UNTIMED_SEARCH = 1.5;
enum { UNTIMED_ROUNDS = 10 };

/* For refining and proving the winner. */
static const double CLOSING_SECONDS = 1;

/* Only a scheme within this factor of the best is worth a descent. */
static const double PROMISING = 1.5;

/* Nor is one this near a scheme that has had its descent. */
static const double SAME_VALLEY = 0.01;

static int set_size(double wanted, int most) {
    return (int)fmax(1, fmin(fmin(wanted, LARGEST_SET), most));
}

/* The report gets a third of the cases, and those that the other sets have no use for. With too few cases,
 * the sets for fitting and choosing are the same; with one, all three are. */
static void split_cases(tuner *t) {
    const double runs = tuner_runs_left(t), to_report = fmax(2, runs / RUNS_PER_REPORTING_CASE),
                 useful = fmax(LEAST_FITTING_CASES, (double)NUMBERS_TO_FIT / model_length(t->bed.model));
    const int all = t->bed.cases, third = set_size(to_report, (all + 1) / 3), rest = max_int(all - third, 1),
              choosing = set_size(fmax(2, fmin(runs / RUNS_PER_CHOOSING_CASE, 1.5 * useful)), (rest + 1) / 3),
              fitting = set_size(fmax(2, fmin(runs / RUNS_PER_FITTING_CASE, useful)), rest - choosing),
              reporting = set_size(to_report, max_int(third, all - choosing - fitting));
    t->fitting = (case_range){0, fitting};
    t->choosing = (case_range){max_int(all - reporting - choosing, 0), choosing};
    t->reporting = (case_range){all - reporting, reporting};
    t->judges_on_both = fitting > LEAST_FITTING_CASES;
}

/* The classics are run at several times the best cost. */
static void keep_reserve(tuner *t) {
    const contender *best = tuner_best(t, contender_is_any);
    const double runs = result_runs(t),
                 seconds = 2 * runs * best->steps * best->entry.worker.flows * t->bed.seconds_per_flow,
                 whole = t->deadline - t->started;
    t->bed.run_limit = t->run_limit - (int64_t)runs;
    t->bed.deadline = t->deadline - fmin(seconds + fmin(CLOSING_SECONDS, whole / 10), whole / 2);
}

static bool was_descended_from(const tuner *t, const entry *e) {
    for (int k = 0; k < t->count; k++) {
        const entry *other = &t->field[k]->entry;
        if (t->field[k]->progress == SETTLED && other->order == e->order &&
            structure_equal(&other->structure, &e->structure) &&
            other->processor.flows == e->processor.flows &&
            scheme_difference(&other->worker, &e->worker, false, false) < SAME_VALLEY)
            return true;
    }
    return false;
}

static contender *choose_for_descent(const tuner *t) {
    const contender *best = tuner_best_start(t);
    contender *chosen = NULL;
    for (int k = 0; best && k < t->count; k++) {
        contender *c = t->field[k];
        if (tuner_may_fit(t, c) && c->progress == UNTOUCHED &&
            c->cost < (chosen ? chosen->cost : PROMISING * best->cost) && !was_descended_from(t, &c->entry))
            chosen = c;
    }
    return chosen;
}

/* False if there was nothing to begin from. */
static bool descend(tuner *t, double share) {
    contender *start = choose_for_descent(t);
    if (!start || testbed_is_spent(&t->bed))
        return false;
    char *doing =
        format_text("fitting %s, of order %d with %d flows%s, from cost %.0f",
                    get_text(start->item, "name", "a find"), start->entry.order, start->entry.worker.flows,
                    start->entry.structure.processed ? " and a processor" : "", start->cost);
    tuner_show(t, doing);
    free(doing);
    descent_run(t, start, share * tuner_runs_left(t));
    return true;
}

static void improve(tuner *t) {
    const double whole = t->deadline - t->started,
                 seconds = isfinite(whole) ? fmin(fmax(SEARCH_SHARE * whole, SHORTEST_SEARCH), LONGEST_SEARCH)
                                           : UNTIMED_SEARCH;
    descend(t, tuner_runs_left(t) < FEW_RUNS ? 1 : DESCENT_SHARE);
    hunt_prepare(t, SAMPLE_SHARE * tuner_runs_left(t));
    for (int round = 0, busy = true; busy && !testbed_is_spent(&t->bed); round++) {
        keep_reserve(t);
        const bool has_time =
            isfinite(whole) ? t->bed.deadline - testbed_clock() > 2 * seconds : round < UNTIMED_ROUNDS;
        busy = has_time && hunt_round(t, seconds, FINDS_SHARE * tuner_runs_left(t));
        /* The model gets up to twice the time that the searches had. */
        const double until = testbed_clock() + 2 * seconds;
        for (bool first = true; (first || testbed_clock() < until) && descend(t, busy ? DESCENT_SHARE : 1);
             first = false)
            busy = true;
    }
}

bool schedule_run(tuner *t) {
    split_cases(t);
    keep_reserve(t);
    tuner_show(t, "racing the catalogue and the published schemes");
    const double runs = tuner_runs_left(t);
    const bool race_only = get_flag(t->in->options, "race_only");
    race_run(t, race_only ? runs : fmax(RACE_SHARE * runs, RACE_SHARE_OF_FEW * fmin(runs, FEW_RUNS)));
    keep_reserve(t);
    if (!race_only)
        improve(t);
    if (model_was_interrupted())
        t->reporting.count = min_int(t->reporting.count, 4);
    t->bed.run_limit = t->run_limit;
    t->bed.deadline = INFINITY;
    t->bed.heeds_signal = false;
    tuner_show(t, "measuring on unseen cases");
    return !t->bed.failure.kind;
}
