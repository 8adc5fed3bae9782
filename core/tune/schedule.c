#include "core/tune/schedule.h"

#include "core/tune/arrangement.h"
#include "core/tune/cases.h"
#include "core/tune/comparison.h"
#include "core/tune/descent.h"
#include "core/tune/judging.h"
#include "core/tune/lengths.h"
#include "core/tune/longer.h"
#include "core/tune/race.h"
#include "core/tune/searches.h"

/* A user who has asked for an early end should not wait for more test cases. */
enum { TEST_CASES_AFTER_STOP = 4 };

/* Shares of what is left: for the race, the first samples, one descent, and the finds of a round of searches.
 */
static const double RACE_SHARE = 0.2, SAMPLE_SHARE = 0.25, DESCENT_SHARE = 0.25, FINDS_SHARE = 0.1;

/* An arrangement gets only this if its starts are not needed. */
static const double TOKEN_SHARE = 0.02;

/* The race's share of a short budget. */
static const double RACE_SHARE_OF_FEW = 0.6;

/* Where there are brief runs, these are the shares of their race, of the real one after it, and of their
 * descents. Those of an invariant get all that is left, since it cannot be fitted on real runs. */
static const double REHEARSAL_SHARE = 0.15, REHEARSED_RACE_SHARE = 0.3, BRIEF_DESCENTS_SHARE = 0.6;

/* A budget of runs says nothing of their length. With a horizon, it gets the flows of this many times as many
 * runs over the model's own interval, but no fewer real runs than a choice and a table take. */
static const double HORIZON_ALLOWANCE = 4, LEAST_REAL_RUNS = 150;

/* With short answers, a fit to two cases gains less than the race does with its first runs. */
enum { RACE_RUNS_FOR_SHORT_ANSWERS = 90 };

/* A search gets this share of the whole time, within limits in seconds. The descents after it get twice that.
 */
static const double SEARCH_SHARE = 0.05, SHORTEST_SEARCH = 0.3, LONGEST_SEARCH = 20, DESCENT_OVER_SEARCH = 2;

/* Without a deadline there is a round for so many runs, within limits, and the descents of each get this
 * share of the runs that are left. */
enum { RUNS_PER_UNTIMED_ROUND = 700, LEAST_UNTIMED_ROUNDS = 2, MOST_UNTIMED_ROUNDS = 10 };
static const double UNTIMED_DESCENT_SHARE = 0.3;

/* Refining and proving the winner takes up to this long; a short budget spares only a share of itself. */
static const double CLOSING_SECONDS = 1, CLOSING_SHARE = 0.1;

/* The comparison gets no more than this share of what the budget had after the first answer. */
static const double LARGEST_RESERVE = 0.5;

/* Descents seldom leave less than this share of a scheme's steps. One that would not lead even then, in whole
 * steps, is not worth a descent. */
static const double GREATEST_GAIN = 0.62;

/* The best always is, and so is the same with a lower order claimed, which costs this much more. */
static const double EQUAL_COSTS = 1.01;

/* Nor is one this near a scheme that has had its descent. */
static const double SAME_VALLEY = 0.01;

static void keep_reserve_for_comparison(tuner *t) {
    budget *b = t->budget;
    b->present = b->whole;
    b->present.seconds -= fmin(CLOSING_SECONDS, CLOSING_SHARE * b->whole.seconds);
    budget_keep_back(b, comparison_workload(t));
    budget_keep_back(b, longer_workload(t));
    b->present = (budget_limit){.runs = fmax(b->present.runs, t->before_reserve.runs),
                                .cost = fmax(b->present.cost, t->before_reserve.cost),
                                .seconds = fmax(b->present.seconds, t->before_reserve.seconds)};
}

static bool has_same_chart(const candidate *a, const candidate *b) {
    bool is_same =
        a->entry.order == b->entry.order && assembly_blocks(&a->assembly) == assembly_blocks(&b->assembly);
    for (int which = 0; which < assembly_blocks(&a->assembly); which++)
        is_same &= a->assembly.blocks[which].order == b->assembly.blocks[which].order;
    return is_same;
}

