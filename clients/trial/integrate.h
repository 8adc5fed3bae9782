/* Integrating an equation with a scheme or a pair, and measuring the errors. */
#pragma once

#include "core/scheme/run.h"
#include "lib/base/json.h"
#include "lib/models/equation.h"

/* No run takes more steps. */
#define MAX_TRIAL_STEPS 1e7

/* The whole number of steps that comes closest to t_end. */
static inline double trial_steps(double h, double t_end) {
    return fmax(1, round(t_end / h));
}

/* One row of an error table, with orders observed against `previous`, the row for 2h, unless that is NULL.
 * For a pair, the averaged error is that of its combination of higher order. An error that is not finite is
 * null. */
json_t *integrate_fixed(equation *e, const entry *method, const prices *price, double h, double t_end,
                        const json_t *previous);

/* Adaptive steps with a pair. The worker's result is kept. */
json_t *integrate_adaptive(equation *e, const adaptive_run *run, const prices *price, fault *why);
