/* Why ever finer runs of a model do not agree. Each function that fails leaves the cause in the budget, and
 * is false. */
#pragma once

#include "lib/testbed/testbed.h"

/* What the runs of one refinement have shown. */
typedef struct {
    int case_number;
    int shrinkings, most_shrinkings; /* how often in a row the answer has shrunk as an error does */
    int stalls;                      /* refinements since the difference last halved */
    double norm;                     /* of the latest answer */
    double least;                    /* difference of two answers in a row */
    double at_last_halving;
} refinement_history;

refinement_history diagnosis_begin(int case_number);
void diagnosis_note(refinement_history *h, double difference, double norm);

/* Whether the differences are small, and have ceased to fall. */
bool diagnosis_has_stalled(const refinement_history *h);

/* It tells apart an answer of zero, chaos, rounding, too long an interval, and a model that does not
 * converge.
 */
bool diagnosis_fail(testbed *t, const refinement_history *h);

/* Whether a small change at the start of the first case has grown as only chaos makes it. */
bool diagnosis_is_chaotic(testbed *t);

bool diagnosis_fail_for_zero(testbed *t, int case_number);

/* A change of the size `made` in an answer has shown as `shown`. */
bool diagnosis_fail_for_digits(testbed *t, double made, double shown);

/* Short flows of both operators, before or after a run of Strang's scheme. */
typedef struct {
    double time;
    bool comes_first;
} nudge;

/* How far that moves `answer`, which is the case's at testbed_strang_steps. NaN if it was skipped. */
double diagnosis_response(testbed *t, const double *answer, int case_number, nudge n);
