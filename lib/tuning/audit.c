#include "lib/tuning/audit.h"

#include "core/tune/judging.h"

/* So many of a side's best are audited beside its champion, if they cost no more than this times as much. */
enum { FINALISTS = 8 };
static const double WITHIN_REACH = 1.25;

/* A search for the steps changes them by at most this factor at a time, since errors near 1 say little. */
static const double LARGEST_LEAP = 4;

/* A longer run is of no use to anybody. */
static const double MOST_STEPS = 1e15;

enum { STEPS_RESOLUTION = 100, MOST_TRIES = 60 };

typedef struct {
    const tuning_audit *audit;
    const tuner *tuner;
    bool is_exchanged;
} auditor;

long audit_fewest_steps(const error_gauge *g, const entry *method, long guess, double accuracy) {
    double too_few = 0, enough = INFINITY;
    double steps = (double)guess, earlier_steps = NAN, earlier_error = NAN;
    for (int k = 0; k < MOST_TRIES && steps < MOST_STEPS; k++) {
        const double error = g->error(g->data, method, (long)steps).error;
        if (isnan(error))
            return 0;
        if (error <= accuracy)
            enough = steps;
        else
            too_few = steps;
        if (enough - too_few <= fmax(1, too_few / STEPS_RESOLUTION))
            break;
        const double observed_order = log(earlier_error / error) / log(steps / earlier_steps);
        const double leap = pow(error / accuracy, 1 / fmax(observed_order, method->order));
        const double margin = fmax(1, floor(steps / STEPS_RESOLUTION / 2));
        earlier_steps = steps;
        earlier_error = error;
        steps = ceil(steps * fmin(fmax(leap, 1 / LARGEST_LEAP), LARGEST_LEAP));
        steps = fmax(fmin(steps, enough - margin), too_few + margin);
    }
    return isfinite(enough) ? (long)enough : 0;
}

static entry in_models_letters(const auditor *a, const candidate *c) {
    entry e = c->entry;
    if (a->is_exchanged)
        entry_exchange(&e);
    return e;
}

static double cost_of(const auditor *a, const candidate *c, long steps) {
    const entry e = in_models_letters(a, c);
    return a->audit->cost ? a->audit->cost(a->audit->data, &e, steps)
                          : evaluator_cost(a->tuner->evaluator, &c->entry, steps);
}

/* The steps at which the error would be within the accuracy, if it were this at the measured ones. */
static long steps_if(const auditor *a, const candidate *c, const measurement *m, double error) {
    const double order = evaluator_apparent_order(a->tuner->evaluator, &c->entry);
    const double factor = fmin(pow(error / a->tuner->settings.accuracy, 1 / order), LARGEST_LEAP);
    return (long)fmax(1, ceil(factor * (double)m->at_accuracy.steps));
}

/* Returns the most steps at which the accuracy is lost again, or 0. */
static long add_convergence(measurement *m, const auditor *a, const error_gauge *g, const candidate *c,
                            long steps) {
    const entry e = in_models_letters(a, c);
    long lost_at = 0;
    m->curve_points = 0;
    for (int point = 0; point < CONVERGENCE_POINTS; point++) {
        operating_point *p = &m->convergence[point];
        p->steps = convergence_steps(steps, point);
        p->cost = cost_of(a, c, p->steps);
        const error_estimate estimate = g->error(g->data, &e, p->steps);
        p->error = estimate.error;
        if (p->error > a->tuner->settings.accuracy && p->steps > lost_at)
            lost_at = p->steps;
        if (point != AT_STEPS)
            continue;
        m->at_accuracy = *p;
        m->cost_low = fmin(p->cost, cost_of(a, c, steps_if(a, c, m, estimate.low)));
        m->cost_high = fmax(p->cost, cost_of(a, c, steps_if(a, c, m, estimate.high)));
    }
    return lost_at;
}

static long fewest_steps(const auditor *a, const candidate *c, double guess) {
    const entry e = in_models_letters(a, c);
    return audit_fewest_steps(&a->audit->validation, &e, (long)ceil(guess), a->tuner->settings.accuracy);
}

/* If these steps or finer ones miss the accuracy, it goes beyond them. */
static void measure_row(comparison_row *row, const auditor *a, const error_gauge *g, long steps) {
    measurement *m = &row->measured;
    long lost_at = add_convergence(m, a, g, row->candidate, steps);
    for (int k = 0; lost_at && k < MOST_TRIES; k++)
        lost_at = add_convergence(m, a, g, row->candidate, lost_at + 1 + lost_at / STEPS_RESOLUTION);
    m->outcome = REACHED;
    m->cases.count = g->cases;
    m->effective_cases = NAN;
}

