/* The choice of each side's champion, and of its steps. No test case takes part in either. */
#pragma once

#include "core/tune/judging.h"

typedef struct {
    long steps;         /* 0 if none were found */
    pooled_error error; /* at those steps; NaN if they are only an estimate */
    double unrounded;   /* the steps at which the accuracy is just reached */
    bool has_margin;
    bool was_cut_short; /* by the budget */
} fixed_steps;

/* The margin protects the user who runs a scheme. On a rival it would only make the gain look larger, so a
 * rival gets it once it would win. */
typedef enum { WITHOUT_MARGIN, WITH_MARGIN } caution;

/* The fewest steps from a guess at which a scheme reaches the accuracy, and from which on it keeps it. */
fixed_steps playoff_fix_steps(const tuner *t, const entry *e, double guess, caution how);

/* About how many runs that takes, and how many both sides' playoffs take. */
double playoff_fixing_runs(const tuner *t);
double playoff_runs(const tuner *t);

typedef struct {
    const candidate *candidate; /* NULL if no scheme of the side has run */
    fixed_steps fixed;
} champion;

/* Among the schemes that cost the least within the noise of the cases, the one of the highest order. It needs
 * no run, but then its steps are an estimate. */
champion playoff_champion(const tuner *t, side s);
