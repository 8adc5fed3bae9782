/* The errors of recent runs. The stages of a tuning often ask for the same run, and the model makes it once.
 */
#pragma once

#include "core/tune/budget.h"
#include "core/tune/evaluator.h"

typedef struct run_cache run_cache;

/* NULL when memory runs out; run_cache_free is safe on that. */
run_cache *run_cache_new(const evaluator *e, budget *b);
void run_cache_free(run_cache *cache);

/* One for another evaluator, or NULL. Freeing either frees both. */
run_cache *run_cache_beside(run_cache *cache, const evaluator *e);

/* Gives the error of each attempt, whose `each` is not used. One that wants a residual is always run. */
void run_cache_measure(pooled_error *errors, run_cache *cache, const attempt *attempts, int count);

/* The same for one. */
pooled_error run_cache_error(run_cache *cache, const entry *method, long steps, case_range cases);