/* The champion gives way to a finalist that is cheaper, also once that has been measured. */
static void challenge(comparison_row *row, const auditor *a, const candidate *finalist) {
    const entry e = in_models_letters(a, finalist);
    const error_gauge *g = &a->audit->validation;
    const double to_beat = row->measured.at_accuracy.cost;
    long steps = (long)ceil(evaluator_steps_for(a->tuner->evaluator, &finalist->entry, to_beat));
    while (steps && cost_of(a, finalist, steps) >= to_beat)
        steps--;
    if (!steps || !(g->error(g->data, &e, steps).error <= a->tuner->settings.accuracy))
        return;
    comparison_row rival = *row;
    rival.candidate = finalist;
    measure_row(&rival, a, g, fewest_steps(a, finalist, (double)steps));
    if (rival.measured.at_accuracy.cost < to_beat)
        *row = rival;
}

/* Its cost in whole steps. Among equals, the one with more to spare ranks first. */
static double rank_of(const tuner *t, const candidate *c) {
    return isfinite(c->cost)
               ? evaluator_cost(t->evaluator, &c->entry, (long)ceil(c->steps)) + c->cost / STEPS_RESOLUTION
               : INFINITY;
}

/* The judged candidate of the side that ranks next, other than the row's own. */
static const candidate *next_finalist(const tuner *t, side s, const candidate *holder, double after) {
    const candidate *best = NULL;
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        const double rank = c != holder && side_filter(s)(t, c) && !c->is_relaxed ? rank_of(t, c) : INFINITY;
        if (rank > after && rank < least) {
            least = rank;
            best = c;
        }
    }
    return best;
}

static void hold_final(comparison_row *row, const auditor *a, side s) {
    const candidate *holder = row->candidate;
    const double reach = WITHIN_REACH * row->measured.at_accuracy.cost;
    double after = 0;
    for (int k = 0; k < FINALISTS && !budget_was_stopped(a->tuner->budget); k++) {
        const candidate *finalist = next_finalist(a->tuner, s, holder, after);
        if (!finalist || !(rank_of(a->tuner, finalist) < reach))
            return;
        after = rank_of(a->tuner, finalist);
        challenge(row, a, finalist);
    }
}

static void reprice(operating_point *points, int count, const auditor *a, const candidate *c) {
    for (operating_point *p = points; p < points + count; p++)
        if (p->steps)
            p->cost = cost_of(a, c, p->steps);
}

static void reprice_row(comparison_row *row, const auditor *a) {
    measurement *m = &row->measured;
    const double ratio = cost_of(a, row->candidate, m->at_accuracy.steps) / m->at_accuracy.cost;
    reprice(&m->at_accuracy, 1, a, row->candidate);
    reprice(m->convergence, CONVERGENCE_POINTS, a, row->candidate);
    reprice(m->curve, m->curve_points, a, row->candidate);
    m->cost_low = fmin(m->at_accuracy.cost, round(ratio * m->cost_low));
    m->cost_high = fmax(m->at_accuracy.cost, round(ratio * m->cost_high));
}

/* A classic that is far behind keeps the steps that the tuner's cases gave it, as an estimate. */
static void audit_row(comparison_row *row, const auditor *a, double cost_to_matter) {
    measurement *m = &row->measured;
    const bool matters = row->role != ROLE_CLASSIC || m->at_accuracy.cost < cost_to_matter;
    const bool is_measured = audit_has_errors(a->audit) && matters;
    const long steps = is_measured ? fewest_steps(a, row->candidate, (double)m->at_accuracy.steps) : 0;
    if (!steps) {
        reprice_row(row, a);
        if (audit_has_errors(a->audit) && m->outcome == REACHED)
            m->outcome = EXTRAPOLATED;
        return;
    }
    m->at_accuracy.steps = steps;
    if (row->role == ROLE_OURS || row->role == ROLE_PUBLISHED) {
        measure_row(row, a, &a->audit->validation, steps);
        hold_final(row, a, (side)row->role);
    }
    measure_row(row, a, &a->audit->test, m->at_accuracy.steps);
}

static bool is_cheaper(const comparison_row *row, const comparison_row *other) {
    return !other->candidate || !(other->measured.at_accuracy.cost <= row->measured.at_accuracy.cost);
}

void audit_comparison(comparison *c, const tuning_audit *audit, const tuner *t, bool is_exchanged) {
    const auditor a = {audit, t, is_exchanged};
    comparison_row *published = &c->rows[PUBLISHED_SIDE];
    if (c->winner < 0 || (!audit->cost && !audit_has_errors(audit)))
        return;
    for (comparison_row *row = c->rows; row < c->rows + c->count; row++)
        if (row->candidate && row->measured.at_accuracy.steps)
            audit_row(row, &a, WITHIN_REACH * published->measured.at_accuracy.cost);
    for (comparison_row *row = c->rows; row < c->rows + c->count; row++) {
        if (!row->candidate || !row->measured.at_accuracy.steps || !tuner_allows(t, &row->candidate->entry))
            continue;
        if (candidate_side(row->candidate) == PUBLISHED_SIDE && is_cheaper(row, published)) {
            published->candidate = row->candidate;
            published->measured = row->measured;
        }
        if (row->measured.outcome == REACHED && is_cheaper(row, &c->rows[c->winner]))
            c->winner = (int)(row - c->rows);
    }
}
