/* What a descent leaves behind: the scheme that it has reached, and further starts with more freedom. */
#pragma once

#include "core/tune/tuner.h"

/* An iteration must lower the cost by this share, or it counts as a stall. */
#define WORTHWHILE 0.004

/* Brief runs do not show the drift of an invariant, which sets in at long steps. So a descent on them keeps
 * to this share of the steps that its start needs. */
#define WITHOUT_DRIFT 0.8

/* Adds and judges the best of a descent, if that is better than its start. One that has settled ended before
 * its runs did. */
void offspring_add(tuner *t, candidate *start, const candidate *best, bool has_settled);
