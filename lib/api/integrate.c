/* The public function that runs a scheme on a caller's problem. */
#include "lib/api/given.h"
#include "lib/api/problem.h"
#include "lib/record/tuned.h"

typedef struct {
    double *state;
    const splitopt_problem *problem;
    const char *given;
    int64_t flows;
    int clock; /* the operator that advances it; or -1 */
    double complex now;
    int code; /* of the flow that has failed; later ones are left out */
} integration;

static void apply_flow(void *data, int kind, double complex time) {
    integration *run = data;
    if (kind == run->clock)
        run->now += time;
    if (run->code || kind == run->clock)
        return;
    const splitopt_flow flow = {.letter = FLOW_LETTERS[kind],
                                .time = creal(time),
                                .imaginary_time = cimag(time),
                                .clock = creal(run->now),
                                .imaginary_clock = cimag(run->now)};
    run->code = run->problem->flow(&flow, run->state, run->problem->data);
    run->flows++;
}

/* Lengths that differ by less than this share are the same. */
static const double SAME_LENGTH = 1e-9;

/* A tuning's run is longer than its problem's interval by its horizon, unless the caller has lengthened that.
 */
static double interval_of(const splitopt_problem *p, const json_t *tuning) {
    const bool is_lengthened = fabs(p->t_end - get_real(tuning, "t_end", 0)) < SAME_LENGTH * p->t_end;
    return is_lengthened ? p->t_end : p->t_end * get_real(tuning, "horizon", 1);
}

static bool can_run(const record *r, const splitopt_problem *p, int64_t steps, fault *why) {
    const entry *e = &r->entry;
    if (steps < 1)
        return REFUSE(why, "give --steps or --tolerance, or a tuning's whole result as the scheme");
    if (e->kind != ENTRY_SCHEME || record_lacks_processor(r))
        return REFUSE(why, "give one scheme, with its processor if it needs one");
    if ((e->worker.has_gradients || e->processor.has_gradients) && !p->has_gradient)
        return REFUSE(why, "the scheme has gradients, and the problem has none");
    return true;
}

/* A tuning knows the operators of its problem. */
static bool takes_its_times(const record *r, const splitopt_problem *p, const json_t *options, fault *why) {
    const int clocks = p->is_driven != 0;
    const int operators = r->entry.worker.operators;
    if (record_tuning(r) && clocks && record_clock(r) != operators - 1)
        return REFUSE(why, "the problem is driven, and the tuning was not made for such a one");
    if (operators != clocks + get_int(options, "operators", record_tuning(r) ? operators - clocks : 2))
        return REFUSE(why, "the scheme has %d operators%s; --operators says how many the problem has",
                      operators, clocks ? ", of which the last is the clock" : "");
    if (get_flag(r->facts, "complex") && !get_flag(options, "complex"))
        return REFUSE(why, "the scheme is complex; if the problem takes complex times, add --complex");
    return true;
}

static void blame_function(api_call *call, int code) {
    call->status = SPLITOPT_STOPPED;
    fault_set(&call->why, FAULT_REQUEST, "the problem's function returned %d", code);
}

static void run_scheme(api_call *call, integration *run, const record *r) {
    const int64_t steps = get_integer(call->options, "steps", get_long(record_tuning(r), "steps"));
    const double t_end = interval_of(run->problem, record_tuning(r));
    if (!can_run(r, run->problem, steps, &call->why) ||
        !takes_its_times(r, run->problem, call->options, &call->why))
        return;
    run->clock = run->problem->is_driven ? r->entry.worker.operators - 1 : -1;
    api_leave(call);
    run_visit(&r->entry, t_end / (double)steps, steps, apply_flow, run);
    api_return(call);
    call->answer =
        json_pack("{sIsIsf}", "steps", (json_int_t)steps, "flows", (json_int_t)run->flows, "t_end", t_end);
    if (run->code)
        blame_function(call, run->code);
}

static bool can_adapt(const entry *pair, const splitopt_problem *p, const json_t *options, fault *why) {
    if (has_field(options, "steps"))
        return REFUSE(why, "adaptive steps take no --steps");
    if (p->is_driven)
        return REFUSE(why, "adaptive steps are for problems that are not driven");
    if (pair->kind == ENTRY_SCHEME)
        return REFUSE(why, "--tolerance needs a pair, or a scheme of odd order to pair with its adjoint");
    return p->dimension > 0 || REFUSE(why, "adaptive steps need the problem's dimension");
}

static void run_pair(api_call *call, const integration *run, record *r) {
    const json_t *tuning = record_tuning(r);
    if (adaptive_pairs_with_adjoint(&r->entry))
        entry_pair_with_adjoint(&r->entry);
    if (!can_adapt(&r->entry, run->problem, call->options, &call->why) ||
        !takes_its_times(r, run->problem, call->options, &call->why))
        return;
    const double t_end = interval_of(run->problem, tuning);
    const adaptive_run wanted = {
        .pair = &r->entry,
        .t_end = t_end,
        .first_step = get_real(call->options, "first_step",
                               get_real(tuning, "first_step", ADAPTIVE_FIRST_STEP * t_end)),
        .tolerance = get_real(call->options, "tolerance", get_real(tuning, "tolerance", 0)),
        .most_steps = INFINITY};
    adaptive_tally tally;
    api_leave(call);
    const int code = problem_adapt(&tally, run->state, run->problem, &wanted);
    api_return(call);
    json_int_t flows = 0;
    for (int op = 0; op < MAX_OPERATORS; op++)
        flows += tally.flows[op];
    call->answer = json_pack("{sIsIsIsf}", "steps", (json_int_t)tally.accepted, "rejected",
                             (json_int_t)tally.rejected, "flows", flows, "t_end", tally.t);
    if (code) {
        blame_function(call, code);
    } else if (tally.t < t_end) {
        call->status = SPLITOPT_FALLS_SHORT;
        fault_set(&call->why, FAULT_NEGATIVE,
                  "the step fell to %.2g at t = %.3g without meeting the tolerance", tally.h, tally.t);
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
        if (has_field(call->options, "tolerance") || get_flag(record_tuning(&r), "adaptive"))
            run_pair(call, &run, &r);
        else
            run_scheme(call, &run, &r);
        record_clear(&r);
    }
    json_decref(text);
}

splitopt_status splitopt_integrate(splitopt_result **result, double *state, const splitopt_problem *equation,
                                   const char *given, const char *options) {
    return api_perform(result, options, GROUP_INTEGRATE, integrate, &(integration){state, equation, given});
}
