/* What one scheme costs on the test cases. Its steps have been fixed before. The test cases may raise them,
 * and never lower them, so that a lucky set of cases cannot flatter the scheme. */
#pragma once

#include "core/tune/playoff.h"

enum { CURVE_POINTS = 5, GROWTH_POINTS = 4 };

/* The error after a share of the run. */
typedef struct {
    double share, error;
} growth_point;

typedef enum {
    OUT_OF_BUDGET, /* the runs ended first. Any steps are an estimate from other cases */
    NOT_REACHED,   /* at any steps that were tried */
    EXTRAPOLATED,  /* by the order, from a run with fewer steps */
    REACHED,
} measured_outcome;

/* The cost of a proposal is that of an accepted one, and its error is the rate of rejection. */
typedef struct {
    long steps; /* 0 for none */
    double cost, error;
} operating_point;

typedef struct {
    operating_point at_accuracy;                     /* its error is NaN unless the accuracy was reached */
    double cost_low, cost_high;                      /* a 90% interval for the cost on new cases */
    double effective_cases;                          /* behind that interval; NaN if it is not known */
    double plain_rejection;                          /* of a proposal, as scatter.h has it; else NaN */
    operating_point last_try;                        /* where the accuracy was not reached */
    case_range cases;                                /* none if it was not run */
    operating_point convergence[CONVERGENCE_POINTS]; /* with no steps until it has been checked */
    /* A work-precision curve around the accuracy. */
    operating_point curve[CURVE_POINTS];
    int curve_points;
    growth_point growth[GROWTH_POINTS];
    int growth_points;
    measured_outcome outcome;
    bool has_margin;
} measurement;

/* Steps that are known from elsewhere. */
static inline fixed_steps steps_as_given(long steps, bool has_margin) {
    return (fixed_steps){.steps = steps, .error = {.error = NAN}, .has_margin = has_margin};
}

/* One that has not been made. */
measurement measurement_none(void);

measurement measurement_take(const tuner *t, const entry *e, fixed_steps fixed, case_range cases);

/* From one run with other steps. */
measurement measurement_extrapolate(const tuner *t, const entry *e, long steps, pooled_error error,
                                    case_range cases);

/* Of a measurement that has reached the accuracy. If finer steps lose it, the measurement is taken again
 * beyond them, and this is false. */
bool measurement_check_convergence(measurement *m, const tuner *t, const entry *e);

/* Around so many steps, on the measurement's cases. */
void measurement_add_curve(measurement *m, const tuner *t, const entry *e, double steps);

/* Of a measurement that has reached the accuracy: its error early in the run, and on to the end. */
void measurement_add_growth(measurement *m, const tuner *t, const entry *e);

/* By how much the error grows over the whole run, along a straight line through those points; NaN if there
 * are too few. */
double measurement_drift(const measurement *m);
