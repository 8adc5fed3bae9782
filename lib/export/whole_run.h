/* All flows of a tuned run, as the user's own program must make them: with any processor, with flows of one
 * operator merged, and with A and B spelt out as sweeps where the equation has more parts than the scheme has
 * operators.
 *
 * Each step after the first adds the same flows. So N steps are the head, N - 1 times the body, and the tail.
 */
#pragma once

#include "core/scheme/run.h"

typedef struct {
    int part;         /* from 0; a gradient has the number after the last part's */
    double complex x; /* in units of the step size, or for a gradient of its cube */
} part_flow;

typedef struct {
    int parts;
    int body, tail, count; /* where those begin among the flows, and where they end */
    part_flow *flows;
} whole_run;

/* An operator that commutes with all others needs one flow for the whole run, if its steps are known. If they
 * are 0, it gets one for each step. */
void whole_run_init(whole_run *run, const entry *method, int parts, long steps);
void whole_run_clear(whole_run *run);

typedef void part_visitor(void *data, part_flow flow);

/* All flows of so many steps, in their order. */
void whole_run_visit(const whole_run *run, long steps, part_visitor *visit, void *data);
