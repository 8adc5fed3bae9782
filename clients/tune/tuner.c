#include "clients/tune/tuner.h"

#include <stdlib.h>

#include "clients/cli/print.h"

/* Far from the accuracy, an error says little more than that it is far. */
static const double MOST_CHANGE = 4;

/* Steps that differ by less count as the same. */
static const double CLOSE_STEPS = 1.015;

contender *tuner_add(tuner *t, const entry *e, provenance origin) {
    contender *c = must_have(malloc(sizeof *c));
    *c = (contender){*e, origin, .estimate = INFINITY, .cost = INFINITY};
    t->field = must_have(realloc(t->field, sizeof(contender *) * (t->count + 1)));
    return t->field[t->count++] = c;
}

bool tuner_knows(const tuner *t, const entry *e, bool with_any_processor) {
    for (int k = 0; k < t->count; k++)
        if (!contender_is_published(t->field[k]) &&
            (with_any_processor || t->field[k]->entry.processor.flows == e->processor.flows) &&
            scheme_difference(&t->field[k]->entry.worker, &e->worker, false, false) < SAME_ENTRY)
            return true;
    return false;
}

void tuner_enter(tuner *t, const entry *e, provenance origin) {
    if (tuner_allows(t, e) && !tuner_knows(t, e, false))
        tuner_add(t, e, origin);
}

/* A processor's inverse has the other signs. */
bool tuner_allows(const tuner *t, const entry *e) {
    bool allowed = e->kind == ENTRY_SCHEME && e->order >= t->min_order && e->worker.operators == 2 &&
                   (t->may_be_complex || !scheme_is_complex(&e->worker)) &&
                   (t->uses_gradients || !(e->worker.has_gradients || e->processor.has_gradients)) &&
                   (t->rkn || !e->structure.rkn) &&
                   (!e->structure.processed || (e->processor.flows && !t->is_plain));
    for (int f = 0; f < e->worker.flows; f++)
        allowed &= modulus(e->worker.x[f]) <= t->bounds.max_coefficient &&
                   creal(e->worker.x[f]) >= t->bounds.min_real_part;
    for (int f = 0; f < e->processor.flows; f++)
        allowed &= modulus(e->processor.x[f]) <= t->bounds.max_coefficient &&
                   -fabs(creal(e->processor.x[f])) >= t->bounds.min_real_part;
    return allowed;
}

bool contender_is_any(const contender *c) {
    return true;
}

bool contender_is_own(const contender *c) {
    return c->origin != FROM_LITERATURE;
}

bool contender_is_published(const contender *c) {
    return c->origin == FROM_LITERATURE;
}

contender *tuner_best(const tuner *t, bool (*admits)(const contender *)) {
    contender *best = NULL;
    for (int k = 0; k < t->count; k++)
        if (admits(t->field[k]) && t->field[k]->cost < (best ? best->cost : INFINITY))
            best = t->field[k];
    return best;
}

bool tuner_may_fit(const tuner *t, const contender *c) {
    const entry *e = &c->entry;
    const class_goal *goal = &t->named.goal;
    return contender_is_own(c) &&
           (!t->has_class || c->origin == FROM_FITTING ||
            (!strcmp(e->worker.pattern, t->named.pattern) && e->order >= t->named.order &&
             e->structure.processed == goal->structure.processed &&
             scheme_gradient_count(&e->worker) == goal->gradients && !goal->structure.generalized.count));
}

contender *tuner_best_start(const tuner *t) {
    contender *best = NULL;
    for (int k = 0; k < t->count; k++)
        if (tuner_may_fit(t, t->field[k]) && t->field[k]->cost < (best ? best->cost : INFINITY))
            best = t->field[k];
    return best;
}

double tuner_runs_left(const tuner *t) {
    const contender *best = tuner_best(t, contender_is_any);
    const double flows =
        best ? best->steps * best->entry.worker.flows : 20.0 * (double)t->bed.reference_steps;
    return fmax(0, fmin((double)(t->bed.run_limit - t->bed.runs),
                        (t->bed.deadline - testbed_clock()) / (flows * t->bed.seconds_per_flow + 1e-9)));
}

/* Schemes with many stages for their order behave as of a higher one, at the steps where they are good. */
static double apparent_order(const entry *e) {
    return fmax(e->order, fmin(e->worker.flows / 3.0 + 0.5, 7));
}

double tuner_project(const tuner *t, const entry *e, double steps, double error) {
    return steps *
           fmin(fmax(pow(error / t->bed.accuracy, 1 / apparent_order(e)), 1 / MOST_CHANGE), MOST_CHANGE);
}

