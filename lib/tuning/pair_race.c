#include "lib/tuning/pair_race.h"

#include <stdlib.h>

#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"

enum { FIRST_ROUND = 1, FINAL };

/* Each round takes at most this share of what is left. */
static const double ROUND_SHARE = 0.4;

/* For each side. */
enum { FINALISTS = 6 };

/* How often the tolerance is corrected in each round, and on the test cases. */
enum { FIRST_ROUND_TRIES = 3, FINAL_TRIES = 5, TEST_TRIES = 8 };

/* A round is content with an error within this factor below the accuracy. */
static const double FIRST_ROUND_SLACK = 4, FINAL_SLACK = 1.15;

/* The first tolerance is the absolute accuracy, shared out among about so many steps. */
static const double USUAL_STEPS = 100;

/* A tolerance changes by at most this factor at a time. */
static const double MOST_CHANGE = 1000;

/* A run is given up at this multiple of the best cost so far. The first may cost that of fixed steps times
 * the second number, since a pair is up to twice as long and of a lower order. */
static const double HOPELESS = 4, HOPELESS_BESIDE_FIXED = 30;

static const double FINER_TOLERANCES[TOLERANCE_POINTS] = {1, 0.5, 0.1};

typedef struct {
    tuning *tuning;
    double fixed_cost;
    racing_pair *pairs;
    int count;
} field;

static side side_of(const racing_pair *p) {
    return get_flag(p->item, "published") ? PUBLISHED_SIDE : OUR_SIDE;
}

static double step_cost(const field *f, const entry *pair) {
    const double *price = f->tuning->testbed.settings.price.of;
    double cost = 0;
    for (int i = 0; i < pair->worker.flows; i++)
        cost += price[scheme_operator(&pair->worker, i)];
    for (int i = entry_shared_flows(pair); i < pair->partner.flows; i++)
        cost += price[scheme_operator(&pair->partner, i)];
    return cost;
}

static bool is_allowed(const tuning *t, const entry *pair) {
    if (pair->structure.rkn && testbed_is_exchanged(&t->testbed))
        return false;
    entry worker;
    entry partner;
    entry_of_member(&worker, pair, 0);
    entry_of_member(&partner, pair, 1);
    const bool flows_backward = entry_flows_backward(&worker) || entry_flows_backward(&partner);
    return tuner_allows(&t->tuner, &worker) && tuner_allows(&t->tuner, &partner) &&
           !(flows_backward && t->testbed.shuns_backward_flows);
}

/* The first step is what the pair could take at the cost of the fixed steps. Those of higher order stand
 * first, since they soon set a cost at which the others can be given up. */
static void add_pair(field *f, const entry *pair, const json_t *item, bool is_exchanged) {
    const testbed *bed = &f->tuning->testbed;
    int at = f->count++;
    f->pairs = must_have(realloc(f->pairs, sizeof *f->pairs * f->count));
    for (; at > 0 && f->pairs[at - 1].pair.order < pair->order; at--)
        f->pairs[at] = f->pairs[at - 1];
    f->pairs[at] = (racing_pair){.pair = *pair,
                                 .item = item,
                                 .is_exchanged = is_exchanged,
                                 .first_step = bed->length * fmin(step_cost(f, pair) / f->fixed_cost, 1),
                                 .tolerance = testbed_relative_accuracy(bed) * bed->first_norm / USUAL_STEPS,
                                 .estimate = INFINITY};
}

/* A scheme of odd order takes part with its adjoint. */
static void add_items(field *f, const json_t *items) {
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        record r;
        fault ignored;
        if (!record_from_json(&r, item, &ignored))
            continue;
        entry pair = r.entry;
        record_clear(&r);
        if (pair.order > 1 && adaptive_pairs_with_adjoint(&pair))
            entry_pair_with_adjoint(&pair);
        if (pair.kind == ENTRY_SCHEME || !is_allowed(f->tuning, &pair))
            continue;
        add_pair(f, &pair, item, false);
        if (!structure_is_general(&pair.structure))
            continue;
        scheme_exchange(&pair.worker);
        scheme_exchange(&pair.partner);
        add_pair(f, &pair, item, true);
    }
}

/* The side's pair with the least estimate among those whose last round was this one; or NULL. */
static racing_pair *leading(const field *f, side s, int round) {
    racing_pair *best = NULL;
    for (racing_pair *p = f->pairs; p < f->pairs + f->count; p++)
        if (side_of(p) == s && p->round == round && p->estimate < (best ? best->estimate : INFINITY))
            best = p;
    return best;
}

static adapted_outcome run_pair(const field *f, const racing_pair *p, double tolerance, case_range cases,
                                double dearest) {
    testbed *bed = &f->tuning->testbed;
    const adaptive_run run = {.pair = &p->pair,
                              .t_end = bed->length,
                              .first_step = p->first_step,
                              .tolerance = tolerance,
                              .most_steps = ceil(dearest / step_cost(f, &p->pair))};
    return adapted_measure(bed, &run, cases);
}

/* The global error goes with the order p of the steps, and the tolerance with p + 1. */
static double corrected(const racing_pair *p, double excess) {
    const double change = pow(excess, -(p->pair.order + 1.0) / p->pair.order);
    return p->tolerance * fmin(fmax(change, 1 / MOST_CHANGE), MOST_CHANGE);
}

