#include "lib/testbed/probe.h"

#include "core/scheme/assembling.h"

#include <stdlib.h>

/* The kicks last about one of the steps that suit Strang's scheme, and the short flows this share of one. */
static const double SHORT_SHARE = 1e-2;

/* Shortening by this divides a first-order term by as much, and a third-order one by its cube. */
static const double SHORTENING = 8;

/* A wave on a grid obeys the relation only as far as the grid resolves it. A term below this share of the
 * accuracy does no harm. */
static const double HARMLESS = 1e-7;

/* Differences below this are the rounding of doubles. */
static const double ROUNDING = 1e-14;

/* The right gradient leaves less than this share of the second difference. */
static const double CANCELLED = 1.0 / 3;

/* The cases are split into so many sets, and no set has a use for more cases than these. */
enum { CASE_SETS = 3, MOST_FREE_CASES = 48 };

enum { ONLY_A = 1, ONLY_B = 2 };

/* A finite difference in the time of the kick. */
typedef struct {
    int points;
    double kick[4];
    double weight[4];
} difference;

static const difference SECOND = {.points = 3, .kick = {-1, 0, 1}, .weight = {1, -2, 1}};
static const difference THIRD = {.points = 4, .kick = {-1.5, -0.5, 0.5, 1.5}, .weight = {-1, 3, -3, 1}};

typedef struct {
    const difference *difference;
    letter_set kicks, drifts; /* the operators that are taken for such */
    bool with_gradient;       /* a gradient follows, which should cancel the difference */
} probe;

static void add_strang_steps(flow_list *flows, const testbed *t, double h, long steps) {
    const entry strang = entry_strang(t->settings.operators);
    for (long n = 0; n < steps; n++)
        testbed_add_steps(flows, t, &strang, h, 1);
}

/* The times of several operators are in irrational ratios, so that no two of their terms cancel. */
static void add_flows(flow_list *flows, const testbed *t, letter_set operators, double time) {
    for (int op = 0, count = 0; op < t->settings.operators; op++)
        if (letter_set_has(operators, op))
            testbed_add_flow(flows, t, op, time / sqrt(++count));
}

/* The difference stands a third of the way through a whole run, since the first state may be a special one.
 * An invariant is read right after it, since the rest of the run would add nothing but its own error. */
static bool run_probe(double *answer, testbed *t, const probe *p, double shortness) {
    const difference *d = p->difference;
    const long steps_before = t->strang_steps / 3;
    const double h = 1 / (double)t->strang_steps;
    flow_list flows = {0};
    add_strang_steps(&flows, t, h, steps_before);

    double kicked = 0;
    for (int k = 0; k < d->points; k++) {
        add_flows(&flows, t, p->kicks, (d->kick[k] - kicked) * h);
        add_flows(&flows, t, p->drifts, d->weight[k] * shortness * h);
        kicked = d->kick[k];
    }
    add_flows(&flows, t, p->kicks, -kicked * h);
    if (p->with_gradient)
        testbed_add_flow(&flows, t, GRADIENT_FLOW, shortness * h * h * h);
    if (t->settings.measure == MEASURE_STATE)
        add_strang_steps(&flows, t, h, t->strang_steps - steps_before);

    const bool ran = testbed_run(t, answer, &flows, (const int[]){0}, 1);
    flow_list_clear(&flows);
    return ran;
}

/* Half the distance between the ends with the short flows forwards and backwards, in which the terms of
 * second order cancel. NaN if the runs were skipped. */
static double odd_part(testbed *t, const probe *p, double shortness) {
    double *forwards = testbed_new_answers(t, 2);
    double *backwards = forwards + t->answer_length;
    const bool ran = run_probe(forwards, t, p, shortness) && run_probe(backwards, t, p, -shortness);
    const double part = ran ? testbed_distance(t, forwards, backwards) / 2 : NAN;
    free(forwards);
    return part;
}

