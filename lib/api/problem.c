#include "lib/api/problem.h"

#include <stdlib.h>

#include "lib/testbed/settings.h"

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

static int invariant_count(const splitopt_problem *p) {
    return p->invariant_count ? p->invariant_count : 1;
}

static bool check_for_energy(const splitopt_problem *p, run_measure measure, fault *why) {
    if (!p->invariants && !p->run)
        return REFUSE(why, "--measure %s needs the problem's function invariants", measure_names[measure]);
    if (p->invariant_count < 0 || p->invariant_count > MAX_ANSWER_LENGTH)
        return REFUSE(why, "the problem's invariant_count must be from 0 to %d", MAX_ANSWER_LENGTH);
    return !p->references || REFUSE(why, "--measure %s needs no references", measure_names[measure]);
}

/* The tuning gets one more operator than the caller has. */
static bool add_clock(problem_runner *r, json_t *options, fault *why) {
    if (has_field(options, "clock"))
        return REFUSE(why,
                      "--clock is for a problem that keeps its own; the library keeps that of a driven one");
    r->clock = get_int(options, "operators", 2);
    if (r->clock == MAX_OPERATORS)
        return REFUSE(why, "a driven problem may have %d operators, since its clock is one more",
                      MAX_OPERATORS - 1);
    set_integer(options, "operators", r->clock + 1);
    set_text(options, "clock", (const char[]){OPERATOR_LETTERS[r->clock], '\0'});
    return true;
}

bool problem_runner_init(problem_runner *r, const splitopt_problem *problem, api_call *call) {
    const run_measure measure = get_measure(call->options);
    *r = (problem_runner){.problem = problem, .call = call, .clock = -1};
    if (!problem_check(problem, &call->why) || !check_for_tuning(problem, &call->why))
        return false;
    if (problem->is_driven && !add_clock(r, call->options, &call->why))
        return false;
    if (measure == MEASURE_STATE)
        return true;
    if (!check_for_energy(problem, measure, &call->why))
        return false;
    if (problem->invariants)
        r->invariants = must_have(calloc((size_t)invariant_count(problem), sizeof *r->invariants));
    return true;
}

void problem_runner_clear(problem_runner *r) {
    free(r->letters);
    free(r->times);
    free(r->answers);
    free(r->invariants);
}

/* The four lists of numbers share one block. */
static void take_flows(problem_runner *r, const flow_list *flows) {
    const size_t room = flows->room + 1;
    r->letters = must_have(realloc(r->letters, room));
    r->times = must_have(realloc(r->times, sizeof(double) * 4 * room));
    r->imaginary_times = r->times + room;
    r->clocks = r->times + 2 * room;
    r->imaginary_clocks = r->times + 3 * room;

    const double t_end = r->problem->t_end;
    double complex now = 0;
    r->flow_count = 0;
    r->is_complex = false;
    for (size_t i = 0; i < flows->count; i++) {
        const double complex time =
            flows->times[i] * (flows->letters[i] == 'G' ? t_end * t_end * t_end : t_end);
        r->is_complex |= cimag(time) != 0;
        if (flows->letters[i] - 'A' == r->clock) {
            now += time;
            continue;
        }
        const size_t k = r->flow_count++;
        r->letters[k] = flows->letters[i];
        r->times[k] = creal(time);
        r->imaginary_times[k] = cimag(time);
        r->clocks[k] = creal(now);
        r->imaginary_clocks[k] = cimag(now);
    }
    r->letters[r->flow_count] = '\0';
}

/* On a single case. Returns what the first function to fail has returned, or 0. */
static int run_flow_by_flow(const splitopt_problem *p, const splitopt_run *run) {
    const double *start = p->starts + (size_t)run->cases[0] * p->dimension;
    double *state = memcpy(run->answers, start, sizeof *start * p->dimension);
    int code = 0;
    for (size_t i = 0; !code && i < run->flow_count; i++) {
        const splitopt_flow flow = {.letter = run->letters[i],
                                    .time = run->times[i],
                                    .imaginary_time = run->imaginary_times ? run->imaginary_times[i] : 0,
                                    .clock = run->clocks ? run->clocks[i] : 0,
                                    .imaginary_clock = run->imaginary_clocks ? run->imaginary_clocks[i] : 0};
        code = p->flow(&flow, state, p->data);
    }
    return code;
}

static bool blame_function(problem_runner *r, int case_number, int code, fault *why) {
    r->call->status = SPLITOPT_STOPPED;
    return REFUSE(why, "on case %d, the problem's function returned %d", case_number, code);
}

