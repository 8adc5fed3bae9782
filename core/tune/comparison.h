/* The end of a tuning: the winner and its rivals on the test cases. */
#pragma once

#include "core/tune/tuner.h"

enum { CURVE_POINTS = 5 };

typedef struct {
    long steps; /* 0 if the accuracy was not reached */
    double cost, error;
} operating_point;

typedef struct {
    operating_point at_accuracy;
    bool is_estimated; /* the steps are extrapolated by the order, and the error is NaN */
    bool was_run;      /* false if the budget allowed no run */
    /* A work-precision curve around that point, if the settings ask for curves. */
    int curve_points;
    operating_point curve[CURVE_POINTS];
} measurement;

/* About how many runs of a good scheme the whole comparison takes. */
double comparison_runs(const tuner *t);

/* Our best and the best published scheme, or NULL for a side that has none. */
typedef struct {
    const candidate *sides[2];
    measurement measured[2];
    int winner; /* the cheaper side; -1 if neither reached the accuracy */
} final_duel;

/* These two are measured whatever the clock says. What follows them may overrun the deadline only a little.
 */
void comparison_of_best(final_duel *duel, tuner *t);

/* A scheme that the user has named. `winning_cost` is the first guess at its own. */
void comparison_of_rival(measurement *m, const tuner *t, const entry *e, double winning_cost);

/* A classical scheme, which is expected far behind. It gets fewer cases, and may be extrapolated. */
void comparison_of_classic(measurement *m, const tuner *t, const entry *e, double winning_cost);
