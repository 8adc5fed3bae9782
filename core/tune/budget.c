#include "core/tune/budget.h"

#include <math.h>

/* Of the whole time. A run cannot be stopped halfway, and any answer takes a few dozen. */
static const double LONGEST_RUN_SHARE = 0.1;

/* The speed is an average over about so many seconds of runs, since a machine's load changes. */
static const double SPEED_MEMORY = 2;

/* Keeps the number of runs that fit in a time finite while the speed is unknown. */
static const double SHORTEST_RUN = 1e-9;

void budget_init(budget *b, const budget_hooks *hooks, double seconds, int64_t runs) {
    *b = (budget){.hooks = *hooks, .heeds_stop = true, .longest_run = LONGEST_RUN_SHARE * seconds};
    b->started = budget_clock(b);
    b->whole = (budget_limit){.runs = runs, .deadline = b->started + seconds};
    b->present = b->whole;
}

double budget_clock(const budget *b) {
    return b->hooks.clock(b->hooks.data);
}

double budget_whole_seconds(const budget *b) {
    return b->whole.deadline - b->started;
}

bool budget_was_stopped(const budget *b) {
    return b->hooks.must_stop && b->hooks.must_stop(b->hooks.data);
}

bool budget_is_spent(const budget *b) {
    if (b->failure.kind || b->runs >= b->present.runs || budget_clock(b) >= b->present.deadline)
        return true;
    return b->heeds_stop && budget_was_stopped(b);
}

double budget_runs_left(const budget *b, double flows) {
    const double by_count = (double)(b->present.runs - b->runs);
    const double by_time =
        (b->present.deadline - budget_clock(b)) / (flows * b->seconds_per_flow + SHORTEST_RUN);
    return fmax(0, fmin(by_count, by_time));
}

void budget_note_speed(budget *b, double flows, double seconds) {
    const double kept = exp(-seconds / SPEED_MEMORY);
    b->recent_seconds = kept * b->recent_seconds + seconds;
    b->recent_flows = kept * b->recent_flows + flows;
    b->seconds_per_flow = b->recent_seconds / b->recent_flows;
}

void budget_forget_speed(budget *b) {
    b->recent_seconds = 0;
    b->recent_flows = 0;
}

bool budget_fail(budget *b, const fault *why) {
    if (!b->failure.kind)
        b->failure = *why;
    return false;
}

bool budget_fail_for_memory(budget *b) {
    return budget_fail(b, &(fault){FAULT_SYSTEM, "out of memory"});
}
