/* Runs of other lengths than the real one.
 *
 * A *view* is a copy of the tuner whose runs have another length. It shares the candidates and the budget,
 * and none may be added through it. Steps and costs keep their meaning: those of the real run at that step
 * size.
 *
 * Where real runs are dear, or chaotic and so without derivatives, schemes are sorted and fitted on *brief*
 * runs. They are always chosen and reported on real ones. */
#pragma once

#include "core/tune/tuner.h"

/* The share may be above 1. */
tuner lengths_view(const tuner *t, run_size size);

/* Decides whether there are brief runs, and how brief. It needs the first answer and the sets of cases. */
void lengths_plan_brief_runs(tuner *t);

/* The view with those runs, or else the tuner as it is. */
tuner lengths_brief_view(const tuner *t);

/* Sets the view's accuracy to the error that a scheme has there, at the steps which it needs for the real
 * run. False if that cannot be had. */
bool lengths_calibrate(tuner *view, const entry *e, double steps);
