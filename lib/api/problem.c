#include "lib/api/problem.h"

#include <stdlib.h>

bool problem_check(const splitopt_problem *p, fault *why) {
    if (!p || p->size < sizeof *p)
        return REFUSE(why, "the problem is NULL, or was not set up with SPLITOPT_PROBLEM_INIT");
    if (!(p->t_end > 0 && isfinite(p->t_end)))
        return REFUSE(why, "the problem's t_end must be positive and finite");
    return true;
}

static bool check_for_tuning(const splitopt_problem *p, fault *why) {
    if (p->dimension < 1 || p->dimension > MAX_ANSWER_LENGTH)
        return REFUSE(why, "the problem's dimension must be from 1 to %d, not %d", MAX_ANSWER_LENGTH,
                      p->dimension);
    if (p->cases < 1 || p->cases > MAX_CASES)
        return REFUSE(why, "the problem must have from 1 to %d cases, not %d", MAX_CASES, p->cases);
    if (!p->run && !(p->flow && p->starts))
        return REFUSE(why, "the problem needs either starts and a function flow, or a function run");
    if (p->cases_at_once < 0)
        return REFUSE(why, "the problem's cases_at_once is negative");
    for (size_t i = 0; p->references && i < (size_t)p->cases * p->dimension; i++)
        if (!isfinite(p->references[i]))
            return REFUSE(why, "the reference of case %zu has a number that is not finite", i / p->dimension);
    return true;
}

bool problem_runner_init(problem_runner *r, const splitopt_problem *problem, api_call *call) {
    *r = (problem_runner){.problem = problem, .call = call};
    return problem_check(problem, &call->why) && check_for_tuning(problem, &call->why);
}

void problem_runner_clear(problem_runner *r) {
    free(r->times);
    free(r->imaginary_times);
    free(r->answers);
}

static void take_times(problem_runner *r, const flow_list *flows) {
    const double t_end = r->problem->t_end;
    r->times = must_have(realloc(r->times, sizeof(double) * flows->room));
    r->imaginary_times = must_have(realloc(r->imaginary_times, sizeof(double) * flows->room));
    r->is_complex = false;
    for (size_t i = 0; i < flows->count; i++) {
        const double unit = flows->letters[i] == 'G' ? t_end * t_end * t_end : t_end;
        r->times[i] = creal(flows->times[i]) * unit;
        r->imaginary_times[i] = cimag(flows->times[i]) * unit;
        r->is_complex |= r->imaginary_times[i] != 0;
    }
}

/* On a single case. Returns what the first function to fail has returned, or 0. */
static int run_flow_by_flow(const splitopt_problem *p, const splitopt_run *run) {
    const double *start = p->starts + (size_t)run->cases[0] * p->dimension;
    double *state = memcpy(run->answers, start, sizeof *start * p->dimension);
    int code = 0;
    for (size_t i = 0; !code && i < run->flow_count; i++) {
        const splitopt_flow flow = {.letter = run->letters[i],
                                    .time = run->times[i],
                                    .imaginary_time = run->imaginary_times ? run->imaginary_times[i] : 0};
        code = p->flow(&flow, state, p->data);
    }
    return code;
}

static bool work(void *data, const run_queue *queue, fault *why) {
    problem_runner *r = data;
    const splitopt_problem *p = r->problem;
    run_request request;
    while (queue->next(queue->context, &request)) {
        if (request.has_new_flows)
            take_times(r, request.flows);
        r->answers = must_have(realloc(r->answers, sizeof(double) * request.case_count * p->dimension));
        const splitopt_run run = {.flow_count = request.flows->count,
                                  .letters = request.flows->letters,
                                  .times = r->times,
                                  .imaginary_times = r->is_complex ? r->imaginary_times : NULL,
                                  .case_count = request.case_count,
                                  .cases = request.cases,
                                  .answers = r->answers};
        api_leave(r->call);
        const int code = p->run ? p->run(&run, p->data) : run_flow_by_flow(p, &run);
        api_return(r->call);
        if (code) {
            r->call->status = SPLITOPT_STOPPED;
            return REFUSE(why, "on case %d, the problem's function returned %d", request.cases[0], code);
        }
        for (int k = 0; k < request.case_count; k++)
            queue->take(queue->context, request.ticket, r->answers + (size_t)k * p->dimension, p->dimension);
    }
    return true;
}

run_source problem_source(problem_runner *r) {
    const splitopt_problem *p = r->problem;
    return (run_source){.cases = p->cases,
                        .has_gradient = p->has_gradient,
                        .widest = p->run ? max_int(p->cases_at_once, 1) : 1,
                        .copies = 1,
                        .more_digits = "Compute in double precision",
                        .work = work,
                        .data = r};
}
