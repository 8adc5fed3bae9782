#include "core/tune/judging.h"

/* Far from the accuracy, an error says little more than that it is far. So steps change by at most this
 * factor. */
static const double MOST_CHANGE = 4;

/* Steps within this factor count as the same: other cases move the crossing by more. */
static const double CLOSE_STEPS = 1.015;

/* At the steps where it is good, a long scheme behaves as if it had one order for every three flows, up to 7.
 */
static const double FLOWS_PER_ORDER = 3, HIGHEST_APPARENT_ORDER = 7;

/* A scheme that misses the accuracy by less than this factor still says where it would reach it. */
static const double NEAR_MISS = 10;

/* Judging allows four tries, and takes two or three. */
enum { JUDGING_TRIES = 4 };
static const double USUAL_TRIES = 2.5;

/* A scheme of a higher order cannot fall as slowly as FINER_SHARE forbids. */
enum { HIGHEST_SUSPECT_ORDER = 4 };

/* After so many misses, the error is evidently not falling as fast as was hoped. */
enum { PATIENT_MISSES = 2 };

static double apparent_order(const entry *e) {
    return fmax(e->order, fmin(e->worker.flows / FLOWS_PER_ORDER + 0.5, HIGHEST_APPARENT_ORDER));
}

double projected_steps(const tuner *t, const entry *e, double steps, double error) {
    const double factor = pow(error / t->settings.accuracy, 1 / apparent_order(e));
    return steps * fmin(fmax(factor, 1 / MOST_CHANGE), MOST_CHANGE);
}

double expected_cost(const tuner *t, const entry *e, double steps) {
    const double whole = ceil(steps);
    const double cost = evaluator_cost(t->evaluator, e, (long)whole);
    const double per_step = evaluator_cost(t->evaluator, e, (long)whole + 1) - cost;
    return cost - (whole - steps) / 2 * per_step;
}

double projected_cost(const tuner *t, const attempt *a) {
    return expected_cost(t, a->method, projected_steps(t, a->method, (double)a->steps, a->error));
}

double choosing_error(const tuner *t, double training, double validation) {
    if (!t->judges_on_both)
        return validation;
    const double share = t->training.count / (double)(t->training.count + t->validation.count);
    return larger(validation, sqrt(share * training * training + (1 - share) * validation * validation));
}

static double error_on(const tuner *t, const entry *e, long steps, case_range cases) {
    const double error = evaluator_error(t->evaluator, e, steps, cases);
    const bool is_validation = cases.first == t->validation.first;
    if (!is_validation || !t->judges_on_both || isnan(error))
        return error;
    return choosing_error(t, evaluator_error(t->evaluator, e, steps, t->training), error);
}

/* The most steps that were seen to miss the accuracy, and the fewest that were seen to reach it; 0 for none.
 */
typedef struct {
    double missing_steps, missing_error;
    double reaching_steps, reaching_error;
} bracket;

/* On logarithmic scales. Beside a run that blew up, it is the middle. */
static double interpolate(const bracket *b, double accuracy) {
    double share = log(accuracy / b->reaching_error) / log(b->missing_error / b->reaching_error);
    if (!isfinite(b->missing_error) || !isfinite(share))
        share = 0.5;
    return b->reaching_steps * pow(b->missing_steps / b->reaching_steps, share);
}

static bool is_closed(const bracket *b, double guess) {
    return b->reaching_steps <= b->missing_steps + 1 || b->reaching_steps <= b->missing_steps * CLOSE_STEPS ||
           b->reaching_steps <= guess * sqrt(CLOSE_STEPS);
}

crossing find_crossing(const tuner *t, const entry *e, double guess, case_range cases, int tries) {
    const double most_steps = floor(MAX_RUN_FLOWS / e->worker.flows);
    const double accuracy = t->settings.accuracy;
    bracket b = {.missing_error = NAN};
    double interpolated = NAN;
    for (int k = 0; k < tries && b.missing_steps < most_steps; k++) {
        const double highest = b.reaching_steps ? b.reaching_steps - 1 : most_steps;
        const double steps = fmin(fmax(ceil(guess), b.missing_steps + 1), highest);
        const double error = error_on(t, e, (long)steps, cases);
        if (isnan(error))
            break;
        if (error <= accuracy) {
            b.reaching_steps = steps;
            b.reaching_error = error;
        } else {
            b.missing_steps = steps;
            b.missing_error = error;
        }

        const bool has_both_ends = b.reaching_steps && b.missing_steps;
        interpolated = has_both_ends ? interpolate(&b, accuracy) : projected_steps(t, e, steps, error);
        guess = interpolated;
        if (b.reaching_steps && is_closed(&b, guess))
            break;
        if (!b.reaching_steps && k >= PATIENT_MISSES)
            guess = fmax(guess, steps * pow(CLOSE_STEPS, 1 << (k - 1)));
    }
    return (crossing){.steps = (long)b.reaching_steps,
                      .error = b.reaching_steps ? b.reaching_error : b.missing_error,
                      .interpolated = interpolated};
}

double judging_runs(const tuner *t) {
    return USUAL_TRIES * (t->validation.count + (t->judges_on_both ? t->training.count : 0));
}

/* An error that falls slowly with more steps would make slightly harder cases much dearer. */
static double penalty_for_slow_fall(const tuner *t, const candidate *c) {
    if (!candidate_is_own(t, c) || c->entry.order > HIGHEST_SUSPECT_ORDER)
        return 1;
    const double finer = error_on(t, &c->entry, finer_steps((long)ceil(c->steps)), t->validation);
    return fmin(fmax(1, finer / (FINER_SHARE * t->settings.accuracy)), MOST_CHANGE);
}

void judge_candidate(const tuner *t, candidate *c, double guess) {
    c->was_judged = true;
    const crossing found = find_crossing(t, &c->entry, guess, t->validation, JUDGING_TRIES);
    const bool came_near = found.steps || found.error < NEAR_MISS * t->settings.accuracy;
    if (!isfinite(found.interpolated) || !came_near)
        return;
    c->steps = found.interpolated;
    c->cost = expected_cost(t, &c->entry, c->steps) * penalty_for_slow_fall(t, c);
}

void judge_at_estimate(const tuner *t, candidate *c) {
    judge_candidate(t, c, evaluator_steps_for(t->evaluator, &c->entry, c->estimate));
}