double tuner_cost(const tuner *t, const entry *e, double steps) {
    const double whole = ceil(steps), cost = testbed_cost(&t->bed, e, (long)whole);
    return cost - (whole - steps) / 2 * (testbed_cost(&t->bed, e, (long)whole + 1) - cost);
}

double tuner_choosing_error(const tuner *t, double fitting, double choosing) {
    const double share = t->fitting.count / (double)(t->fitting.count + t->choosing.count);
    return t->judges_on_both
               ? larger(choosing, sqrt(share * fitting * fitting + (1 - share) * choosing * choosing))
               : choosing;
}

static double error_on(tuner *t, const entry *e, long steps, case_range cases) {
    attempt both[] = {{e, steps, cases}, {e, steps, t->fitting}};
    const bool is_judged = t->judges_on_both && cases.first == t->choosing.first;
    testbed_try(&t->bed, both, 1 + is_judged);
    return is_judged && !isnan(both[0].error) ? tuner_choosing_error(t, both[1].error, both[0].error)
                                              : both[0].error;
}

crossing tuner_cross(tuner *t, const entry *e, double guess, case_range cases, int tries) {
    const double most = floor(MAX_RUN_FLOWS / e->worker.flows), accuracy = t->bed.accuracy;
    crossing found = {.error = NAN, .exact = NAN};
    double below = 0, error_below = INFINITY;
    for (int k = 0; k < tries && below < most; k++) {
        const double steps = fmin(fmax(ceil(guess), below + 1), found.steps ? (double)found.steps - 1 : most),
                     error = error_on(t, e, (long)steps, cases);
        if (isnan(error))
            break;
        if (error <= accuracy) {
            found = (crossing){(long)steps, error};
        } else {
            below = steps;
            error_below = error;
            found.error = found.steps ? found.error : error;
        }
        const double above = (double)found.steps,
                     share = log(accuracy / found.error) / log(error_below / found.error);
        guess = found.exact =
            !above || !below
                ? tuner_project(t, e, steps, error)
                : above * pow(below / above, isfinite(error_below) && isfinite(share) ? share : 0.5);
        /* After some misses, the error is evidently not falling as fast as was hoped. */
        if (!above && k >= 2)
            guess = fmax(guess, steps * pow(CLOSE_STEPS, 1 << (k - 1)));
        if (above &&
            (above <= below + 1 || above <= below * CLOSE_STEPS || above <= guess * sqrt(CLOSE_STEPS)))
            break;
    }
    return found;
}

void tuner_judge(tuner *t, contender *c, double guess) {
    enum { TRIES = 4 };
    const crossing found = tuner_cross(t, &c->entry, guess, t->choosing, TRIES);
    /* Without a run that reached the accuracy, only a near miss says where it lies. */
    if (!isfinite(found.exact) || !(found.steps || found.error < 10 * t->bed.accuracy))
        return;
    c->steps = found.exact;
    c->cost = tuner_cost(t, &c->entry, found.exact);
    /* An error that falls slowly with more steps would make slightly harder cases much dearer. */
    const long steps = (long)ceil(found.exact);
    const double finer = contender_is_own(c) && c->entry.order <= 4
                             ? error_on(t, &c->entry, testbed_finer(steps), t->choosing)
                             : 0;
    c->cost *= fmin(fmax(1, finer / (FINER_SHARE * t->bed.accuracy)), MOST_CHANGE);
}

void tuner_show(const tuner *t, const char *doing) {
    const contender *best = tuner_best(t, contender_is_any), *rival = tuner_best(t, contender_is_published);
    char time[32];
    if (get_flag(t->in->options, "quiet"))
        return;
    fprintf(stderr, "%7s %7lld runs", duration_text(time, testbed_clock() - t->started),
            (long long)t->bed.runs);
    if (best)
        fprintf(stderr, ", cost %.0f", best->cost);
    if (rival)
        fprintf(stderr, " against %.0f", rival->cost);
    fprintf(stderr, ": %s\n", doing);
}

void entry_exchange(entry *e) {
    for (int f = 0; f < e->worker.flows; f++)
        e->worker.pattern[f] ^= 'A' ^ 'B';
    for (int f = 0; f < e->processor.flows; f++)
        e->processor.pattern[f] ^= 'A' ^ 'B';
    e->structure = (structure){.processed = e->structure.processed};
}

bool entry_is_measurable(const entry *e) {
    return !e->structure.processed && !scheme_is_complex(&e->worker) &&
           scheme_difference(&e->worker, &e->worker, true, false) < ZERO_COEFFICIENT;
}
