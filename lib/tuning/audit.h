/* An audit knows the real run better than the tuner's cases and prices do, but is too dear to fit on. It has
 * the last word on the rows of the comparison. For a large Pauli sum, the cases are small patches, and the
 * audit takes larger ones and counts the gates. */
#pragma once

#include "core/tune/comparison.h"

/* With a 90% interval. All are NaN if it cannot be had. */
typedef struct {
    double error, low, high;
} error_estimate;

/* Its schemes are in the model's own operators. Each function may be NULL. */
typedef struct {
    double (*cost)(void *data, const entry *method, long steps);
    error_estimate (*error)(void *data, const entry *method, long steps);
    int cases; /* behind an error */
    void *data;
} tuning_audit;

/* The fewest steps at which the audit's error is within the accuracy, to one percent; 0 if there are none. */
long audit_fewest_steps(const tuning_audit *a, const entry *method, long guess, double accuracy);

/* Chooses each side's champion again among the tuner's best, and gives each row the audit's steps, errors and
 * costs. `is_exchanged` says whether the tuner's A is the model's B. */
void audit_comparison(comparison *c, const tuning_audit *a, const tuner *t, bool is_exchanged);
