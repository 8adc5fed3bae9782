#include "lib/testbed/testbed.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/testbed/attempts.h"
#include "lib/testbed/dispatch.h"
#include "lib/testbed/references.h"

enum { FIRST_ROOM = 256 };

/* At this accuracy, a good scheme has about as many flows as Strang's has where its error is a percent. They
 * grow with the digits by about this order. */
static const double USUAL_ACCURACY = 1e-6, USUAL_ORDER = 7;

/* The schemes that are good for an energy are shorter. */
static const double USUAL_ORDER_OF_ENERGY = 4;

/* The error of the state grows with this power of the time, or less. It is 1 for an oscillator and 2 for an
 * orbit whose energy drifts. */
static const double ERROR_GROWTH = 1.5;

/* An invariant has blown up if it changes this many times as much as with Strang's scheme. A residual of
 * proposals.h that is this large says the same. */
static const double BLOWN_UP = 1000, ALL_REJECTED = 0.9;

/* Beyond so many laps, the start of a case matters more than its ends. */
enum { MOST_LAPS = 8 };

/* Where the error is absolute, no answer counts as smaller than so many times the accuracy. */
static const double LEAST_SIZE = 30;

void testbed_init(testbed *t, const run_source *source, budget *b, const testbed_settings *settings) {
    *t = (testbed){.source = *source,
                   .budget = b,
                   .settings = *settings,
                   .letters = FLOW_LETTERS,
                   .free_cases = 1,
                   .length = 1,
                   .flow_order = INFINITY};
    t->references = must_have(calloc((size_t)source->cases, sizeof *t->references));
}

static void free_references(testbed *t) {
    for (int k = 0; k < t->source.cases; k++)
        free(t->references[k]);
    free(t->references);
}

void testbed_clear(testbed *t) {
    while (t->next) {
        testbed *other = t->next;
        t->next = other->next;
        if (other->references != t->references)
            free_references(other);
        free(other);
    }
    free_references(t);
    flow_list_clear(&t->kept.witness);
    *t = (testbed){0};
}

static int kind_in_model(const testbed *t, int kind) {
    return t->letters[kind] - 'A';
}

void testbed_add_flow(flow_list *flows, const testbed *t, int kind, double complex time) {
    if (flows->count == flows->room) {
        flows->room = 2 * flows->room + FIRST_ROOM;
        flows->letters = must_have(realloc(flows->letters, flows->room + 1));
        flows->times = must_have(realloc(flows->times, sizeof *flows->times * flows->room));
    }
    flows->letters[flows->count] = t->letters[kind];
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
    testbed_add_steps(flows, t, method, t->length / (double)steps, steps);
}

void flow_list_clear(flow_list *flows) {
    free(flows->letters);
    free(flows->times);
    *flows = (flow_list){0};
}

double *testbed_new_answers(const testbed *t, int count) {
    return must_have(calloc((size_t)count * t->answer_length, sizeof(double)));
}

double testbed_size(const testbed *t, const double *answer) {
    return larger(norm(answer, t->answer_length),
                  t->settings.is_absolute ? LEAST_SIZE * t->settings.accuracy : 0);
}

double testbed_distance(const testbed *t, const double *u, const double *v) {
    double sum = 0;
    for (int i = 0; i < t->answer_length; i++)
        sum += (u[i] - v[i]) * (u[i] - v[i]);
    const double distance = sum == 0 ? 0 : sqrt(sum) / testbed_size(t, v);
    return isfinite(distance) ? distance : INFINITY;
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
    if (!request->case_count || !dispatch_admit(&p->dispatch, request))
        return false;
    p->sent += request->case_count;
    return true;
}

static void keep_answer(void *context, const double *numbers, int length) {
    plain_runs *p = context;
    p->dispatch.testbed->answer_length = length;
    if (p->answers)
        memcpy(p->answers + (size_t)p->answered * length, numbers, sizeof *numbers * length);
    p->answered++;
}

