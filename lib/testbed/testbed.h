/* A testbed measures the error of the final state on a source of runs, and so makes an evaluator of it.
 *
 * Each run counts in the budget. Once that is spent or has a failure, runs are skipped. */
#pragma once

#include "core/tune/budget.h"
#include "core/tune/evaluator.h"
#include "lib/testbed/source.h"

typedef struct {
    run_source source;
    budget *budget;
    double accuracy;
    bool forward_only; /* the model gets no negative time */
    bool exchanged;    /* a scheme's A is the model's B */
    int answer_length; /* 0 before the first answer */
    int free_cases;    /* as in the evaluator; 1 until probe_free_cases finds more */

    /* references.h sets these. */
    double **references;  /* the exact answer of each case, once it has been needed */
    long reference_steps; /* from which those are refined */
    long strang_steps;    /* at which Strang's scheme has a few percent of error */
    bool extrapolates;    /* the references come from Strang's scheme, since backward flows are out */
} testbed;

void testbed_init(testbed *t, const run_source *source, budget *b, double accuracy, bool forward_only);

/* Safe on a zeroed testbed. */
void testbed_clear(testbed *t);

/* After references_begin. The prices are those of the model's own operators. */
evaluator testbed_evaluator(testbed *t, const prices *price);

/* The rest is for references.c and probe.c. A list begins zeroed. `kind` is in a scheme's operators. */
void testbed_add_flow(flow_list *flows, const testbed *t, int kind, double complex time);
void testbed_list_flows(flow_list *flows, const testbed *t, const entry *method, long steps);
void flow_list_clear(flow_list *flows);

/* Runs the flows on each case, and writes the answers one after the other unless `answers` is NULL. False if
 * any run was skipped. */
bool testbed_run(testbed *t, double *answers, const flow_list *flows, const int *cases, int count);

/* Room for so many answers, zeroed. The caller frees it. */
double *testbed_new_answers(const testbed *t, int count);

/* |u - v| / |v|, for two answers; infinite if either is not finite. */
double testbed_distance(const testbed *t, const double *u, const double *v);
