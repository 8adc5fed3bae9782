/* From errors to costs: at how many steps does a scheme reach the accuracy? */
#pragma once

#include "core/tune/tuner.h"

/* A fitted scheme must not owe its small error to a cancellation at one step size. So 1.5 times the steps
 * must cut the error to this share, as they do for Strang's scheme. */
#define FINER_SHARE 0.45

static inline long finer_steps(long steps) {
    return (3 * steps + 1) / 2;
}

/* The steps at which an error at these steps should come down to the accuracy. */
double projected_steps(const tuner *t, const entry *e, double steps, double error);

/* The cost at steps that need not be whole. It lies halfway between their own cost and that when they are
 * rounded up, since the rounding falls differently on other cases. */
double expected_cost(const tuner *t, const entry *e, double steps);

/* The cost that an attempt's error promises. */
double projected_cost(const tuner *t, const attempt *a);

typedef struct {
    long steps;          /* the fewest that were seen to reach the accuracy; 0 if none did */
    double error;        /* at those steps, or else at the last that were tried */
    double interpolated; /* the steps at which the error equals the accuracy; NaN if nothing could be run */
} crossing;

/* Looks for the steps at which the error falls below the accuracy, with so many tries from a guess. */
crossing find_crossing(const tuner *t, const entry *e, double guess, case_range cases, int tries);

/* The error by which a scheme is chosen. That on the training cases may flatter it, so it can only raise that
 * on the validation cases, which may lack the rare cases that dominate the error. */
double choosing_error(const tuner *t, double training, double validation);

/* About how many runs judge_candidate takes. */
double judging_runs(const tuner *t);

/* Sets the candidate's cost and steps, unless it stays far from the accuracy. `guess` is a number of steps.
 */
void judge_candidate(const tuner *t, candidate *c, double guess);

/* The same from the steps of its estimate. */
void judge_at_estimate(const tuner *t, candidate *c);
