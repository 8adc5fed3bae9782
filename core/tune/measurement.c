#include "core/tune/measurement.h"

/* The first try mostly reaches the accuracy. */
enum { TRIES = 8 };

/* A normal number lies within so many standard deviations nine times in ten. */
static const double NINETY_PERCENT = 1.645;

/* An error is extrapolated only if it is small enough to fall by the order, and to a number that fits. */
static const double LARGEST_ASYMPTOTIC_ERROR = 0.1, MOST_ESTIMATED_STEPS = 1e15;

/* A curve's steps, over those that reach the accuracy. The last three are points of the convergence. */
static const double CURVE[CURVE_POINTS] = {0.5, 0.7, 1, 1.5, 2};

static operating_point point_at(const tuner *t, const entry *e, long steps, double error) {
    return (operating_point){
        .steps = steps, .cost = steps ? evaluator_cost(t->evaluator, e, steps) : NAN, .error = error};
}

measurement measurement_none(void) {
    const operating_point nowhere = {.cost = NAN, .error = NAN};
    return (measurement){.at_accuracy = nowhere,
                         .cost_low = NAN,
                         .cost_high = NAN,
                         .effective_cases = NAN,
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

/* The cases that fixed the steps may have had hard ones that the test cases lack, so they can widen the
 * interval upwards. */
measurement measurement_take(const tuner *t, const entry *e, fixed_steps fixed, case_range cases) {
    measurement m = measurement_none();
    if (!fixed.steps) {
        m.outcome = NOT_REACHED;
        return m;
    }
    const yardstick y = {.cases = cases, .has_margin = fixed.has_margin};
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
    m.outcome = error.error < LARGEST_ASYMPTOTIC_ERROR && by_order < MOST_ESTIMATED_STEPS ? EXTRAPOLATED
                                                                                          : NOT_REACHED;
    if (m.outcome == EXTRAPOLATED) {
        m.at_accuracy = point_at(t, e, (long)fmax(1, ceil(by_order)), NAN);
        set_interval(&m, t, e, steps, error);
    }
    return m;
}

bool measurement_check_convergence(measurement *m, const tuner *t, const entry *e) {
    const yardstick y = {.cases = m->cases, .has_margin = true};
    const long steps = m->at_accuracy.steps;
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
        const long own = (long)fmin(ceil(CURVE[k] * steps), MAX_RUN_FLOWS / e->worker.flows);
        const double error = own > previous ? run_cache_error(t->cache, e, own, m->cases).error : NAN;
        if (isfinite(error))
            m->curve[m->curve_points++] = point_at(t, e, own, error);
        previous = own;
    }
}
