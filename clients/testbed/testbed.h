/* A model with its cases, on which schemes are run and their errors measured.
 *
 * The first failure sticks, and all later runs are skipped. So are those past the present allowance. A run
 * that was skipped has the error NaN, and one that blew up an infinite error. */
#pragma once

#include "base/json.h"
#include "clients/equations/run.h"
#include "clients/equations/source.h"
#include "clients/testbed/model.h"

/* No run has more flows. */
#define MAX_RUN_FLOWS 4e5

enum { MAX_CASES = 100000, MAX_RESIDUAL = 2048 };

typedef struct {
    int first, count;
} case_range;

typedef struct {
    model *model;
    int cases;
    double accuracy;
    prices price;      /* of the model's own operators */
    bool exchanged;    /* a scheme's A is the model's B */
    bool forward_only; /* the model gets no negative time */
    bool has_gradient;
    fault failure;

    int64_t runs, run_limit;
    double deadline;   /* by testbed_clock */
    bool heeds_signal; /* an interruption ends the allowance */
    double seconds_per_flow, recent_seconds, recent_flows;

    double **references;                /* for each case, once it has been needed */
    long reference_steps, strang_steps; /* the latter give a few percent of error */
    bool extrapolates;
} testbed;

/* From the options cases, accuracy, cost, threads, model_gradient, model_timeout and min_real_part. Starts
 * the model. testbed_clear is safe either way. */
bool testbed_init(testbed *t, const source *s, const json_t *options, fault *why);
void testbed_clear(testbed *t);

double testbed_clock(void);
bool testbed_is_spent(const testbed *t);

typedef struct {
    const entry *method;
    long steps;
    case_range cases;
    /* If not NULL, gets testbed_residual_size numbers, which are linear in the errors of the final states and
     * have about the relative error as their norm. */
    double *residual;
    int finer_cases; /* so many of the last cases take testbed_finer steps, and count the more */
    double error;    /* relative, and pooled over the cases */
} attempt;

/* With these steps, a fitted scheme must have no more than this share of its error, as Strang's has. */
#define FINER_SHARE 0.45
static inline long testbed_finer(long steps) {
    return (3 * steps + 1) / 2;
}

void testbed_try(testbed *t, attempt *attempts, int count);

static inline double testbed_error(testbed *t, const entry *method, long steps, case_range cases) {
    attempt a = {method, steps, cases};
    testbed_try(t, &a, 1);
    return a.error;
}

int testbed_residual_size(const testbed *t, case_range cases);

/* By the model's prices, with neighbouring flows merged. */
double testbed_cost(const testbed *t, const entry *method, long steps);

/* The steps at which the cost is this, not rounded, and at least 1. */
double testbed_steps_for(const testbed *t, const entry *method, double cost);

/* For references.c and probe.c. A line is built flow by flow, and sent without comparing its answer. */
typedef struct {
    const testbed *testbed;
    char *text;
    size_t length, room;
    struct line_cache *cache;
    long flows;
} run_line;

void run_line_add(void *line, int kind, double complex t);
void run_line_of(run_line *line, const testbed *t, const entry *method, long steps);
void run_line_clear(run_line *line);

/* Runs each line on its case, and writes the answers one after the other. False if any was skipped. */
bool testbed_send(testbed *t, double *answers, const run_line *const *lines, const int *cases, int count);

/* |u - v| / |v|, for two answers; infinite if either is not finite. */
double testbed_distance(const testbed *t, const double *u, const double *v);
