/* A testbed puts a measure on a source of runs, and so makes an evaluator of it.
 *
 * Each run counts in the budget. Once that is spent or has a failure, runs are skipped. */
#pragma once

#include "core/tune/budget.h"
#include "core/tune/evaluator.h"
#include "lib/base/json.h"
#include "lib/testbed/settings.h"
#include "lib/testbed/source.h"

enum { FINGERPRINT_SIZE = 8 };

/* References from an earlier tuning, which kept.h describes. */
typedef struct {
    const json_t *answers; /* by the number of the case; or NULL */
    flow_list witness;     /* a run that came within `tolerance` of them */
    double tolerance;
    bool was_refuted; /* on some case it no longer does */
} kept_references;

typedef struct testbed {
    run_source source;
    budget *budget;
    testbed_settings settings;
    int answer_length; /* 0 before the first answer */
    int free_cases;    /* as in the evaluator; 1 until probe_free_cases finds more */

    /* The length of a run, in intervals of the model: 1 during the examination, and then the horizon. */
    double length;

    /* examination.h sets these. */
    /* Over one interval of the model. Strang's scheme then has about a percent of error in the state; or,
     * with another measure, an error that has begun to fall. */
    long strang_steps;
    double strang_change;                 /* of the invariants, at those steps */
    double flow_order;                    /* of the error within a flow; infinite if the flows are exact */
    double flow_error;                    /* how much of Strang's error that is; 0 if they are exact */
    double first_norm;                    /* of the first case's answer at those steps */
    double fingerprint[FINGERPRINT_SIZE]; /* that answer, folded */

    /* references.h sets these. */
    double **references;  /* the exact answer of each case, or its invariants, once it has been needed */
    long reference_steps; /* from which those are refined */
    kept_references kept;
    int supplied; /* how many of the first cases have a reference from the user */

    char letters[FLOW_KINDS + 1]; /* the model's letter for each of a scheme's kinds of flow */
    bool shuns_backward_flows;    /* they are forbidden, or blow up */
    letter_set kicks;             /* in a scheme's operators */

    evaluator evaluator; /* once testbed_evaluator has made it */
    /* The testbeds for other lengths belong to that of the real run, and follow it in a list. */
    struct testbed *next;
} testbed;

void testbed_init(testbed *t, const run_source *source, budget *b, const testbed_settings *settings);

/* Safe on a zeroed testbed. */
void testbed_clear(testbed *t);

/* After the examination. */
evaluator testbed_evaluator(testbed *t);
/* Whether a scheme's A is the model's B. */
static inline bool testbed_is_exchanged(const testbed *t) {
    return t->letters[0] != 'A';
}

/* Those of one step, once the last has merged with the next one's first. */
static inline double testbed_strang_flows(const testbed *t) {
    return 2 * t->settings.operators - 2;
}

double testbed_typical_flows(const testbed *t);

static inline double testbed_most_flows(const testbed *t) {
    return fmin(MAX_RUN_FLOWS * fmax(t->length, 1), MAX_LONG_RUN_FLOWS);
}

/* For a whole run. */
static inline long testbed_strang_steps(const testbed *t) {
    return (long)ceil((double)t->strang_steps * t->length);
}

/* The norm of an answer. Where the error is absolute, one near the accuracy counts as somewhat larger, so
 * that an answer of zero does no harm. */
double testbed_size(const testbed *t, const double *answer);

/* The accuracy as a share of the first case's answer. */
static inline double testbed_relative_accuracy(const testbed *t) {
    return t->settings.accuracy / (t->settings.is_absolute ? t->first_norm : 1);
}

/* How many flows a run needs for the error within them alone; 0 if they are exact. */
double testbed_flows_for_inexactness(const testbed *t);

/* The rest is for the other files of this folder. A list begins zeroed. `kind` is in a scheme's operators. */
void testbed_add_flow(flow_list *flows, const testbed *t, int kind, double complex time);
void testbed_add_steps(flow_list *flows, const testbed *t, const entry *method, double h, long steps);
void flow_list_clear(flow_list *flows);

/* Replaces the list by a whole run. */
void testbed_list_flows(flow_list *flows, const testbed *t, const entry *method, long steps);

/* Runs the flows on each case, and writes the answers one after the other unless `answers` is NULL. False if
 * any run was skipped. */
bool testbed_run(testbed *t, double *answers, const flow_list *flows, const int *cases, int count);
bool testbed_run_steps(testbed *t, double *answers, const entry *method, long steps, const int *cases,
                       int count);

/* Room for so many answers, zeroed. The caller frees it. */
double *testbed_new_answers(const testbed *t, int count);

/* |u - v| over the size of v, for two answers; infinite if either is not finite. */
double testbed_distance(const testbed *t, const double *u, const double *v);

/* Adds the number at a place of a long vector to a short one. The signs look random, which keeps inner
 * products nearly as they are (Charikar, Chen and Farach-Colton, ICALP 2002). */
void testbed_fold(double *folded, int size, uint64_t place, double number);
