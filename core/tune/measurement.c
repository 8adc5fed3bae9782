#include "core/tune/measurement.h"

#include "core/tune/lengths.h"
#include "core/tune/proposals.h"

/* The first try mostly reaches the accuracy. */
enum { TRIES = 8 };

/* An error is extrapolated only if it is below this share of the largest, so that it falls by the order, and
 * to a number of steps that fits. */
static const double ASYMPTOTIC_SHARE = 0.1, MOST_ESTIMATED_STEPS = 1e15;

/* A curve's steps, over those that reach the accuracy. The last three are points of the convergence. */
static const double CURVE[CURVE_POINTS] = {0.5, 0.7, 1, 1.5, 2};

/* The shares of a run at which its growth is seen. Together, the first three take less than one more run. */
static const double GROWTH[GROWTH_POINTS] = {0.0625, 0.25, 0.5, 1};

static operating_point point_at(const tuner *t, const entry *e, long steps, double error) {
    return (operating_point){
        .steps = steps, .cost = steps ? evaluator_cost(t->evaluator, e, steps) : NAN, .error = error};
}

static bool is_of_proposals(const tuner *t) {
    return t->evaluator->measure == MEASURE_ACCEPTANCE;
}

static operating_point measured_point(const tuner *t, const entry *e, long steps, pooled_error error) {
    if (!is_of_proposals(t))
        return point_at(t, e, steps, error.error);
    return (operating_point){.steps = steps,
                             .cost = proposals_cost(t, e, steps, error),
                             .error = isnan(error.error) ? NAN : error.rejection};
}

measurement measurement_none(void) {
    const operating_point nowhere = {.cost = NAN, .error = NAN};
    return (measurement){.at_accuracy = nowhere,
                         .cost_low = NAN,
                         .cost_high = NAN,
                         .effective_cases = NAN,
                         .plain_rejection = NAN,
                         .last_try = nowhere};
}

/* The cost if the error at these steps were so many standard deviations larger. An error that is too large
 * may fall by no more than the proved order, and one that is too small rises by the apparent one. */
static double cost_within_scatter(const tuner *t, const entry *e, long steps, pooled_error error,
                                  double deviations) {
    const double excess = error.error * scatter_factor(error, deviations) / t->settings.accuracy;
    const double apparent = apparent_order(t, e);
    const double order = excess > 1 ? fmin(e->order, apparent) : apparent;
    return evaluator_cost(t->evaluator, e, (long)fmax(1, ceil((double)steps * pow(excess, 1 / order))));
}

static void set_interval(measurement *m, const tuner *t, const entry *e, long steps, pooled_error error) {
    m->effective_cases = error.effective_cases;
    m->cost_low = fmin(m->at_accuracy.cost, cost_within_scatter(t, e, steps, error, -NINETY_PERCENT));
    m->cost_high = fmax(m->at_accuracy.cost, cost_within_scatter(t, e, steps, error, NINETY_PERCENT));
}

/* Its steps stay as they are, since there is no accuracy to miss. */
static measurement measure_proposal(const tuner *t, const entry *e, fixed_steps fixed, case_range cases) {
    measurement m = measurement_none();
    const pooled_error error = run_cache_error(t->cache, e, fixed.steps, cases);
    m.has_margin = true;
    if (isnan(error.error)) {
        m.at_accuracy = measured_point(t, e, isnan(fixed.error.error) ? 0 : fixed.steps, fixed.error);
        m.at_accuracy.error = NAN;
        return m;
    }
    m.cases = cases;
    m.last_try = measured_point(t, e, fixed.steps, error);
    m.outcome = isfinite(m.last_try.cost) ? REACHED : NOT_REACHED;
    if (m.outcome == NOT_REACHED)
        return m;
    m.at_accuracy = m.last_try;
    m.effective_cases = cases.count;
    m.plain_rejection = error.plain_rejection;
    /* On the logarithm of the acceptance, so that both ends stay finite. */
    const double spread = exp(NINETY_PERCENT * error.rejection_deviation / (1 - error.rejection));
    m.cost_low = fmax(m.at_accuracy.cost / spread, evaluator_cost(t->evaluator, e, fixed.steps));
    m.cost_high = m.at_accuracy.cost * spread;
    return m;
}

/* A noisy error has had its margin when the steps were fixed. A second one would be added to the noise. */
static yardstick test_yardstick(const tuner *t, case_range cases, bool has_margin) {
    return (yardstick){.cases = cases, .has_margin = has_margin && !evaluator_is_noisy(t->evaluator)};
}

/* The cases that fixed the steps may have had hard ones that the test cases lack, so they can widen the
 * interval upwards. */
