/* All that the tuner knows of an equation: it has cases and prices, and it turns a scheme, a number of steps
 * and some cases into an error. lib/testbed makes an evaluator of a model.
 *
 * Schemes are in the tuner's own operators, of which B is the kick if either is one. */
#pragma once

#include "core/scheme/run.h"
#include "core/tune/scatter.h"

/* No run has more flows. */
#define MAX_RUN_FLOWS 4e5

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
} attempt;

typedef struct {
    int cases;
    int answer_length; /* how many numbers one run gives */
    /* So many cases of one attempt take about as long as one, since the model is vectorized. Then fewer save
     * nothing. */
    int free_cases;
    int width; /* so many attempts take about as long as one; 1 where time does not count */
    prices price;
    double highest_order; /* that any scheme can show, which is finite if inexact flows dominate the error */
    double typical_flows; /* a first guess at the length of a run that reaches the accuracy */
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

int evaluator_residual_size(const evaluator *e, case_range cases);

/* Of a whole run, with neighbouring flows merged. */
double evaluator_cost(const evaluator *e, const entry *method, long steps);

/* What each further step adds to that. */
double evaluator_step_cost(const evaluator *e, const entry *method);

/* The steps at which a run has this cost, not rounded, from 1 up to the longest run. */
double evaluator_steps_for(const evaluator *e, const entry *method, double cost);
