#include "core/tune/schedule.h"

#include "core/tune/comparison.h"
#include "core/tune/descent.h"
#include "core/tune/judging.h"
#include "core/tune/race.h"
#include "core/tune/searches.h"

/* For each case of a set, the budget must have so many runs. */
enum { RUNS_PER_TRAINING_CASE = 700, RUNS_PER_VALIDATION_CASE = 300, RUNS_PER_TEST_CASE = 90 };

/* A set has at least two cases if the model has that many. Beyond the largest size, the noise falls too
 * slowly. */
enum { SMALLEST_SET = 2, LARGEST_SET = 48 };

/* A long answer shows many errors at once, so that few cases do. The training cases should give so many
 * numbers. */
enum { TRAINING_NUMBERS = 400, LEAST_USEFUL_CASES = 8 };

/* Choosing among many schemes takes more cases than fitting one. */
static const double VALIDATION_OVER_TRAINING = 1.5;

/* A user who has asked for an early end should not wait for more test cases. */
enum { TEST_CASES_AFTER_STOP = 4 };

/* Shares of what is left: for the race, the first samples, one descent, and the finds of a round of searches.
 */
static const double RACE_SHARE = 0.2, SAMPLE_SHARE = 0.25, DESCENT_SHARE = 0.25, FINDS_SHARE = 0.1;

/* With fewer runs, the race is worth more than all that follows. */
static const double FEW_RUNS = 1000, RACE_SHARE_OF_FEW = 0.6;

/* A search gets this share of the whole time, within limits in seconds. The descents after it get twice that.
 */
static const double SEARCH_SHARE = 0.05, SHORTEST_SEARCH = 0.3, LONGEST_SEARCH = 20, DESCENT_OVER_SEARCH = 2;

/* Without a deadline there are so many rounds, and the descents of each get this share of the runs that are
 * left. */
enum { UNTIMED_ROUNDS = 10 };
static const double UNTIMED_DESCENT_SHARE = 0.3;

/* Refining and proving the winner takes up to this long; a short budget spares only a share of itself. */
static const double CLOSING_SECONDS = 1, CLOSING_SHARE = 0.1;

/* The classics are run at several times the best cost, so the comparison's runs are longer than usual. Yet it
 * gets no more than half of the time. */
static const double COMPARISON_RUN_LENGTH = 2, LARGEST_RESERVE = 0.5;

/* Only a scheme within this factor of the best is worth a descent. */
static const double PROMISING = 2;

/* Nor is one this near a scheme that has had its descent. */
static const double SAME_VALLEY = 0.01;

static int set_size(const tuner *t, double wanted, int available) {
    const int smallest = max_int(SMALLEST_SET, t->evaluator->free_cases);
    return max_int(1, min_int((int)fmin(fmax(wanted, smallest), LARGEST_SET), available));
}

/* The test set gets a third of the cases, and those that the other sets have no use for. With too few cases,
 * the training and the validation set are the same; with one, all three are. */
static void split_cases(tuner *t) {
    const int all = t->evaluator->cases;
    const double runs = tuner_runs_left(t);
    const double useful = fmax(LEAST_USEFUL_CASES, (double)TRAINING_NUMBERS / t->evaluator->answer_length);
    const int third = set_size(t, runs / RUNS_PER_TEST_CASE, (all + 1) / 3);
    const int rest = max_int(all - third, 1);
    const int validation =
        set_size(t, fmin(runs / RUNS_PER_VALIDATION_CASE, VALIDATION_OVER_TRAINING * useful), (rest + 1) / 3);
    const int training = set_size(t, fmin(runs / RUNS_PER_TRAINING_CASE, useful), rest - validation);
    const int test = set_size(t, runs / RUNS_PER_TEST_CASE, max_int(third, all - validation - training));
    t->training = (case_range){0, training};
    t->validation = (case_range){max_int(all - test - validation, 0), validation};
    t->test = (case_range){all - test, test};
    t->judges_on_both = training > LEAST_USEFUL_CASES;
}

static void keep_reserve_for_comparison(tuner *t) {
    budget *b = t->budget;
    const candidate *best = tuner_best(t, candidate_is_any);
    const double runs = comparison_runs(t);
    const double flows = COMPARISON_RUN_LENGTH * runs * best->steps * best->entry.worker.flows;
    const double whole = budget_whole_seconds(b);
    const double seconds = flows * b->seconds_per_flow + fmin(CLOSING_SECONDS, CLOSING_SHARE * whole);
    b->present.runs = b->whole.runs - (int64_t)runs;
    b->present.deadline = b->whole.deadline - fmin(seconds, LARGEST_RESERVE * whole);
}

