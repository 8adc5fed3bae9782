#include "lib/testbed/testbed.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/testbed/references.h"

enum { FIRST_ROOM = 256 };

/* At this accuracy, a good scheme has about as many flows as Strang's has where its error is a percent. They
 * grow with the digits by about this order. */
static const double USUAL_ACCURACY = 1e-6, USUAL_ORDER = 7;

void testbed_init(testbed *t, const run_source *source, budget *b, const testbed_settings *settings) {
    *t = (testbed){
        .source = *source, .budget = b, .settings = *settings, .free_cases = 1, .flow_order = INFINITY};
    t->references = must_have(calloc((size_t)source->cases, sizeof *t->references));
}

void testbed_clear(testbed *t) {
    for (int k = 0; k < t->source.cases; k++)
        free(t->references[k]);
    free(t->references);
    flow_list_clear(&t->kept.witness);
    *t = (testbed){0};
}

static int kind_in_model(const testbed *t, int kind) {
    return t->exchanged && kind < 2 ? 1 - kind : kind;
}

void testbed_add_flow(flow_list *flows, const testbed *t, int kind, double complex time) {
    if (flows->count == flows->room) {
        flows->room = 2 * flows->room + FIRST_ROOM;
        flows->letters = must_have(realloc(flows->letters, flows->room + 1));
        flows->times = must_have(realloc(flows->times, sizeof *flows->times * flows->room));
    }
    flows->letters[flows->count] = FLOW_LETTERS[kind_in_model(t, kind)];
    flows->times[flows->count] = time;
    flows->cost += t->settings.price.of[kind_in_model(t, kind)];
    flows->count++;
    flows->letters[flows->count] = '\0';
}

typedef struct {
    flow_list *flows;
    const testbed *testbed;
} list_builder;

static void add_visited_flow(void *data, int kind, double complex time) {
    const list_builder *builder = data;
    testbed_add_flow(builder->flows, builder->testbed, kind, time);
}

void testbed_add_steps(flow_list *flows, const testbed *t, const entry *method, double h, long steps) {
    run_visit(method, h, steps, add_visited_flow, &(list_builder){flows, t});
}

void testbed_list_flows(flow_list *flows, const testbed *t, const entry *method, long steps) {
    flows->count = 0;
    flows->cost = 0;
    testbed_add_steps(flows, t, method, 1 / (double)steps, steps);
}

void flow_list_clear(flow_list *flows) {
    free(flows->letters);
    free(flows->times);
    *flows = (flow_list){0};
}

double *testbed_new_answers(const testbed *t, int count) {
    return must_have(calloc((size_t)count * t->answer_length, sizeof(double)));
}

double testbed_distance(const testbed *t, const double *u, const double *v) {
    double sum = 0;
    for (int i = 0; i < t->answer_length; i++)
        sum += (u[i] - v[i]) * (u[i] - v[i]);
    const double distance = sum == 0 ? 0 : sqrt(sum) / norm(v, t->answer_length);
    return isfinite(distance) ? distance : INFINITY;
}

/* What has been handed to the source in one call. */
typedef struct {
    testbed *testbed;
    int requests;
    workload work; /* with the cases that a vectorized source could have had for free */
} dispatch;

/* Cuts the request's cases down to those that the source and the budget take, and counts them. False for
 * none. */
static bool admit(dispatch *d, run_request *request) {
    const testbed *t = d->testbed;
    const int wanted = min_int(request->case_count, t->source.widest);
    request->case_count = budget_admit(t->budget, wanted, request->flows->cost);
    if (!request->case_count)
        return false;
    const workload one = {.runs = 1, .flows = (double)request->flows->count, .cost = request->flows->cost};
    d->requests++;
    d->work = workload_sum(d->work, workload_times(one, max_int(request->case_count, t->free_cases)));
    return true;
}

static int ready_copies(const run_source *source) {
    return source->ready_copies ? source->ready_copies(source->data) : source->copies;
}

