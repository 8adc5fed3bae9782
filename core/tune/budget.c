#include "core/tune/budget.h"

#include <math.h>

/* Of the whole time. A run cannot be stopped halfway, and any answer takes a few dozen. */
static const double LONGEST_RUN_SHARE = 0.1;

/* The speed is an average over about so many seconds of runs, since a machine's load changes. A slow model's
 * is over so many runs. */
static const double SPEED_MEMORY = 2, SPEED_MEMORY_IN_RUNS = 30;

/* Keeps the number of runs that fit in a time finite while the speed is unknown. */
static const double SHORTEST_RUN = 1e-9;

void budget_init(budget *b, const budget_hooks *hooks, budget_limit limit) {
    *b = (budget){.hooks = *hooks,
                  .started = hooks->clock(hooks->data),
                  .whole = limit,
                  .present = limit,
                  .heeds_stop = true,
                  .longest_run = LONGEST_RUN_SHARE * limit.seconds};
}

double budget_seconds(const budget *b) {
    return b->hooks.clock(b->hooks.data) - b->started;
}

bool budget_was_stopped(const budget *b) {
    return b->disruption.kind || (b->hooks.must_stop && b->hooks.must_stop(b->hooks.data));
}

bool budget_is_spent(const budget *b) {
    const budget_limit *limit = &b->present;
    if (b->failure.kind || (double)b->runs + 1 > limit->runs || b->cost >= limit->cost ||
        budget_seconds(b) >= limit->seconds)
        return true;
    return b->heeds_stop && budget_was_stopped(b);
}

int budget_admit(budget *b, int runs, double cost) {
    if (budget_is_spent(b))
        return 0;
    const double room = fmin(b->present.runs - (double)b->runs, (b->present.cost - b->cost) / cost);
    const int admitted = (int)fmin(runs, room);
    if (!admitted)
        b->present.cost = b->cost;
    b->runs += admitted;
    b->cost += admitted * cost;
    return admitted;
}

double budget_seconds_for(const budget *b, workload work) {
    return work.runs * fmax(b->seconds_per_run, SHORTEST_RUN) + work.flows * b->seconds_per_flow;
}

double budget_room(const budget *b, workload work) {
    const double by_runs = (b->present.runs - (double)b->runs) / work.runs;
    const double by_cost = (b->present.cost - b->cost) / work.cost;
    const double by_time = (b->present.seconds - budget_seconds(b)) / budget_seconds_for(b, work);
    return fmax(0, fmin(by_runs, fmin(by_cost, by_time)));
}

static double share_of_rest(double spent, double limit, double share) {
    return spent < limit ? spent + share * (limit - spent) : limit;
}

budget_limit budget_take_share(budget *b, double share) {
    const budget_limit outer = b->present;
    b->present = (budget_limit){.runs = share_of_rest((double)b->runs, outer.runs, share),
                                .cost = share_of_rest(b->cost, outer.cost, share),
                                .seconds = share_of_rest(budget_seconds(b), outer.seconds, share)};
    return outer;
}

budget_limit budget_keep_back(budget *b, workload work) {
    const budget_limit outer = b->present;
    b->present = (budget_limit){.runs = outer.runs - work.runs,
                                .cost = outer.cost - work.cost,
                                .seconds = outer.seconds - budget_seconds_for(b, work)};
    return outer;
}

/* The quickest run so far stands for one with no flows. */
void budget_note_speed(budget *b, workload work, double seconds) {
    const double per_run = seconds / work.runs;
    b->seconds_per_run = b->recent.runs > 0 ? fmin(b->seconds_per_run, per_run) : per_run;
    const double kept = exp(-fmin(seconds / SPEED_MEMORY, work.runs / SPEED_MEMORY_IN_RUNS));
    b->recent_seconds = kept * b->recent_seconds + seconds;
    b->recent = workload_sum(workload_times(b->recent, kept), work);
    b->seconds_per_flow = fmax(0, b->recent_seconds - b->recent.runs * b->seconds_per_run) / b->recent.flows;
}

void budget_forget_speed(budget *b) {
    b->recent_seconds = 0;
    b->recent = (workload){0};
}

bool budget_fail(budget *b, const fault *why) {
    if (!b->failure.kind)
        b->failure = *why;
    return false;
}

bool budget_fail_for_memory(budget *b) {
    return budget_fail(b, &(fault){FAULT_SYSTEM, "out of memory"});
}

void budget_disrupt(budget *b, const fault *why) {
    if (!b->disruption.kind)
        b->disruption = *why;
}
