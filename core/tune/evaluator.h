/* All that the tuner knows of an equation: it has cases and prices, and it turns a scheme, a number of steps
 * and some cases into an error. lib/testbed makes an evaluator of a model.
 *
 * Schemes are in the tuner's own operators, of which B is the kick if either is one. */
#pragma once

#include "core/scheme/run.h"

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
    /* Out: pooled over the cases. It is infinite if a run blew up, and NaN if the budget allowed not all
     * runs. */
    double error;
} attempt;

typedef struct {
    int cases;
    int answer_length; /* how many numbers one run gives */
    /* So many cases of one attempt take about as long as one, since the model is vectorized. Then fewer save
     * nothing. */
    int free_cases;
    prices price;
    double typical_flows;  /* a first guess at the length of a run that reaches the accuracy */
    double reference_runs; /* what a new case costs before its first error can be measured */
    /* Works through the attempts in order, and counts each run in the tuning's budget. */
    void (*evaluate)(void *data, attempt *attempts, int count);
    void *data;
} evaluator;

double evaluator_error(const evaluator *e, const entry *method, long steps, case_range cases);

int evaluator_residual_size(const evaluator *e, case_range cases);

/* Of a whole run, with neighbouring flows merged. */
double evaluator_cost(const evaluator *e, const entry *method, long steps);

/* The steps at which a run has this cost, not rounded, from 1 up to the longest run. */
double evaluator_steps_for(const evaluator *e, const entry *method, double cost);
