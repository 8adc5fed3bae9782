#include "core/tune/longer.h"

#include "core/tune/lengths.h"

/* Of the budget. */
static const double SHARE = 0.1;

/* What one case takes, in runs and in the flows of so many usual ones: for each side about three tries with
 * half as many steps again, and for the state a reference. */
static const double RUNS_PER_CASE = 12, LENGTH_PER_CASE = 90, LENGTH_OF_REFERENCE = 60;

/* With fewer cases, chance would decide. More add little. An invariant takes so many times as many. */
enum { LEAST_CASES = 2, MOST_CASES = 8, NOISY_FACTOR = 4 };

enum { TRIES = 6 };

/* It may take this many times what was planned. A reference for very short runs takes more, and may have as
 * much as the tuning had. It may end this much later than the budget. */
static const double OVERRUN = 4, OVERTIME_SHARE = 0.05;

static double length_per_case(const tuner *t) {
    return LENGTH_PER_CASE + (evaluator_is_noisy(t->evaluator) ? 0 : LENGTH_OF_REFERENCE);
}

int longer_cases(const tuner *t) {
    const int factor = evaluator_is_noisy(t->evaluator) ? NOISY_FACTOR : 1;
    const int affordable = (int)fmin(SHARE * t->whole_runs / length_per_case(t), factor * MOST_CASES);
    return t->settings.checks_longer_run && affordable >= factor * LEAST_CASES
               ? min_int(affordable, t->test.count)
               : 0;
}

workload longer_workload(const tuner *t) {
    workload work = tuner_workload(t, longer_cases(t) * length_per_case(t));
    work.runs = longer_cases(t) * RUNS_PER_CASE;
    return work;
}

tuner longer_begin(const tuner *t) {
    budget *b = t->budget;
    const workload most = workload_times(longer_workload(t), OVERRUN);
    const double last_moment = fmax(b->whole.seconds, budget_seconds(b)) + OVERTIME_SHARE * b->whole.seconds;
    b->present = (budget_limit){.runs = b->whole.runs,
                                .cost = fmin(b->whole.cost, b->cost + fmax(most.cost, b->cost)),
                                .seconds = last_moment};
    b->heeds_stop = true;
    return lengths_view(t, share_of_run(LONGER_HORIZON));
}

longer_run longer_measure(const tuner *t, const tuner *view, const comparison *c) {
    longer_run longer = {.cases = {t->test.first, longer_cases(t)}};
    const yardstick y = {.cases = longer.cases};
    for (side s = 0; s < SIDES; s++) {
        const entry *e = &c->rows[s].candidate->entry;
        const double growth = evaluator_is_noisy(t->evaluator) ? 1 : LONGER_HORIZON;
        const double guess = projected_steps(t, e, (double)c->rows[s].measured.at_accuracy.steps,
                                             growth * t->settings.accuracy);
        const crossing found = find_crossing(view, &y, e, guess, 1, TRIES);
        const bool is_in_sight = found.steps || (found.last_steps && !found.was_cut_short);
        const long steps = is_in_sight ? (long)ceil(LONGER_HORIZON * found.interpolated) : 0;
        longer.at_accuracy[s] =
            (operating_point){.steps = steps, .cost = steps ? evaluator_cost(t->evaluator, e, steps) : NAN};
    }
    return longer;
}