/* Of a part at the full shortness and one at less: whether they are a term of first order, and not one of
 * third order or the model's rounding. */
static bool is_first_order(double longer, double shorter) {
    return longer > ROUNDING && longer > shorter * SHORTENING / 2 && longer < shorter * SHORTENING * 2;
}

bool probe_are_kicks(testbed *t, letter_set kicks, letter_set drifts) {
    const probe third = {.difference = &THIRD, .kicks = kicks, .drifts = drifts};
    const double longer = odd_part(t, &third, SHORT_SHARE);
    if (!(longer < SHORT_SHARE))
        return false;
    return longer < fmax(testbed_relative_accuracy(t) * HARMLESS, ROUNDING) ||
           !is_first_order(longer, odd_part(t, &third, SHORT_SHARE / SHORTENING));
}

static bool is_kick(testbed *t, int op) {
    return probe_are_kicks(t, 1U << op, 1U << (1 - op));
}

/* The probes take negative times, so with forward times only, the user's word must do. Both operators of an
 * oscillator are kicks. That with the force is the dearer one, and a proposal must know which it is. */
static bool find_kick(testbed *t, const json_t *options) {
    if (has_field(options, "rkn"))
        return get_flag(options, "rkn");
    if (t->settings.forward_only)
        return t->source.has_gradient;
    const double *price = t->settings.price.of;
    const bool suspects_a =
        t->settings.measure == MEASURE_ACCEPTANCE && price[0] > price[1] && !t->source.has_gradient;
    const int first = suspects_a ? 0 : 1;
    const int kick = is_kick(t, first) ? first : 1 - first;
    if (kick != first && !is_kick(t, kick))
        return false;
    t->letters[0] = (char)('B' - kick);
    t->letters[1] = (char)('A' + kick);
    return true;
}

bool probe_find_kick(testbed *t, const json_t *options) {
    t->kicks = find_kick(t, options) ? ONLY_B : 0;
    return t->kicks;
}

bool probe_gradient_agrees(testbed *t) {
    const probe alone = {.difference = &SECOND, .kicks = ONLY_B, .drifts = ONLY_A};
    const probe with_gradient = {
        .difference = &SECOND, .kicks = ONLY_B, .drifts = ONLY_A, .with_gradient = true};
    const double shorter = odd_part(t, &with_gradient, SHORT_SHARE / SHORTENING);
    if (!(shorter > CANCELLED * odd_part(t, &alone, SHORT_SHARE / SHORTENING)))
        return true;
    return !is_first_order(odd_part(t, &with_gradient, SHORT_SHARE), shorter);
}

/* The shorter of two tries, since a model may compile itself for each new number of cases. */
static double seconds_for(testbed *t, const flow_list *flows, int count) {
    int cases[MOST_FREE_CASES];
    for (int k = 0; k < count; k++)
        cases[k] = k;
    double least = INFINITY;
    for (int k = 0; k < 2; k++) {
        const double start = budget_seconds(t->budget);
        testbed_run(t, NULL, flows, cases, count);
        least = fmin(least, budget_seconds(t->budget) - start);
    }
    return least;
}

void probe_free_cases(testbed *t) {
    const int most = min_int(min_int(t->source.widest, t->source.cases / CASE_SETS), MOST_FREE_CASES);
    if (most < 2)
        return;
    flow_list flows = {0};
    add_strang_steps(&flows, t, 1 / (double)t->strang_steps, t->strang_steps);
    const double for_one = seconds_for(t, &flows, 1);
    const double for_most = seconds_for(t, &flows, most);

    /* The time is taken to grow in a straight line. Cases count as free until they have doubled it. */
    const double per_case = fmax(for_most - for_one, 0) / (most - 1);
    t->free_cases = (int)fmin(1 + for_one / per_case, most);
    budget_forget_speed(t->budget);
    seconds_for(t, &flows, t->free_cases);
    flow_list_clear(&flows);
}