static bool is_in_settled_valley(const tuner *t, const candidate *c) {
    const entry *e = &c->entry;
    for (int k = 0; k < t->count; k++) {
        const entry *other = &t->candidates[k]->entry;
        if (t->candidates[k]->descent == DESCENT_SETTLED && has_same_chart(t->candidates[k], c) &&
            structure_equal(&other->structure, &e->structure) &&
            other->processor.flows == e->processor.flows &&
            scheme_difference(&other->worker, &e->worker, false, false) < SAME_VALLEY)
            return true;
    }
    return false;
}

static bool is_promising(const tuner *t, const candidate *c) {
    const candidate *best = tuner_best(t, candidate_may_be_fitted);
    if (evaluator_is_noisy(t->evaluator))
        return fmin(c->cost, c->estimate) * GREATEST_GAIN < best->cost;
    const double to_beat = evaluator_cost(t->evaluator, &best->entry, (long)ceil(best->steps));
    return c->cost <= best->cost * EQUAL_COSTS ||
           evaluator_cost(t->evaluator, &c->entry, (long)ceil(GREATEST_GAIN * c->steps)) < to_beat;
}

static bool awaits_descent(const tuner *t, const candidate *c) {
    return candidate_may_be_fitted(t, c) && c->descent == DESCENT_NOT_BEGUN && c->steps > 0 &&
           is_promising(t, c) && !is_in_settled_valley(t, c);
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
        if (start)
            return start;
        candidate *next = likeliest_unjudged(t);
        if (!next)
            break;
        judge_candidate(t, next);
        next->was_judged = true;
    }
    return NULL;
}

/* With this share of the runs that are left. False if there was nothing to begin from. */
static bool descend_from_best(tuner *t, double share) {
    /* Judging what it reaches takes runs too. */
    candidate *start = tuner_runs_left(t) > 2 * judging_runs(t) ? choose_start(t) : NULL;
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
    const double last_moment = budget_seconds(b) + DESCENT_OVER_SEARCH * search_seconds;
    const double runs_to_leave =
        isfinite(search_seconds) ? 0 : (1 - UNTIMED_DESCENT_SHARE) * tuner_runs_left(t);
    if (!descend_from_best(t, expects_searches ? DESCENT_SHARE : 1))
        return false;
    while (budget_seconds(b) < last_moment && tuner_runs_left(t) > runs_to_leave)
        if (!descend_from_best(t, DESCENT_SHARE))
            break;
    return true;
}

static void search_and_descend(tuner *t) {
    const budget *b = t->budget;
    const bool is_timed = isfinite(b->whole.seconds);
    const double seconds =
        is_timed ? fmin(fmax(SEARCH_SHARE * b->whole.seconds, SHORTEST_SEARCH), LONGEST_SEARCH) : INFINITY;
    const double untimed_rounds =
        fmin(fmax(t->whole_runs / RUNS_PER_UNTIMED_ROUND, LEAST_UNTIMED_ROUNDS), MOST_UNTIMED_ROUNDS);
    descend_from_best(t, tuner_runs_left(t) < FEW_RUNS ? 1 : DESCENT_SHARE);
    searches_prepare(t, SAMPLE_SHARE * tuner_runs_left(t));
    for (int round = 0; !budget_is_spent(b); round++) {
        keep_reserve_for_comparison(t);
        const double began = budget_seconds(b);
        const bool has_room =
            is_timed ? b->present.seconds - began > DESCENT_OVER_SEARCH * seconds : round < untimed_rounds;
        const bool has_searched = has_room && searches_round(t, seconds, FINDS_SHARE * tuner_runs_left(t));
        /* A search overruns its time where its code takes long to generate. */
        const bool has_descended =
            descend_for_a_while(t, fmax(seconds, budget_seconds(b) - began), has_searched);
        if (!has_searched && !has_descended)
            break;
    }
}

static void descend_while_there_are_starts(tuner *t) {
    bool has_descended = true;
    while (has_descended)
        has_descended = descend_from_best(t, DESCENT_SHARE);
}

/* What has settled on brief runs may still gain on real ones. */
static void descend_briefly(tuner *t) {
    const budget_limit outer = budget_take_share(t->budget, BRIEF_DESCENTS_SHARE);
    descend_while_there_are_starts(t);
    t->budget->present = outer;
    t->brief = (brief_runs){0};
    for (int k = 0; k < t->count; k++)
        t->candidates[k]->descent = DESCENT_NOT_BEGUN;
}

