#include "core/tune/judging.h"

#include "core/tune/proposals.h"
#include "core/tune/trend.h"

/* Far from the accuracy, an error says little more than that it is far. So steps change by at most this
 * factor. */
static const double MOST_CHANGE = 4;

/* Steps within this factor count as the same: other cases move the crossing by more. */
static const double CLOSE_STEPS = 1.015;

static const double STRANGS_ORDER = 2;

/* A scheme that misses the accuracy by less than this factor still says where it would reach it. */
static const double NEAR_MISS = 10;

/* Judging allows four tries, and takes two or three. With a short budget it allows two, and the first runs
 * are often known from the race. */
enum { JUDGING_TRIES = 4, SHORT_JUDGING_TRIES = 2 };
static const double USUAL_TRIES = 2.5, USUAL_SHORT_TRIES = 1.5;

/* A fitted scheme that costs more than this multiple of the best will not win, and its convergence is not
 * checked. */
static const double IN_CONTENTION = 1.1;

/* Where steps that were fixed miss a noisy accuracy, one case has mostly begun to drift, which slightly more
 * steps mend. So they are first raised by no more than this factor, and then by its square, and so on. */
static const double NOISY_RAISE = 1.05;

/* After so many misses, the error is evidently not falling as fast as was hoped. */
enum { PATIENT_MISSES = 2 };

long convergence_steps(long steps, int point) {
    const long all[CONVERGENCE_POINTS] = {[AT_STEPS] = steps,
                                          [AT_NEXT_STEPS] = steps + 1,
                                          [AT_FINER_STEPS] = (3 * steps + 1) / 2,
                                          [AT_DOUBLE_STEPS] = 2 * steps};
    return all[point];
}

double apparent_order(const tuner *t, const entry *e) {
    return evaluator_apparent_order(t->evaluator, e);
}

double required_order(const tuner *t) {
    return fmin(STRANGS_ORDER, t->evaluator->highest_order);
}

double steps_by_order(double steps, double excess, double order) {
    return steps * fmin(fmax(pow(excess, 1 / order), 1 / MOST_CHANGE), MOST_CHANGE);
}

double projected_steps(const tuner *t, const entry *e, double steps, double error) {
    return steps_by_order(steps, error / t->settings.accuracy, apparent_order(t, e));
}

double further_steps(double steps) {
    return steps > 1 ? (ceil(steps) + steps) / 2 - 1 : 0;
}

double expected_cost(const tuner *t, const entry *e, double steps) {
    return evaluator_cost(t->evaluator, e, 1) + further_steps(steps) * evaluator_step_cost(t->evaluator, e);
}

pooled_error choosing_error(const tuner *t, pooled_error training, pooled_error validation) {
    if (t->training.first == t->validation.first)
        return validation;
    pooled_error both = scatter_join(training, validation);
    /* Where the fit is on brief runs, a real run of a training case is as good as a new one. */
    if (evaluator_is_noisy(t->evaluator) && t->brief.evaluator)
        return both;
    both.error = larger(validation.error, both.error);
    both.rejection = fmax(validation.rejection, both.rejection);
    return both;
}

pooled_error yardstick_error(const tuner *t, const yardstick *y, const entry *e, long steps) {
    const attempt attempts[] = {{.method = e, .steps = steps, .cases = y->cases},
                                {.method = e, .steps = steps, .cases = t->training}};
    const bool has_both = y->adds_training && y->cases.first != t->training.first;
    pooled_error errors[COUNT_OF(attempts)];
    run_cache_measure(errors, t->cache, attempts, has_both ? 2 : 1);
    return has_both ? choosing_error(t, errors[1], errors[0]) : errors[0];
}

/* A model with a single case has no harder ones. */
double yardstick_margin(const tuner *t, const yardstick *y, pooled_error error) {
    return y->has_margin && t->evaluator->cases > 1 ? scatter_factor(error, MARGIN_DEVIATIONS) : 1;
}

/* A run's error, with any margin, over the accuracy. */
typedef struct {
    double steps; /* 0 if there was no such run */
    double excess;
} sighting;

static sighting sight(const tuner *t, const yardstick *y, const entry *e, double steps, pooled_error error) {
    const double fall_with_next_step = pow(steps / (steps + 1), apparent_order(t, e));
    const double margin = fmax(1, yardstick_margin(t, y, error) * fall_with_next_step);
    return (sighting){.steps = steps, .excess = margin * error.error / t->settings.accuracy};
}

/* On logarithmic scales. Beside a run that blew up, it is the middle. */
static double interpolate(sighting missing, sighting reaching) {
    double share = -log(reaching.excess) / log(missing.excess / reaching.excess);
    if (!isfinite(missing.excess) || !isfinite(share))
        share = 0.5;
    return reaching.steps * pow(missing.steps / reaching.steps, share);
}

/* From two runs on the same side of the accuracy. Where they show a slower fall than is usual, that counts,
 * down to half of the usual order: a level stretch of the error seldom lasts. */
static double extrapolate(const tuner *t, const entry *e, sighting before, sighting latest) {
    double order = apparent_order(t, e);
    if (before.steps > 0)
        order = fmin(order, log(before.excess / latest.excess) / log(latest.steps / before.steps));
    return steps_by_order(latest.steps, latest.excess, fmax(order, apparent_order(t, e) / 2));
}

