/* A caller's problem as a source of runs. */
#pragma once

#include "lib/api/call.h"
#include "lib/testbed/source.h"

typedef struct {
    const splitopt_problem *problem;
    api_call *call;
    int clock; /* the operator that advances it; or -1 */
    /* The present run's flows but for the clock's, with their times in the problem's own unit. */
    size_t flow_count;
    char *letters;
    double *times, *imaginary_times, *clocks, *imaginary_clocks;
    bool is_complex;
    double *answers;
    double *invariants; /* of one answer; NULL unless the problem's function makes them */
} problem_runner;

/* Checks the fields that every use needs. */
bool problem_check(const splitopt_problem *problem, fault *why);

/* Checks the others. problem_runner_clear is safe either way. If a function of the caller's fails, the call
 * gets the status SPLITOPT_STOPPED. */
bool problem_runner_init(problem_runner *r, const splitopt_problem *problem, api_call *call);
void problem_runner_clear(problem_runner *r);

run_source problem_source(problem_runner *r);

/* Advances a state of the problem's dimension with its function flow. Returns what that has returned if it
 * failed, and else 0. The caller's locale must be in force. */
int problem_adapt(adaptive_tally *tally, double *state, const splitopt_problem *problem,
                  const adaptive_run *run);