bool testbed_run(testbed *t, double *answers, const flow_list *flows, const int *cases, int count) {
    plain_runs p = {.dispatch = {t}, .flows = flows, .cases = cases, .count = count, .answers = answers};
    dispatch_work_off(&p.dispatch, &(run_queue){next_plain_run, keep_answer, &p});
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

/* A sign that looks random, from two rounds of SplitMix64's finalizer. */
static double sign_of_place(uint64_t place) {
    const uint64_t mixed = (place ^ place >> 7) * 0xbf58476d1ce4e5b9U;
    return (mixed ^ mixed >> 31) * 0x94d049bb133111ebU >> 63 ? 1 : -1;
}

void testbed_fold(double *folded, int size, uint64_t place, double number) {
    folded[place % (uint64_t)size] += sign_of_place(place) * number;
}

static void evaluate(void *data, const attempt *attempts, int count) {
    attempts_run(data, attempts, count);
}

static void prepare(void *data, case_range cases) {
    references_prepare(data, cases);
}

/* Whatever part of the state's error grows with the time does so at least in proportion. */
static double flows_for_splitting(const testbed *t) {
    const double strangs = testbed_strang_flows(t) * (double)t->strang_steps * t->length;
    if (t->settings.measure != MEASURE_STATE)
        return strangs * pow(fmax(t->strang_change / t->settings.accuracy, 1), 1 / USUAL_ORDER_OF_ENERGY);
    return strangs * pow(t->length * USUAL_ACCURACY / testbed_relative_accuracy(t), 1 / USUAL_ORDER);
}

double testbed_flows_for_inexactness(const testbed *t) {
    if (t->flow_error == 0)
        return 0;
    const double excess = t->length * t->flow_error / testbed_relative_accuracy(t);
    return testbed_strang_flows(t) * (double)t->strang_steps * t->length * pow(excess, 1 / t->flow_order);
}

double testbed_typical_flows(const testbed *t) {
    return fmin(fmax(flows_for_splitting(t), testbed_flows_for_inexactness(t)), testbed_most_flows(t));
}

/* An invariant has no scale of its own, since any constant may be added to it. */
static double largest_error(const testbed *t) {
    if (t->settings.measure == MEASURE_INVARIANT)
        return fmax(t->first_norm, BLOWN_UP * fmax(t->strang_change, t->settings.accuracy));
    if (t->settings.measure == MEASURE_ACCEPTANCE)
        return ALL_REJECTED;
    return t->settings.is_absolute ? t->first_norm : 1;
}

/* The state's references are those of the new length, and an invariant's are the same for any. */
static const evaluator *resize(void *data, run_size size) {
    testbed *real = data;
    testbed *t = memcpy(must_have(malloc(sizeof *t)), real, sizeof *t);
    real->next = t;
    t->length *= size.share;
    t->evaluator.size = size;
    t->evaluator.answer_length *= size.laps;
    t->evaluator.data = t;
    if (t->settings.measure == MEASURE_STATE) {
        t->references = must_have(calloc((size_t)t->source.cases, sizeof *t->references));
        t->reference_steps = 0;
        t->kept = (kept_references){0};
        t->supplied = 0;
        t->settings.accuracy *= pow(fmin(size.share, 1), ERROR_GROWTH);
    }
    return &t->evaluator;
}

evaluator testbed_evaluator(testbed *t) {
    const testbed_settings *s = &t->settings;
    const bool is_limited_by_flows = testbed_flows_for_inexactness(t) > flows_for_splitting(t);
    const bool has_other_laps = s->measure == MEASURE_INVARIANT || s->jitter > 0;
    t->evaluator = (evaluator){.measure = s->measure,
                               .operators = s->operators,
                               .cases = t->source.cases,
                               .answer_length = t->answer_length,
                               .free_cases = t->free_cases,
                               .width = isfinite(t->budget->whole.seconds) ? t->source.copies : 1,
                               .shared_kicks = s->measure == MEASURE_ACCEPTANCE ? t->kicks : 0,
                               .largest_error = largest_error(t),
                               .most_flows = testbed_most_flows(t),
                               .highest_order = is_limited_by_flows ? t->flow_order : INFINITY,
                               .typical_flows = testbed_typical_flows(t),
                               .horizon = s->horizon,
                               .size = share_of_run(1),
                               .most_laps = has_other_laps ? MOST_LAPS : 1,
                               .resized = resize,
                               .prepare = prepare,
                               .evaluate = evaluate,
                               .data = t};
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        t->evaluator.price.of[kind] = s->price.of[kind_in_model(t, kind)];
    return t->evaluator;
}