static double excess_with_margin(const tuning *t, pooled_error error) {
    const double margin = t->task.source.cases > 1 ? scatter_factor(error, MARGIN_DEVIATIONS) : 1;
    return margin * error.error / t->tuner.settings.accuracy;
}

static adapted_outcome run_in_round(const field *f, const racing_pair *p, int round, double dearest) {
    const tuner *t = &f->tuning->tuner;
    if (round == FIRST_ROUND)
        return run_pair(f, p, p->tolerance, (case_range){t->training.first, 1}, dearest);
    adapted_outcome both = run_pair(f, p, p->tolerance, t->validation, dearest);
    if (t->training.first != t->validation.first && isfinite(both.error.error))
        both.error = scatter_join(both.error, run_pair(f, p, p->tolerance, t->training, dearest).error);
    return both;
}

/* Sets the pair's tolerance and its estimate. A run that is given up leaves them as they were. */
static void find_tolerance(const field *f, racing_pair *p, int round, double dearest) {
    const double slack = round == FIRST_ROUND ? FIRST_ROUND_SLACK : FINAL_SLACK;
    for (int k = 0; k < (round == FIRST_ROUND ? FIRST_ROUND_TRIES : FINAL_TRIES); k++) {
        const adapted_outcome outcome = run_in_round(f, p, round, dearest);
        if (!isfinite(outcome.error.error))
            return;
        const double excess = round == FIRST_ROUND ? outcome.error.error / f->tuning->tuner.settings.accuracy
                                                   : excess_with_margin(f->tuning, outcome.error);
        const bool is_one_step = outcome.accepted <= 1;
        p->round = round;
        p->estimate = outcome.cost * pow(fmax(excess, 1 / slack), 1.0 / p->pair.order);
        if (excess <= 1 && (excess * slack >= 1 || is_one_step))
            return;
        p->tolerance = corrected(p, excess * sqrt(slack));
    }
}

static void run_first_round(const field *f) {
    double least = INFINITY;
    for (racing_pair *p = f->pairs; p < f->pairs + f->count; p++) {
        find_tolerance(f, p, FIRST_ROUND, fmin(HOPELESS * least, HOPELESS_BESIDE_FIXED * f->fixed_cost));
        least = fmin(least, p->estimate);
    }
}

static void run_final(const field *f) {
    for (int place = 0; place < SIDES * FINALISTS; place++) {
        racing_pair *p = leading(f, (side)(place % SIDES), FIRST_ROUND);
        if (p && !budget_is_spent(&f->tuning->budget)) {
            find_tolerance(f, p, FINAL, HOPELESS_BESIDE_FIXED * p->estimate);
            p->round = p->round == FINAL || budget_is_spent(&f->tuning->budget) ? p->round : 0;
        }
    }
}

/* A finer tolerance that the budget or the rounding does not allow is no miss. */
static void test_pair(const field *f, racing_pair *p) {
    const tuner *t = &f->tuning->tuner;
    for (int k = 0; k < TEST_TRIES && !p->is_reached; k++) {
        double excess = 0;
        for (int point = 0; point < TOLERANCE_POINTS && excess <= 1; point++) {
            tolerance_point *own = &p->tested[point];
            own->tolerance = FINER_TOLERANCES[point] * p->tolerance;
            own->outcome = run_pair(f, p, own->tolerance, t->test, HOPELESS_BESIDE_FIXED * p->estimate);
            if (isfinite(own->outcome.error.error))
                excess = own->outcome.error.error / t->settings.accuracy;
            else if (!point)
                return;
        }
        p->is_reached = excess <= 1;
        if (!p->is_reached)
            p->tolerance = corrected(p, excess * FINAL_SLACK);
    }
}

static void count_published(pair_race *race, const field *f) {
    for (const racing_pair *p = f->pairs; p < f->pairs + f->count; p++) {
        const bool counts = side_of(p) == PUBLISHED_SIDE && !p->is_exchanged;
        race->published_allowed += counts;
        race->published_run += counts && isfinite(p->estimate);
    }
}

/* The champions are tested whatever the clock says. */
void pair_race_run(pair_race *race, tuning *t) {
    budget *b = &t->budget;
    field f = {.tuning = t, .fixed_cost = t->comparison.rows[t->comparison.winner].measured.at_accuracy.cost};
    add_items(&f, catalogue_items());
    add_items(&f, published_items());
    b->heeds_stop = true;
    b->present = b->whole;
    budget_take_share(b, ROUND_SHARE);
    run_first_round(&f);
    b->present = b->whole;
    budget_take_share(b, ROUND_SHARE);
    run_final(&f);

    b->present = b->whole;
    b->present.seconds = INFINITY;
    b->heeds_stop = false;
    *race = (pair_race){0};
    count_published(race, &f);
    for (side s = 0; s < SIDES; s++) {
        racing_pair *best = leading(&f, s, FINAL) ? leading(&f, s, FINAL) : leading(&f, s, FIRST_ROUND);
        if (best) {
            test_pair(&f, best);
            race->champions[s] = *best;
        }
    }
    free(f.pairs);
}