/* A noisy error would only be rolled again by further tries, until it happened to be small. */
static crossing bracket_crossing(const tuner *t, const yardstick *y, const entry *e, double guess, long least,
                                 int tries) {
    const double most_steps = evaluator_most_steps(t->evaluator, e);
    const bool is_hasty = t->is_short || evaluator_is_noisy(t->evaluator);
    sighting missing = {0};        /* with the most steps */
    sighting reaching = {0};       /* with the fewest */
    double fewest = (double)least; /* that may still reach it */
    crossing found = {.error = {.error = NAN}, .interpolated = NAN};
    for (int k = 0; k < tries && fewest <= most_steps; k++) {
        const double highest = reaching.steps > 0 ? reaching.steps - 1 : most_steps;
        const double steps = fmin(fmax(ceil(guess), fewest), highest);
        const pooled_error error = yardstick_error(t, y, e, (long)steps);
        found.was_cut_short = isnan(error.error);
        if (found.was_cut_short)
            break;
        const sighting latest = sight(t, y, e, steps, error);
        const bool reaches = latest.excess <= 1;
        const sighting before = reaches ? reaching : missing;
        if (reaches) {
            reaching = latest;
            found.steps = (long)steps;
        } else {
            missing = latest;
            fewest = steps + 1;
        }
        if (reaches || !found.steps) {
            found.last_steps = (long)steps;
            found.error = error;
        }

        const bool has_both_ends = reaching.steps > 0 && missing.steps > 0;
        guess = has_both_ends ? interpolate(missing, reaching) : extrapolate(t, e, before, latest);
        guess = fmax(guess, (double)least - 1);
        found.interpolated = guess;
        const double close_enough =
            fmax(fmax(fewest, missing.steps * CLOSE_STEPS), guess * sqrt(CLOSE_STEPS));
        if (found.steps && (reaching.steps <= close_enough || (is_hasty && has_both_ends)))
            break;
        if (!found.steps && evaluator_is_noisy(t->evaluator) && least > 1)
            guess = fmin(guess, steps * pow(NOISY_RAISE, 1 << k));
        if (!found.steps && k >= PATIENT_MISSES)
            guess = fmax(guess, steps * pow(CLOSE_STEPS, 1 << (k - 1)));
    }
    return found;
}

crossing find_crossing(const tuner *t, const yardstick *y, const entry *e, double guess, long least,
                       int tries) {
    if (t->evaluator->measure == MEASURE_ACCEPTANCE)
        return proposals_find_steps(t, y, e, guess);
    if (t->evaluator->measure == MEASURE_INVARIANT && y->adds_training)
        return trend_find_crossing(t, y, e, guess, least, tries);
    return bracket_crossing(t, y, e, guess, least, tries);
}

long check_convergence(double errors[CONVERGENCE_POINTS], const tuner *t, const yardstick *y, const entry *e,
                       long steps) {
    long least = 0;
    for (int point = AT_NEXT_STEPS; point < CONVERGENCE_POINTS; point++) {
        const long own = convergence_steps(steps, point);
        const pooled_error error = yardstick_error(t, y, e, own);
        errors[point] = error.error;
        if (error.error * yardstick_margin(t, y, error) > t->settings.accuracy)
            least = error.error > t->settings.accuracy ? own + 1 : own;
        if (least > own && evaluator_is_noisy(t->evaluator))
            least = (long)fmax((double)least, projected_steps(t, e, (double)own, error.error));
    }
    return least;
}

double judging_runs(const tuner *t) {
    return (t->is_short ? USUAL_SHORT_TRIES : USUAL_TRIES) * (t->validation.count + t->training.count);
}

/* A fitted scheme may owe its small error to a cancellation at one step size. If more steps lose the
 * accuracy, it needs more than those. If they gain less than they do for Strang's scheme, slightly harder
 * cases would be much dearer, and its cost is raised by the shortfall. */
static void hold_to_convergence(const tuner *t, candidate *c) {
    const long steps = (long)ceil(c->steps);
    const yardstick y = {.cases = {t->validation.first, t->is_short ? 1 : t->validation.count}};
    double errors[CONVERGENCE_POINTS];
    const long least = check_convergence(errors, t, &y, &c->entry, steps);
    if (least)
        c->steps = (double)least;
    double shortfall = 1;
    for (int point = AT_FINER_STEPS; point < CONVERGENCE_POINTS; point++) {
        const double ratio = (double)steps / (double)convergence_steps(steps, point);
        shortfall = fmax(shortfall, errors[point] / (pow(ratio, required_order(t)) * t->settings.accuracy));
    }
    c->cost = fmax(expected_cost(t, &c->entry, c->steps), c->cost * fmin(shortfall, MOST_CHANGE));
}

void judge_candidate(const tuner *t, candidate *c) {
    const yardstick y = {.cases = t->validation, .adds_training = true};
    const int tries = t->is_short && !evaluator_is_noisy(t->evaluator) ? SHORT_JUDGING_TRIES : JUDGING_TRIES;
    const crossing found = find_crossing(t, &y, &c->entry, c->steps, 1, tries);
    c->was_judged = found.last_steps > 0;
    const bool came_near = found.steps || (!evaluator_is_noisy(t->evaluator) &&
                                           found.error.error < NEAR_MISS * t->settings.accuracy);
    if (!came_near)
        return;
    c->steps = found.interpolated;
    c->cost = t->evaluator->measure == MEASURE_ACCEPTANCE
                  ? proposals_cost(t, &c->entry, found.steps, found.error)
                  : expected_cost(t, &c->entry, c->steps);
    const bool is_fitted = c->origin == FROM_FITTING || c->origin == FROM_ARCHIVE;
    if (is_fitted && !evaluator_is_noisy(t->evaluator) &&
        c->cost < IN_CONTENTION * tuner_best(t, candidate_is_own)->cost)
        hold_to_convergence(t, c);
}
