/* Plain starts for the fit of an energy error, where cheap kernels of order 2 with a processor do best. The
 * LEM says little about those, so no search would find them. */
#pragma once

#include "core/tune/tuner.h"

/* Gives a real symmetric scheme a small processor, and leaves it the order 2. A descent then
 * shapes it. False if the scheme is of another kind, or has a processor. */
bool seeds_add_processor(entry *e, run_measure measure);

/* If the user has named a class of order 2, adds a scheme of it that is near a row of Strang's steps. */
void seeds_add_for_class(tuner *t);
