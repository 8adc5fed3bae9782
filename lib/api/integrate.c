/* The public function that runs a scheme on a caller's problem. */
#include "lib/api/given.h"
#include "lib/api/problem.h"
#include "lib/record/tuned.h"

typedef struct {
    double *state;
    const splitopt_problem *problem;
    const char *given;
    int64_t flows;
    int code; /* of the flow that has failed; later ones are left out */
} integration;

static void apply_flow(void *data, int kind, double complex time) {
    integration *run = data;
    if (run->code)
        return;
    const splitopt_flow flow = {
        .letter = FLOW_LETTERS[kind], .time = creal(time), .imaginary_time = cimag(time)};
    run->code = run->problem->flow(&flow, run->state, run->problem->data);
    run->flows++;
}

static bool can_run(const record *r, const splitopt_problem *p, int64_t steps, fault *why) {
    const entry *e = &r->entry;
    if (steps < 1)
        return REFUSE(why, "give --steps, or a tuning's whole result as the scheme");
    if (e->kind != ENTRY_SCHEME || record_lacks_processor(r))
        return REFUSE(why, "give one scheme, with its processor if it needs one");
    if ((e->worker.has_gradients || e->processor.has_gradients) && !p->has_gradient)
        return REFUSE(why, "the scheme has gradients, and the problem has none");
    return true;
}

static bool takes_its_times(const record *r, const json_t *options, fault *why) {
    if (r->entry.worker.operators != get_int(options, "operators", 2))
        return REFUSE(why, "the scheme has %d operators; --operators says how many the problem has",
                      r->entry.worker.operators);
    if (get_flag(r->facts, "complex") && !get_flag(options, "complex"))
        return REFUSE(why, "the scheme is complex; if the problem takes complex times, add --complex");
    return true;
}

static void run_scheme(api_call *call, integration *run, const record *r) {
    const int64_t steps = get_integer(call->options, "steps", get_long(record_tuning(r), "steps"));
    if (!can_run(r, run->problem, steps, &call->why) || !takes_its_times(r, call->options, &call->why))
        return;
    api_leave(call);
    run_visit(&r->entry, run->problem->t_end / (double)steps, steps, apply_flow, run);
    api_return(call);
    call->answer = json_pack("{sIsI}", "steps", (json_int_t)steps, "flows", (json_int_t)run->flows);
    if (run->code) {
        call->status = SPLITOPT_STOPPED;
        fault_set(&call->why, FAULT_REQUEST, "the problem's function returned %d", run->code);
    }
}

static void integrate(api_call *call, const void *arguments) {
    integration run = *(const integration *)arguments;
    if (!problem_check(run.problem, &call->why))
        return;
    if (!run.state || !run.given || !run.problem->flow) {
        fault_set(&call->why, FAULT_REQUEST, "the state, the scheme or the problem's function flow is NULL");
        return;
    }
    record r;
    json_t *text = json_string_nocheck(run.given);
    if (given_option(&r, call, text)) {
        run_scheme(call, &run, &r);
        record_clear(&r);
    }
    json_decref(text);
}

splitopt_status splitopt_integrate(splitopt_result **result, double *state, const splitopt_problem *equation,
                                   const char *given, const char *options) {
    return api_perform(result, options, GROUP_INTEGRATE, integrate, &(integration){state, equation, given});
}