/* Also measures the speed. A first answer includes the model's start, and says nothing of that. */
static void work_off(dispatch *d, const run_queue *queue) {
    testbed *t = d->testbed;
    if (t->budget->failure.kind)
        return;
    const double start = budget_seconds(t->budget);
    const int ready_before = t->answer_length ? ready_copies(&t->source) : 0;
    fault why;
    if (!t->source.work(t->source.data, queue, &why)) {
        budget_fail(t->budget, &why);
    } else if (d->requests && ready_copies(&t->source) == ready_before) {
        const double busy_share = fmin(1, (double)d->requests / t->source.copies);
        budget_note_speed(t->budget, d->work, busy_share * (budget_seconds(t->budget) - start));
    }
}

/* One list of flows, whose answers are kept as they are. */
typedef struct {
    dispatch dispatch;
    const flow_list *flows;
    const int *cases;
    int count, sent, answered;
    double *answers;
} plain_runs;

static bool next_plain_run(void *context, run_request *request) {
    plain_runs *p = context;
    *request = (run_request){.flows = p->flows,
                             .has_new_flows = !p->sent,
                             .cases = p->cases + p->sent,
                             .case_count = p->count - p->sent};
    if (!request->case_count || !admit(&p->dispatch, request))
        return false;
    p->sent += request->case_count;
    return true;
}

static void keep_answer(void *context, int ticket, const double *numbers, int length) {
    plain_runs *p = context;
    p->dispatch.testbed->answer_length = length;
    if (p->answers)
        memcpy(p->answers + (size_t)p->answered * length, numbers, sizeof *numbers * length);
    p->answered++;
}

bool testbed_run(testbed *t, double *answers, const flow_list *flows, const int *cases, int count) {
    plain_runs p = {.dispatch = {t}, .flows = flows, .cases = cases, .count = count, .answers = answers};
    work_off(&p.dispatch, &(run_queue){next_plain_run, keep_answer, &p});
    return p.answered == count && !t->budget->failure.kind;
}

bool testbed_run_steps(testbed *t, double *answers, const entry *method, long steps, const int *cases,
                       int count) {
    flow_list flows = {0};
    testbed_list_flows(&flows, t, method, steps);
    const bool ran = testbed_run(t, answers, &flows, cases, count);
    flow_list_clear(&flows);
    return ran;
}

/* Attempts, whose answers are compared with the references. */
typedef struct {
    dispatch dispatch;
    const attempt *attempts;
    int *answered; /* how many cases of each */
    int count;
    int next_attempt, next_case;
    flow_list flows;
    int *cases; /* of the latest request */
} compared_runs;

static bool promises_to_take_too_long(const testbed *t, const flow_list *flows) {
    const int runs_at_once = t->source.copies * t->free_cases;
    const workload one = {.runs = 1, .flows = (double)flows->count};
    return budget_seconds_for(t->budget, one) * runs_at_once > t->budget->longest_run;
}

/* Lists the flows of the next attempt that is not too long. False if none is left. */
static bool begin_attempt(compared_runs *c) {
    const testbed *t = c->dispatch.testbed;
    for (; c->next_attempt < c->count; c->next_attempt++) {
        const attempt *a = &c->attempts[c->next_attempt];
        testbed_list_flows(&c->flows, t, a->method, a->steps);
        if (!promises_to_take_too_long(t, &c->flows))
            return true;
        t->budget->has_skipped = true;
    }
    return false;
}

static bool next_compared_run(void *context, run_request *request) {
    compared_runs *c = context;
    if (!c->next_case && !begin_attempt(c))
        return false;
    const attempt *a = &c->attempts[c->next_attempt];
    *request = (run_request){.flows = &c->flows,
                             .has_new_flows = !c->next_case,
                             .cases = c->cases,
                             .case_count = a->cases.count - c->next_case,
                             .ticket = c->next_attempt};
    if (!admit(&c->dispatch, request))
        return false;

    for (int k = 0; k < request->case_count; k++)
        c->cases[k] = a->cases.first + c->next_case + k;
    c->next_case += request->case_count;
    if (c->next_case == a->cases.count) {
        c->next_case = 0;
        c->next_attempt++;
    }
    return true;
}

