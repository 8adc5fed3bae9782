/* An audit knows the real run better than the tuner's cases and prices do, but is too dear to fit on. It has
 * the last word on the rows of the comparison. For a large Pauli sum, the cases are small patches, and the
 * audit takes larger ones and counts the gates. */
#pragma once

#include "core/tune/comparison.h"

/* With a 90% interval. All are NaN if it cannot be had. */
typedef struct {
    double error, low, high;
} error_estimate;

/* On some cases. Its schemes are in the model's own operators. */
typedef struct {
    error_estimate (*error)(void *data, const entry *method, long steps);
    void *data;
    int cases;
} error_gauge;

typedef struct {
    double (*cost)(void *data, const entry *method, long steps); /* may be NULL */
    void *data;
    /* Both have no function, or neither. Schemes and their steps are chosen on the first, and reported on the
     * second, which may raise the steps and never lowers them. */
    error_gauge validation, test;
} tuning_audit;

static inline bool audit_has_errors(const tuning_audit *a) {
    return a->test.error != NULL;
}

/* The fewest steps at which the error is within the accuracy, to one percent; 0 if there are none. */
long audit_fewest_steps(const error_gauge *g, const entry *method, long guess, double accuracy);

/* Chooses each side's champion again among the tuner's best, and gives each row the audit's steps, errors and
 * costs. `is_exchanged` says whether the tuner's A is the model's B. */
void audit_comparison(comparison *c, const tuning_audit *a, const tuner *t, bool is_exchanged);