/* The regression needs the error of the state, and two operators. Without it, a search serves only to find
 * starts in a class that the user has named. */
static void fit(tuner *t) {
    const bool is_of_state = !evaluator_is_noisy(t->evaluator);
    if (is_of_state && t->brief.evaluator)
        descend_briefly(t);
    if (is_of_state && t->evaluator->operators == 2) {
        search_and_descend(t);
        return;
    }
    if (t->settings.has_class && !tuner_best(t, candidate_may_be_fitted)) {
        const double seconds = fmax(SEARCH_SHARE * t->budget->whole.seconds, SHORTEST_SEARCH);
        searches_round(t, seconds, FINDS_SHARE * tuner_runs_left(t));
    }
    descend_while_there_are_starts(t);
}

static double race_share(const tuner *t) {
    if (t->brief.evaluator && !t->settings.race_only)
        return REHEARSED_RACE_SHARE;
    const double runs = tuner_runs_left(t);
    const double least = evaluator_has_long_answers(t->evaluator) ? 0 : RACE_RUNS_FOR_SHORT_ANSWERS;
    const double wanted = fmax(fmax(RACE_SHARE * runs, RACE_SHARE_OF_FEW * fmin(runs, FEW_RUNS)), least);
    return t->settings.race_only ? 1 : fmin(wanted / runs, 1);
}

static void race(tuner *t) {
    if (t->brief.evaluator) {
        tuner_report(t, "sorting the schemes on runs of %.2g of the length", t->brief.evaluator->size.share);
        race_rehearse(t, REHEARSAL_SHARE);
    }
    tuner_report(t, "racing the catalogue and the published schemes");
    race_run(t, race_share(t));
}

/* There are many more assemblies than schemes, so they get no less than a race with its rehearsal. */
static double arrangement_share(const tuner *t) {
    return t->settings.has_good_starts ? TOKEN_SHARE : fmax(race_share(t), REHEARSED_RACE_SHARE);
}

static void limit_flows_of_long_runs(tuner *t) {
    budget *b = t->budget;
    const double horizon = t->evaluator->horizon;
    if (horizon <= HORIZON_ALLOWANCE || isfinite(b->whole.cost) ||
        t->evaluator->measure == MEASURE_ACCEPTANCE)
        return;
    const double real_runs = fmax(HORIZON_ALLOWANCE / horizon * b->whole.runs, LEAST_REAL_RUNS);
    if (real_runs < b->whole.runs)
        b->present.cost = b->whole.cost = b->cost + tuner_workload(t, real_runs).cost;
}

/* The jitter of a proposal makes each lap a new sample. */
static void add_laps_to_proposals(tuner *t) {
    const int laps = cases_laps(t->evaluator, tuner_runs_left(t));
    if (t->evaluator->measure != MEASURE_ACCEPTANCE || laps == 1)
        return;
    const tuner view = lengths_view(t, (run_size){.share = 1, .laps = laps});
    t->evaluator = view.evaluator;
    t->cache = view.cache;
}

void schedule_run(tuner *t) {
    limit_flows_of_long_runs(t);
    add_laps_to_proposals(t);
    t->whole_runs = tuner_runs_left(t);
    t->is_short = t->whole_runs < FEW_RUNS;
    cases_split(t);
    /* What this takes is hard to foresee, so it cannot be left to a reserve. */
    t->evaluator->prepare(t->evaluator->data, t->test);
    const budget_limit whole = budget_take_share(t->budget, 1 - LARGEST_RESERVE);
    t->before_reserve = t->budget->present;
    t->budget->present = whole;
    keep_reserve_for_comparison(t);
    lengths_plan_brief_runs(t);
    if (t->evaluator->operators > 2)
        arrangement_run(t, t->settings.race_only ? 1 : arrangement_share(t));
    else
        race(t);
    keep_reserve_for_comparison(t);
    if (!t->settings.race_only && tuner_best(t, candidate_is_any))
        fit(t);
    if (budget_was_stopped(t->budget))
        t->test.count = min_int(t->test.count, TEST_CASES_AFTER_STOP);
}
