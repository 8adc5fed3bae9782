#include "clients/program/threads.h"

#include <pthread.h>
#include <stdlib.h>

#include "lib/base/clock.h"
#include "lib/models/team.h"
#include "lib/testbed/testbed.h"

/* A state that is too long for an answer is folded to so many numbers, which keeps norms to about 0.5%. */
enum { FOLDED_LENGTH = 1 << 14 };

/* Answers are passed on in the order of their requests. While one is awaited, each thread may get this far
 * ahead. */
enum { LEAD_PER_THREAD = 4 };

/* The clock is read after flows of about so many amplitudes. */
enum { AMPLITUDES_PER_LOOK = 1 << 18 };

typedef struct {
    equation equation;
    double complex *u;
    flow_list flows;
} runner;

typedef struct {
    double *numbers;
    int length; /* 0 until the answer has come */
} answer_place;

struct threaded_runs {
    thread_settings settings;
    int count;
    runner *runners;
    bool has_answered;

    /* The lock guards the queue, and all below. */
    pthread_mutex_t lock;
    pthread_cond_t has_room;
    const run_queue *queue;
    answer_place *window; /* a ring */
    size_t requests, passed_on;
    fault failure;
};

static size_t window_size(const threaded_runs *t) {
    return (size_t)t->count * LEAD_PER_THREAD;
}

threaded_runs *threads_open(const thread_settings *settings) {
    threaded_runs *t = must_have(malloc(sizeof *t));
    *t = (threaded_runs){.settings = *settings,
                         .count = settings->type->copies,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .has_room = PTHREAD_COND_INITIALIZER};
    t->runners = must_have(calloc((size_t)t->count, sizeof *t->runners));
    t->window = must_have(calloc(window_size(t), sizeof *t->window));
    int size = 1;
    for (runner *r = t->runners; r < t->runners + t->count; r++) {
        equation_open(&r->equation, settings->type, settings->operators);
        r->u = equation_state(&r->equation);
        size = r->equation.size;
    }
    for (size_t k = 0; k < window_size(t); k++)
        t->window[k].numbers = must_have(malloc(sizeof(double) * min_int(2 * size, MAX_ANSWER_LENGTH)));
    return t;
}

void threads_close(threaded_runs *t) {
    if (!t)
        return;
    for (runner *r = t->runners; r < t->runners + t->count; r++) {
        equation_free(r->u);
        equation_close(&r->equation);
        flow_list_clear(&r->flows);
    }
    for (size_t k = 0; k < window_size(t); k++)
        free(t->window[k].numbers);
    free(t->window);
    free(t->runners);
    free(t);
}

int threads_answer(double *numbers, equation *e, const double complex *u, run_measure measure) {
    if (2 * e->size <= MAX_ANSWER_LENGTH)
        return equation_answer(e, numbers, u, measure);
    double *whole = (double *)equation_state(e);
    const int length = equation_answer(e, whole, u, measure);
    const int folded_length = min_int(length, FOLDED_LENGTH);
    memset(numbers, 0, sizeof *numbers * folded_length);
    for (int i = 0; i < length; i++)
        testbed_fold(numbers, folded_length, (uint64_t)i, whole[i]);
    equation_free((double complex *)whole);
    return folded_length;
}

static void copy_flows(flow_list *to, const flow_list *from) {
    if (from->count > to->room) {
        to->room = from->count;
        to->letters = must_have(realloc(to->letters, to->room));
        to->times = must_have(realloc(to->times, sizeof *to->times * to->room));
    }
    to->count = from->count;
    for (size_t k = 0; k < from->count; k++) {
        to->letters[k] = from->letters[k];
        to->times[k] = from->times[k];
    }
}

static bool run_flows(const threaded_runs *t, runner *r, bool is_first, fault *why) {
    const thread_settings *s = &t->settings;
    const double deadline = monotonic_seconds() + s->patience;
    const size_t flows_per_look = (size_t)AMPLITUDES_PER_LOOK / (size_t)r->equation.size + 1;
    run_position position = {0};
    for (size_t k = 0; k < r->flows.count; k++) {
        equation_flow(&r->equation, &position, r->flows.letters[k] - 'A', r->flows.times[k] * s->t_end, r->u);
        if (k % flows_per_look)
            continue;
        if (is_first && s->was_interrupted(NULL))
            return FAIL(why, FAULT_NEGATIVE, "interrupted before the model's first answer");
        if (monotonic_seconds() > deadline)
            return REFUSE(why, "%s", "");
    }
    *why = r->equation.failure;
    return !why->kind;
}

static void pass_on_answers(threaded_runs *t) {
    for (; !t->failure.kind && t->passed_on < t->requests; t->passed_on++) {
        answer_place *next = &t->window[t->passed_on % window_size(t)];
        if (!next->length)
            break;
        t->queue->take(t->queue->context, next->numbers, next->length);
        next->length = 0;
        t->has_answered = true;
    }
    pthread_cond_broadcast(&t->has_room);
}

/* With the lock held, which it gives up while it runs. False if there was nothing left to run. */
static bool run_next(threaded_runs *t, runner *r) {
    while (!t->failure.kind && t->requests - t->passed_on == window_size(t))
        pthread_cond_wait(&t->has_room, &t->lock);
    run_request request;
    if (t->failure.kind || !t->queue->next(t->queue->context, &request))
        return false;
    answer_place *place = &t->window[t->requests++ % window_size(t)];
    const int case_number = request.cases[0];
    const bool is_first = !t->has_answered;
    copy_flows(&r->flows, request.flows);
    pthread_mutex_unlock(&t->lock);

    fault why;
    equation_case(&r->equation, case_number, r->u);
    const bool has_run = run_flows(t, r, is_first, &why);
    const int length = has_run ? threads_answer(place->numbers, &r->equation, r->u, t->settings.measure) : 0;

    pthread_mutex_lock(&t->lock);
    place->length = length;
    if (!has_run && !t->failure.kind)
        t->failure = why;
    pass_on_answers(t);
    return true;
}

static void run_all(void *data, int index) {
    threaded_runs *t = data;
    pthread_mutex_lock(&t->lock);
    bool has_run = true;
    while (has_run)
        has_run = run_next(t, &t->runners[index]);
    pthread_mutex_unlock(&t->lock);
}

bool threads_work(threaded_runs *t, const run_queue *queue, fault *why) {
    t->queue = queue;
    team_run(t->count, run_all, t);
    *why = t->failure;
    return !why->kind;
}
