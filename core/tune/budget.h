/* What a tuning may spend, what it has spent, and the first thing that went wrong.
 *
 * A budget is in runs, in seconds, or in both. The clock decides nothing unless there is a deadline, which is
 * why a tuning with a budget of runs alone repeats exactly. */
#pragma once

#include <stdint.h>

#include "core/support/fault.h"

typedef struct {
    double (*clock)(void *data);   /* in seconds, from any origin */
    bool (*must_stop)(void *data); /* whether the user has asked for an early end; may be NULL */
    void *data;
} budget_hooks;

/* Runs end when either is reached. */
typedef struct {
    int64_t runs;    /* INT64_MAX for no limit */
    double deadline; /* by the clock; infinite for none */
} budget_limit;

typedef struct {
    budget_hooks hooks;
    double started;
    budget_limit whole;
    budget_limit present; /* that of the stage at work, which leaves a reserve for later ones */
    int64_t runs;

    bool heeds_stop;    /* false while the result is measured, which an early end must still have */
    double longest_run; /* in seconds: a run that promises to take longer is skipped */
    bool has_skipped;   /* some run was, for that reason */

    /* The speed of all the model's copies together, and the fading sums that it comes from. */
    double seconds_per_flow;
    double recent_seconds, recent_flows;

    fault failure; /* the first one sticks, and ends all runs */
} budget;

/* Starts the clock. `seconds` may be infinite, and `runs` INT64_MAX. */
void budget_init(budget *b, const budget_hooks *hooks, double seconds, int64_t runs);

double budget_clock(const budget *b);

/* Infinite without a deadline. */
double budget_whole_seconds(const budget *b);

bool budget_was_stopped(const budget *b);

/* Whether no more run may begin in the present stage. */
bool budget_is_spent(const budget *b);

/* How many more runs of so many flows the present stage has room for. */
double budget_runs_left(const budget *b, double flows);

void budget_note_speed(budget *b, double flows, double seconds);
void budget_forget_speed(budget *b);

/* Keeps the fault unless there was an earlier one, and is false. */
bool budget_fail(budget *b, const fault *why);
bool budget_fail_for_memory(budget *b);