measurement measurement_take(const tuner *t, const entry *e, fixed_steps fixed, case_range cases) {
    measurement m = measurement_none();
    if (!fixed.steps) {
        m.outcome = NOT_REACHED;
        return m;
    }
    if (is_of_proposals(t))
        return measure_proposal(t, e, fixed, cases);
    const yardstick y = test_yardstick(t, cases, fixed.has_margin);
    m.has_margin = fixed.has_margin;
    const crossing found = find_crossing(t, &y, e, (double)fixed.steps, fixed.steps, TRIES);
    if (found.last_steps)
        m.cases = cases;
    if (found.steps) {
        m.outcome = REACHED;
        m.at_accuracy = point_at(t, e, found.steps, found.error.error);
        set_interval(&m, t, e, found.steps, found.error);
        if (!isnan(fixed.error.error))
            m.cost_high =
                fmax(m.cost_high, cost_within_scatter(t, e, fixed.steps, fixed.error, NINETY_PERCENT));
        return m;
    }
    m.outcome = found.was_cut_short ? OUT_OF_BUDGET : NOT_REACHED;
    m.last_try = point_at(t, e, found.last_steps, found.error.error);
    if (found.was_cut_short)
        m.at_accuracy = point_at(t, e, (long)ceil(fmax((double)fixed.steps, found.interpolated)), NAN);
    return m;
}

measurement measurement_extrapolate(const tuner *t, const entry *e, long steps, pooled_error error,
                                    case_range cases) {
    measurement m = measurement_none();
    if (isnan(error.error))
        return m;
    const double order = fmin(e->order, t->evaluator->highest_order);
    const double by_order = (double)steps * pow(error.error / t->settings.accuracy, 1 / order);
    m.cases = cases;
    m.last_try = point_at(t, e, steps, error.error);
    const bool is_asymptotic = error.error < ASYMPTOTIC_SHARE * t->evaluator->largest_error;
    m.outcome = is_asymptotic && by_order < MOST_ESTIMATED_STEPS ? EXTRAPOLATED : NOT_REACHED;
    if (m.outcome == EXTRAPOLATED) {
        m.at_accuracy = point_at(t, e, (long)fmax(1, ceil(by_order)), NAN);
        set_interval(&m, t, e, steps, error);
    }
    return m;
}

bool measurement_check_convergence(measurement *m, const tuner *t, const entry *e) {
    const yardstick y = test_yardstick(t, m->cases, true);
    const long steps = m->at_accuracy.steps;
    if (is_of_proposals(t)) {
        m->convergence[AT_STEPS] = m->at_accuracy;
        for (int point = AT_NEXT_STEPS; point < CONVERGENCE_POINTS; point++) {
            const long own = convergence_steps(steps, point);
            m->convergence[point] = measured_point(t, e, own, yardstick_error(t, &y, e, own));
        }
        return true;
    }
    double errors[CONVERGENCE_POINTS] = {[AT_STEPS] = m->at_accuracy.error};
    const long least = check_convergence(errors, t, &y, e, steps);
    if (least) {
        *m = measurement_take(t, e, steps_as_given(least, true), m->cases);
        return false;
    }
    for (int point = 0; point < CONVERGENCE_POINTS; point++)
        m->convergence[point] = point_at(t, e, convergence_steps(steps, point), errors[point]);
    return true;
}

void measurement_add_curve(measurement *m, const tuner *t, const entry *e, double steps) {
    long previous = 0;
    for (int k = 0; k < CURVE_POINTS; k++) {
        const long own = (long)fmin(ceil(CURVE[k] * steps), evaluator_most_steps(t->evaluator, e));
        if (own <= previous)
            continue;
        const operating_point point = measured_point(t, e, own, run_cache_error(t->cache, e, own, m->cases));
        if (isfinite(point.error + point.cost))
            m->curve[m->curve_points++] = point;
        previous = own;
    }
}

void measurement_add_growth(measurement *m, const tuner *t, const entry *e) {
    const long steps = m->at_accuracy.steps;
    double previous = 0;
    for (int k = 0; k < GROWTH_POINTS; k++) {
        const double share = ceil(GROWTH[k] * (double)steps) / (double)steps;
        if (share <= previous)
            continue;
        previous = share;
        const double error =
            share < 1 ? run_cache_error(lengths_view(t, share_of_run(share)).cache, e, steps, m->cases).error
                      : m->at_accuracy.error;
        if (isfinite(error))
            m->growth[m->growth_points++] = (growth_point){.share = share, .error = error};
    }
}

double measurement_drift(const measurement *m) {
    double mean_share = 0;
    for (int k = 0; k < m->growth_points; k++)
        mean_share += m->growth[k].share / m->growth_points;
    double covariance = 0;
    double variance = 0;
    for (int k = 0; k < m->growth_points; k++) {
        covariance += (m->growth[k].share - mean_share) * m->growth[k].error;
        variance += pow(m->growth[k].share - mean_share, 2);
    }
    return m->growth_points > 1 ? covariance / variance : NAN;
}
