/* Gauss-Newton on the true error, along the order conditions, with differences for derivatives. */
#pragma once

#include "clients/tune/tuner.h"

/* Enters the best that it reaches from a judged contender, within about so many runs. It stops once the cases
 * for choosing no longer gain, so that it does not learn the errors of the others by heart. */
void descent_run(tuner *t, contender *start, double runs);
