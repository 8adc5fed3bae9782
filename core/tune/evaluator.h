/* All that the tuner knows of an equation: it has cases and prices, and it turns a scheme, a number of steps
 * and some cases into an error. lib/testbed makes an evaluator of a model.
 *
 * Schemes are in the tuner's own operators. Of two, B is the kick if either is one; more are the model's own.
 */
#pragma once

#include "core/scheme/run.h"
#include "core/tune/scatter.h"

/* No run over a model's own interval has more flows, and no longer run has more than the second number. */
#define MAX_RUN_FLOWS 4e5
#define MAX_LONG_RUN_FLOWS 4e6

/* A longer residual is folded to this size. */
enum { MAX_RESIDUAL = 2048 };

typedef struct {
    int first, count;
} case_range;

/* One scheme on some cases. Each case counts as a run. */
typedef struct {
    const entry *method;
    long steps;
    case_range cases;
    /* Out, unless it is NULL: evaluator_residual_size numbers, which are linear in the errors of the answers,
     * and whose norm is about the error. */
    double *residual;
    case_error *each; /* out: one for each case */
    /* Or NULL. They weigh the cases in the residual, and the cache pools with them. They go with a residual
     * only. */
    const double *weights;
} attempt;

typedef struct {
    /* The runs are this share of the real one. An attempt's steps and cost are still those of the real run,
     * so they stand for a step size. */
    double share;
    /* An invariant's runs are from once to twice that long, by the case, and have at least a few steps. A fit
     * could otherwise make the errors cancel at one length. */
    bool is_spread;
    /* Each case is run so many times, with other lengths. That gives more samples of a noisy error. */
    int laps;
} run_size;

static inline run_size share_of_run(double share) {
    return (run_size){.share = share, .laps = 1};
}

typedef struct evaluator {
    run_measure measure;
    int operators;
    int cases;
    int answer_length; /* how many numbers one case gives */
    /* So many cases of one attempt take about as long as one, since the model is vectorized. Then fewer save
     * nothing. */
    int free_cases;
    int width; /* so many attempts take about as long as one; 1 where time does not count */
    prices price;
    letter_set shared_kicks; /* a run that ends with these kicks has paid for the first ones of the next */
    double largest_error;    /* a larger one says only that the steps were far too long */
    double most_flows;       /* of a run */
    double highest_order; /* that any scheme can show, which is finite if inexact flows dominate the error */
    double typical_flows; /* a first guess at the length of a run that reaches the accuracy */

    double horizon; /* the real run is this many times the model's interval */
    run_size size;
    int most_laps;
    /* For the evaluator that the tuner began with: the same with runs of another size, which lasts as long.
     */
    const struct evaluator *(*resized)(void *data, run_size size);

    /* Makes the runs that new cases need before any error can be measured on them. `evaluate` does so too. */
    void (*prepare)(void *data, case_range cases);
    /* Works through the attempts in order, and counts each run in the tuning's budget. */
    void (*evaluate)(void *data, const attempt *attempts, int count);
    void *data;
} evaluator;

/* Whether an answer has several numbers for each free coefficient, so that a single case can be fitted. */
static inline bool evaluator_has_long_answers(const evaluator *e) {
    enum { LONG_ANSWER = 32 };
    return e->answer_length >= LONG_ANSWER;
}

/* An energy gives one number for each case, which is as good as random where the motion is chaotic. */
static inline bool evaluator_is_noisy(const evaluator *e) {
    return e->measure != MEASURE_STATE;
}

/* The order by which the scheme's error is expected to fall, at the steps where it is good. */
double evaluator_apparent_order(const evaluator *e, const entry *method);

/* The same for a scheme of two operators with this order and so many flows. */
double evaluator_order_by_length(const evaluator *e, int order, int flows);

static inline double evaluator_most_steps(const evaluator *e, const entry *method) {
    return floor(e->most_flows / method->worker.flows);
}

int evaluator_residual_size(const evaluator *e, case_range cases);

/* Of a whole run, with neighbouring flows merged. */
double evaluator_cost(const evaluator *e, const entry *method, long steps);

/* What each further step adds to that. */
double evaluator_step_cost(const evaluator *e, const entry *method);

/* The steps at which a run has this cost, not rounded, from 1 up to the longest run. */
double evaluator_steps_for(const evaluator *e, const entry *method, double cost);