/* A sign that looks random, from two rounds of SplitMix64's finalizer. */
static double sign_of_place(uint64_t place) {
    const uint64_t mixed = (place ^ place >> 7) * 0xbf58476d1ce4e5b9U;
    return (mixed ^ mixed >> 31) * 0x94d049bb133111ebU >> 63 ? 1 : -1;
}

void testbed_fold(double *folded, int size, uint64_t place, double number) {
    folded[place % (uint64_t)size] += sign_of_place(place) * number;
}

static void compare_answer(void *context, int ticket, const double *numbers, int length) {
    compared_runs *c = context;
    const attempt *a = &c->attempts[ticket];
    const int own = c->answered[ticket];
    const double *reference = c->dispatch.testbed->references[a->cases.first + own];
    double sum = 0;
    for (int i = 0; i < length; i++) {
        const double difference = numbers[i] - reference[i];
        sum += difference * difference;
        if (a->residual)
            testbed_fold(a->residual, MAX_RESIDUAL, (uint64_t)own * length + i, difference);
    }
    a->each[own] = (case_error){.error = isfinite(sum) ? sum : INFINITY,
                                .exact_answer = dot(reference, reference, length)};
    c->answered[ticket]++;
}

static int residual_size(const testbed *t, const attempt *a) {
    return a->residual ? evaluator_residual_size(&(evaluator){.answer_length = t->answer_length}, a->cases)
                       : 0;
}

static void prepare_attempt(const attempt *a, const testbed *t) {
    for (int k = 0; k < a->cases.count; k++)
        a->each[k] = (case_error){.error = NAN};
    for (int i = 0; i < residual_size(t, a); i++)
        a->residual[i] = 0;
}

static void scale_residual(const attempt *a, const testbed *t) {
    double sum = 0;
    for (int k = 0; k < a->cases.count; k++)
        sum += a->each[k].exact_answer;
    for (int i = 0; sum > 0 && i < residual_size(t, a); i++)
        a->residual[i] /= sqrt(sum);
}

static void evaluate(void *data, const attempt *attempts, int count) {
    testbed *t = data;
    compared_runs c = {.dispatch = {t}, .attempts = attempts, .count = count};
    c.answered = must_have(calloc((size_t)count + 1, sizeof *c.answered));
    c.cases = must_have(calloc((size_t)min_int(t->source.widest, t->source.cases), sizeof *c.cases));
    bool has_references = true;
    for (const attempt *a = attempts; a < attempts + count; a++) {
        has_references = has_references && references_prepare(t, a->cases);
        prepare_attempt(a, t);
    }
    if (has_references)
        work_off(&c.dispatch, &(run_queue){next_compared_run, compare_answer, &c});
    for (int k = 0; k < count; k++)
        scale_residual(&attempts[k], t);
    flow_list_clear(&c.flows);
    free(c.answered);
    free(c.cases);
}

static void prepare(void *data, case_range cases) {
    references_prepare(data, cases);
}

static double flows_for_splitting(const testbed *t) {
    return 2 * (double)t->strang_steps * pow(USUAL_ACCURACY / t->settings.accuracy, 1 / USUAL_ORDER);
}

double testbed_flows_for_inexactness(const testbed *t) {
    if (t->flow_error == 0)
        return 0;
    return 2 * (double)t->strang_steps * pow(t->flow_error / t->settings.accuracy, 1 / t->flow_order);
}

double testbed_typical_flows(const testbed *t) {
    return fmin(fmax(flows_for_splitting(t), testbed_flows_for_inexactness(t)), MAX_RUN_FLOWS);
}

evaluator testbed_evaluator(testbed *t) {
    const bool is_limited_by_flows = testbed_flows_for_inexactness(t) > flows_for_splitting(t);
    evaluator e = {.cases = t->source.cases,
                   .answer_length = t->answer_length,
                   .free_cases = t->free_cases,
                   .width = isfinite(t->budget->whole.seconds) ? t->source.copies : 1,
                   .highest_order = is_limited_by_flows ? t->flow_order : INFINITY,
                   .typical_flows = testbed_typical_flows(t),
                   .prepare = prepare,
                   .evaluate = evaluate,
                   .data = t};
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        e.price.of[kind] = t->settings.price.of[kind_in_model(t, kind)];
    return e;
}
