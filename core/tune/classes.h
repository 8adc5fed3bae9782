/* Which class to search next: the one that the user has named, or else a neighbour of the class of one of our
 * own schemes that has done well. */
#pragma once

#include "core/tune/tuner.h"

/* Fills in the class, any start, the steps and the metric's degree. False if no class is left. */
bool classes_next(class_search *next, tuner *t);

/* The steps at which a scheme of this shape would beat the best so far. */
long classes_target_steps(const tuner *t, const entry *e);