/* Returns what the function invariants has returned, or 0. */
static int pass_on_answer(problem_runner *r, const run_queue *queue, const double *state) {
    const splitopt_problem *p = r->problem;
    if (!r->invariants) {
        queue->take(queue->context, state, p->dimension);
        return 0;
    }
    api_leave(r->call);
    const int code = p->invariants(state, r->invariants, p->data);
    api_return(r->call);
    if (!code)
        queue->take(queue->context, r->invariants, invariant_count(p));
    return code;
}

static bool work(void *data, const run_queue *queue, fault *why) {
    problem_runner *r = data;
    const splitopt_problem *p = r->problem;
    run_request request;
    while (queue->next(queue->context, &request)) {
        if (request.has_new_flows)
            take_flows(r, request.flows);
        r->answers = must_have(realloc(r->answers, sizeof(double) * request.case_count * p->dimension));
        const splitopt_run run = {.flow_count = r->flow_count,
                                  .letters = r->letters,
                                  .times = r->times,
                                  .imaginary_times = r->is_complex ? r->imaginary_times : NULL,
                                  .case_count = request.case_count,
                                  .cases = request.cases,
                                  .answers = r->answers,
                                  .clocks = p->is_driven ? r->clocks : NULL,
                                  .imaginary_clocks =
                                      p->is_driven && r->is_complex ? r->imaginary_clocks : NULL};
        api_leave(r->call);
        int code = p->run ? p->run(&run, p->data) : run_flow_by_flow(p, &run);
        api_return(r->call);
        for (int k = 0; !code && k < request.case_count; k++)
            code = pass_on_answer(r, queue, r->answers + (size_t)k * p->dimension);
        if (code)
            return blame_function(r, request.cases[0], code, why);
    }
    return true;
}

typedef struct {
    const splitopt_problem *problem;
    double *states[ADAPTIVE_STATES];
    int code;
} held_states;

static bool held_flow(void *data, int state, int op, double complex t) {
    held_states *held = data;
    const splitopt_flow flow = {.letter = FLOW_LETTERS[op], .time = creal(t), .imaginary_time = cimag(t)};
    held->code = held->problem->flow(&flow, held->states[state], held->problem->data);
    return !held->code;
}

static void held_copy(void *data, int to, int from) {
    const held_states *held = data;
    memcpy(held->states[to], held->states[from], sizeof(double) * held->problem->dimension);
}

static double held_distance(void *data) {
    const held_states *held = data;
    double sum = 0;
    for (int i = 0; i < held->problem->dimension; i++)
        sum += pow(held->states[WORKERS_STATE][i] - held->states[PARTNERS_STATE][i], 2);
    return sqrt(sum);
}

int problem_adapt(adaptive_tally *tally, double *state, const splitopt_problem *problem,
                  const adaptive_run *run) {
    double *room = must_have(calloc(2 * (size_t)problem->dimension, sizeof *room));
    held_states held = {
        .problem = problem,
        .states = {
            [PRESENT_STATE] = state, [WORKERS_STATE] = room, [PARTNERS_STATE] = room + problem->dimension}};
    adaptive_integrate(
        tally, run,
        &(adaptive_states){.flow = held_flow, .copy = held_copy, .distance = held_distance, .data = &held});
    free(room);
    return held.code;
}

static bool adapt(void *data, double *answer, adaptive_tally *tally, const adaptive_run *run, int case_number,
                  fault *why) {
    problem_runner *r = data;
    const splitopt_problem *p = r->problem;
    adaptive_run timed = *run;
    timed.t_end *= p->t_end;
    timed.first_step *= p->t_end;
    memcpy(answer, p->starts + (size_t)case_number * p->dimension, sizeof *answer * p->dimension);
    api_leave(r->call);
    const int code = problem_adapt(tally, answer, p, &timed);
    api_return(r->call);
    tally->t = tally->t < timed.t_end ? 0 : run->t_end;
    return !code || blame_function(r, case_number, code, why);
}

run_source problem_source(problem_runner *r) {
    const splitopt_problem *p = r->problem;
    return (run_source){.cases = p->cases,
                        .has_gradient = p->has_gradient,
                        .widest = p->run ? max_int(p->cases_at_once, 1) : 1,
                        .copies = 1,
                        .more_digits = "Compute in double precision",
                        .work = work,
                        .adapt = p->flow && p->starts ? adapt : NULL,
                        .data = r};
}