static bool is_in_settled_valley(const tuner *t, const entry *e) {
    for (int k = 0; k < t->count; k++) {
        const entry *other = &t->candidates[k]->entry;
        if (t->candidates[k]->descent == DESCENT_SETTLED && other->order == e->order &&
            structure_equal(&other->structure, &e->structure) &&
            other->processor.flows == e->processor.flows &&
            scheme_difference(&other->worker, &e->worker, false, false) < SAME_VALLEY)
            return true;
    }
    return false;
}

static bool awaits_descent(const tuner *t, const candidate *c) {
    return candidate_may_be_fitted(t, c) && c->descent == DESCENT_NOT_BEGUN &&
           !is_in_settled_valley(t, &c->entry);
}

/* The candidate that may be fitted and has the least estimate, among those that nobody has tried to judge; or
 * NULL. */
static candidate *likeliest_unjudged(const tuner *t) {
    candidate **standings = tuner_standings(t);
    for (int k = 0; k < t->count; k++)
        if (!standings[k]->was_judged && !isfinite(standings[k]->cost) && awaits_descent(t, standings[k]))
            return standings[k];
    return NULL;
}

/* A promising candidate that has been judged, or else the next that the race has left promising; or NULL. */
static candidate *choose_start(tuner *t) {
    const candidate *best = tuner_best(t, candidate_may_be_fitted);
    while (best && !budget_is_spent(t->budget)) {
        candidate *start = tuner_best(t, awaits_descent);
        if (start && start->cost < PROMISING * best->cost)
            return start;
        candidate *next = likeliest_unjudged(t);
        if (!next || !(next->estimate < PROMISING * best->cost))
            break;
        judge_at_estimate(t, next);
    }
    return NULL;
}

/* With this share of the runs that are left. False if there was nothing to begin from. */
static bool descend_from_best(tuner *t, double share) {
    candidate *start = choose_start(t);
    if (!start)
        return false;
    tuner_report(t, "fitting %s, of order %d with %d flows%s, from cost %.0f",
                 start->name ? start->name : "a find", start->entry.order, start->entry.worker.flows,
                 start->entry.structure.processed ? " and a processor" : "", start->cost);
    descent_run(t, start, share * tuner_runs_left(t));
    return true;
}

/* The descents that follow a round of searches, which took so many seconds; infinite without a deadline. With
 * no search to come, the first of them may have all the runs. False if there was none. */
static bool descend_for_a_while(tuner *t, double search_seconds, bool expects_searches) {
    const budget *b = t->budget;
    const double last_moment = budget_clock(b) + DESCENT_OVER_SEARCH * search_seconds;
    const double last_run =
        isfinite(search_seconds) ? INFINITY : (double)b->runs + UNTIMED_DESCENT_SHARE * tuner_runs_left(t);
    if (!descend_from_best(t, expects_searches ? DESCENT_SHARE : 1))
        return false;
    while (budget_clock(b) < last_moment && (double)b->runs < last_run)
        if (!descend_from_best(t, DESCENT_SHARE))
            break;
    return true;
}

static void search_and_descend(tuner *t) {
    const budget *b = t->budget;
    const bool is_timed = isfinite(budget_whole_seconds(b));
    const double seconds =
        is_timed ? fmin(fmax(SEARCH_SHARE * budget_whole_seconds(b), SHORTEST_SEARCH), LONGEST_SEARCH)
                 : INFINITY;
    descend_from_best(t, tuner_runs_left(t) < FEW_RUNS ? 1 : DESCENT_SHARE);
    searches_prepare(t, SAMPLE_SHARE * tuner_runs_left(t));
    for (int round = 0; !budget_is_spent(b); round++) {
        keep_reserve_for_comparison(t);
        const double began = budget_clock(b);
        const bool has_room =
            is_timed ? b->present.deadline - began > DESCENT_OVER_SEARCH * seconds : round < UNTIMED_ROUNDS;
        const bool has_searched = has_room && searches_round(t, seconds, FINDS_SHARE * tuner_runs_left(t));
        /* A search overruns its time where its code takes long to generate. */
        const bool has_descended =
            descend_for_a_while(t, fmax(seconds, budget_clock(b) - began), has_searched);
        if (!has_searched && !has_descended)
            break;
    }
}

void schedule_run(tuner *t) {
    split_cases(t);
    keep_reserve_for_comparison(t);
    tuner_report(t, "racing the catalogue and the published schemes");
    const double runs = tuner_runs_left(t);
    const double race_runs = fmax(RACE_SHARE * runs, RACE_SHARE_OF_FEW * fmin(runs, FEW_RUNS));
    race_run(t, t->settings.race_only ? runs : race_runs);
    keep_reserve_for_comparison(t);
    if (!t->settings.race_only)
        search_and_descend(t);
    if (budget_was_stopped(t->budget))
        t->test.count = min_int(t->test.count, TEST_CASES_AFTER_STOP);
}
