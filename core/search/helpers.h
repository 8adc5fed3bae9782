/* Which smaller classes a search solves on the side. */
#pragma once

#include "core/search/plan.h"

/* For a plan with one target. */
void helpers_add(search_plan *plan);

/* Whether there are more spare parameters than terms in the leading error, which can then likely vanish. */
bool problem_is_oversized(const problem *p);
