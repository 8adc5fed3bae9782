/* From errors to costs: at how many steps does a scheme reach the accuracy, and keep it? */
#pragma once

#include "core/tune/tuner.h"

/* A scheme is tried at its N steps, and at N + 1, 1.5 N and 2 N. */
enum { AT_STEPS, AT_NEXT_STEPS, AT_FINER_STEPS, AT_DOUBLE_STEPS, CONVERGENCE_POINTS };

long convergence_steps(long steps, int point);

/* The order by which the scheme's error is expected to fall, near the accuracy. */
double apparent_order(const tuner *t, const entry *e);

/* The least order that any scheme must show: that of Strang's scheme, if the model's flows allow it. */
double required_order(const tuner *t);

/* The steps at which an error at these steps should come down to the accuracy. */
double projected_steps(const tuner *t, const entry *e, double steps, double error);

/* The cost at steps that need not be whole. It lies halfway between their own cost and that when they are
 * rounded up, since the rounding falls differently on other cases. */
double expected_cost(const tuner *t, const entry *e, double steps);

/* How many steps beyond the first that cost is for. */
double further_steps(double steps);

/* The error by which a scheme is chosen. That on the training cases may flatter it, so it can only raise that
 * on the validation cases, which may lack the rare cases that dominate the error. */
pooled_error choosing_error(const tuner *t, pooled_error training, pooled_error validation);

/* What a scheme is measured on, and how strictly. */
typedef struct {
    case_range cases;
    bool adds_training; /* by choosing_error */
    /* With one more step, the accuracy must hold even on cases that are harder than these by their scatter.
     * That costs more steps where cases are few or uneven, and where the error falls slowly. */
    bool has_margin;
} yardstick;

pooled_error yardstick_error(const tuner *t, const yardstick *y, const entry *e, long steps);

/* By what factor the margin raises an error. */
double yardstick_margin(const tuner *t, const yardstick *y, pooled_error error);

typedef struct {
    long steps;          /* the fewest that were seen to reach the accuracy; 0 if none did */
    long last_steps;     /* the same, or else the most that were tried; 0 if nothing could be run */
    pooled_error error;  /* at last_steps */
    double interpolated; /* the steps at which the accuracy is just reached; NaN if nothing could be run */
    bool was_cut_short;  /* by the budget */
} crossing;

/* Looks for the steps at which the error falls below the accuracy, with so many tries from a guess. It tries
 * none below `least`. With a short budget, it ends once it has been on both sides of the accuracy.
 * While schemes are chosen by an invariant, trend.h does this. A proposal has no accuracy, and gets the steps
 * at which it costs least. */
crossing find_crossing(const tuner *t, const yardstick *y, const entry *e, double guess, long least,
                       int tries);

/* Measures the errors at the points beyond AT_STEPS. Returns 0 if all keep the accuracy with any margin, and
 * else the fewest steps that still may. An error is NaN if the budget did not allow it, and that is no miss.
 */
long check_convergence(double errors[CONVERGENCE_POINTS], const tuner *t, const yardstick *y, const entry *e,
                       long steps);

/* About how many runs judge_candidate takes. */
double judging_runs(const tuner *t);

/* Sets the candidate's cost and steps, unless it stays far from the accuracy. It begins from the steps that
 * the candidate has. */
void judge_candidate(const tuner *t, candidate *c);

/* The steps at which an error that is `excess` times the accuracy would meet it, if it falls by this order.
 * They change by a limited factor. */
double steps_by_order(double steps, double excess, double order);
