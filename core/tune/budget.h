/* What a tuning may spend, what it has spent, and the first thing that went wrong.
 *
 * A budget is in runs, in priced flows, in seconds, or in several of these. The clock decides nothing unless
 * there is a deadline, which is why a tuning without one repeats exactly. */
#pragma once

#include <stdint.h>

#include "core/support/fault.h"

typedef struct {
    double (*clock)(void *data);   /* in seconds, from any origin */
    bool (*must_stop)(void *data); /* whether the user has asked for an early end; may be NULL */
    void *data;
} budget_hooks;

/* Runs end when any of these is reached. Each may be infinite. */
typedef struct {
    double runs;
    double cost;    /* of all flows, at the user's prices */
    double seconds; /* from the start */
} budget_limit;

#define NO_LIMIT ((budget_limit){INFINITY, INFINITY, INFINITY})

/* Of some runs together. */
typedef struct {
    double runs, flows, cost;
} workload;

typedef struct {
    budget_hooks hooks;
    double started;
    budget_limit whole;
    budget_limit present; /* that of the stage at work, which leaves a reserve for later ones */
    int64_t runs;
    double cost;

    bool heeds_stop;    /* false while the result is measured, which an early end must still have */
    double longest_run; /* in seconds: a run that promises to take longer is skipped */
    bool has_skipped;   /* some run was, for that reason */

    /* The speed of all the model's copies together. A run takes the first of these even with no flows. */
    double seconds_per_run, seconds_per_flow;
    double recent_seconds; /* fading sums */
    workload recent;

    fault failure;    /* of the model, or of memory. The first one sticks, and ends all runs */
    fault disruption; /* of something else. It ends the tuning early, as the user could */
} budget;

/* Starts the clock. */
void budget_init(budget *b, const budget_hooks *hooks, budget_limit limit);

/* Since the start. */
double budget_seconds(const budget *b);

bool budget_was_stopped(const budget *b);

/* Whether no more run may begin in the present stage. */
bool budget_is_spent(const budget *b);

/* Counts up to so many runs of this cost each, and returns how many. If not one fits, the stage is spent. */
int budget_admit(budget *b, int runs, double cost);

double budget_seconds_for(const budget *b, workload work);

/* How many more times the present stage has room for this work. */
double budget_room(const budget *b, workload work);

/* Each narrows the present stage, and returns the limit that it had, which the caller puts back. The first
 * keeps a share of what is left, and the second all but some work. */
budget_limit budget_take_share(budget *b, double share);
budget_limit budget_keep_back(budget *b, workload work);

void budget_note_speed(budget *b, workload work, double seconds);
void budget_forget_speed(budget *b);

/* Keeps the fault unless there was an earlier one, and is false. */
bool budget_fail(budget *b, const fault *why);
bool budget_fail_for_memory(budget *b);

void budget_disrupt(budget *b, const fault *why);

static inline workload workload_times(workload work, double multiple) {
    return (workload){multiple * work.runs, multiple * work.flows, multiple * work.cost};
}

static inline workload workload_sum(workload a, workload b) {
    return (workload){a.runs + b.runs, a.flows + b.flows, a.cost + b.cost};
}
