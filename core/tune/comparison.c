#include "core/tune/comparison.h"

#include "core/tune/judging.h"

/* A classic that costs more than this many times the winner is run at half that cost, and extrapolated. */
static const double DEAREST_CLASSIC = 8;

/* It is extrapolated only from an error that is small enough to fall by the order, and to a number that fits.
 */
static const double LARGEST_ASYMPTOTIC_ERROR = 0.1, MOST_ESTIMATED_STEPS = 1e15;

/* The classics get this share of the test cases. */
static const double CLASSIC_SHARE = 0.15;

/* The rivals are measured until the time is overrun by this share. */
static const double OVERTIME_SHARE = 0.25;

/* A curve's steps, over those that reach the accuracy. */
static const double CURVE[CURVE_POINTS] = {0.5, 0.7, 1, 1.4, 2};

/* How many tries a scheme may have to find its steps, and how many it usually takes. */
enum { TRIES = 12, CLASSIC_TRIES = 3 };
static const double USUAL_TRIES = 3.5, USUAL_CLASSIC_TRIES = 2;

static case_range classic_cases(const tuner *t) {
    return (case_range){t->test.first, (int)ceil(CLASSIC_SHARE * t->test.count)};
}

double comparison_runs(const tuner *t) {
    const tuner_settings *s = &t->settings;
    const int curve = s->draws_curves ? CURVE_POINTS : 0;
    const int measured_in_full = 2 + s->rival_count;
    return t->test.count * (t->evaluator->reference_runs + measured_in_full * (USUAL_TRIES + curve)) +
           classic_cases(t).count * s->classic_count * (USUAL_CLASSIC_TRIES + curve);
}

static operating_point point_at(const tuner *t, const entry *e, long steps, double error) {
    return (operating_point){
        .steps = steps, .cost = steps ? evaluator_cost(t->evaluator, e, steps) : NAN, .error = error};
}

static void add_curve(measurement *m, const tuner *t, const entry *e, double steps, case_range cases) {
    long previous = 0;
    for (int k = 0; t->settings.draws_curves && k < CURVE_POINTS; k++) {
        const long own = (long)fmin(ceil(CURVE[k] * steps), MAX_RUN_FLOWS / e->worker.flows);
        const double error = own > previous ? evaluator_error(t->evaluator, e, own, cases) : NAN;
        if (isfinite(error))
            m->curve[m->curve_points++] = point_at(t, e, own, error);
        previous = own;
    }
}

static measurement measurement_of(const tuner *t, const entry *e, crossing found) {
    return (measurement){.at_accuracy = point_at(t, e, found.steps, found.steps ? found.error : NAN),
                         .was_run = !isnan(found.error)};
}

static void measure_in_full(measurement *m, const tuner *t, const entry *e, double guess) {
    *m = measurement_of(t, e, find_crossing(t, e, guess, t->test, TRIES));
    add_curve(m, t, e, (double)m->at_accuracy.steps, t->test);
}

/* A tie goes to the published scheme. */
void comparison_of_best(final_duel *duel, tuner *t) {
    budget *b = t->budget;
    const double longest_run = b->longest_run;
    *duel = (final_duel){.sides = {tuner_best(t, candidate_is_own), tuner_best(t, candidate_is_published)},
                         .winner = -1};
    b->present = (budget_limit){.runs = b->whole.runs, .deadline = INFINITY};
    b->heeds_stop = false;
    b->longest_run = INFINITY;
    double least = INFINITY;
    for (int k = 0; k < COUNT_OF(duel->sides); k++) {
        if (!duel->sides[k])
            continue;
        measure_in_full(&duel->measured[k], t, &duel->sides[k]->entry, duel->sides[k]->steps);
        if (duel->measured[k].at_accuracy.cost <= least) {
            least = duel->measured[k].at_accuracy.cost;
            duel->winner = k;
        }
    }
    b->longest_run = longest_run;
    b->present.deadline = b->whole.deadline + OVERTIME_SHARE * budget_whole_seconds(b);
}

void comparison_of_rival(measurement *m, const tuner *t, const entry *e, double winning_cost) {
    measure_in_full(m, t, e, evaluator_steps_for(t->evaluator, e, winning_cost));
}

void comparison_of_classic(measurement *m, const tuner *t, const entry *e, double winning_cost) {
    const case_range cases = classic_cases(t);
    const double most_steps = evaluator_steps_for(t->evaluator, e, DEAREST_CLASSIC * winning_cost);
    const double first_steps = most_steps / 2;
    crossing found = find_crossing(t, e, first_steps, cases, 1);
    const double by_order = ceil(first_steps) * pow(found.error / t->settings.accuracy, 1.0 / e->order);
    if (by_order <= most_steps)
        found = find_crossing(t, e, by_order, cases, CLASSIC_TRIES);

    *m = measurement_of(t, e, found);
    m->is_estimated =
        !found.steps && found.error < LARGEST_ASYMPTOTIC_ERROR && by_order < MOST_ESTIMATED_STEPS;
    if (m->is_estimated)
        m->at_accuracy = point_at(t, e, (long)ceil(by_order), NAN);
    add_curve(m, t, e, fmin((double)m->at_accuracy.steps, first_steps), cases);
}
