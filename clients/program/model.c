#include "clients/program/model.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "clients/program/copy.h"
#include "clients/program/lines.h"
#include "clients/program/threads.h"
#include "lib/base/clock.h"
#include "lib/base/system.h"

/* An answer may take half of the tuning's time, within these seconds. */
static const double LEAST_PATIENCE = 5, UNTIMED_PATIENCE = 600;

/* The equations of our own have any number of cases. An energy needs many more than the state. */
enum { OWN_CASES = 96, OWN_NOISY_CASES = 1200 };

/* No number needs more characters, so a longer line has no end. */
enum { MAX_NUMBER_TEXT = 64 };

/* Silence and signals are looked for this often. */
enum { LOOK_MS = 100 };

/* Answers are passed on in the order of their requests. While one is awaited, each copy may get this far
 * ahead. */
enum { LEAD_PER_COPY = 8 };

/* A copy with the run that it is working on. */
typedef struct {
    copy copy;
    char *line; /* NULL while it is idle */
    size_t line_length, sent;
    char *answer;
    size_t received;
    int case_number;
    double **awaited; /* its answer's place in the window */
    double asked_at;
    bool has_answered;
} worker;

struct model {
    run_source source;
    const chosen_equation *chosen;
    threaded_runs *threads; /* in place of the copies, for an equation that allows it; else NULL */
    equation held;          /* for adaptive runs of an equation of our own; it is opened for the first */
    double patience;        /* each answer must come within so many seconds */
    int length;             /* of an answer; 0 before the first */
    double *numbers;
    run_line line;
    double **window; /* a ring of answers, each NULL until it has come */
    size_t requests, passed_on;
    int count;
    worker workers[];
};

static model *volatile running;
static atomic_bool interrupted;

static void on_signal(int number) {
    if (interrupted) {
        for (int k = 0; running && k < running->count; k++)
            kill(-running->workers[k].copy.process, SIGKILL);
        signal(number, SIG_DFL);
        raise(number);
    }
    interrupted = true;
}

void model_catch_signals(void) {
    signal(SIGPIPE, SIG_IGN);
    catch_stop_signals(on_signal, false);
}

bool model_was_interrupted(void *unused) {
    return interrupted;
}

static size_t window_size(const model *m) {
    return (size_t)m->source.copies * LEAD_PER_COPY;
}

void model_stop(model *m) {
    if (!m)
        return;
    for (worker *w = m->workers; w < m->workers + m->count; w++)
        copy_close_pipe(&w->copy, COPY_INPUT);
    /* Once one copy has used up the time of grace, the others have had theirs too. */
    int grace = GRACE_MS;
    for (worker *w = m->workers; w < m->workers + m->count; w++) {
        siginfo_t end;
        if (!copy_has_ended(&w->copy, &end, grace))
            grace = 0;
        kill(-w->copy.process, SIGKILL);
    }
    running = NULL;
    for (worker *w = m->workers; w < m->workers + m->count; w++) {
        copy_reap(&w->copy);
        free(w->line);
        free(w->answer);
    }
    for (size_t k = 0; k < window_size(m); k++)
        free(m->window[k]);
    threads_close(m->threads);
    if (m->held.type)
        equation_close(&m->held);
    free(m->window);
    free(m->numbers);
    run_line_clear(&m->line);
    free(m);
}

static bool send_more(worker *w, fault *why) {
    const ssize_t size = write(w->copy.pipes[COPY_INPUT], w->line + w->sent, w->line_length - w->sent);
    if (size < 0)
        return errno == EAGAIN || copy_blame_end(&w->copy, w->case_number, why);
    w->sent += (size_t)size;
    return true;
}

/* Gives an idle copy the next run, if there is one. False if the copy fails. */
static bool hand_out(model *m, worker *w, const run_queue *queue, fault *why) {
    run_request request;
    if (w->line || m->requests - m->passed_on == window_size(m) || !queue->next(queue->context, &request))
        return true;
    if (request.has_new_flows)
        run_line_write(&m->line, request.flows);
    w->case_number = request.cases[0];
    w->line = format_text("%d%s", w->case_number, m->line.text);
    w->line_length = strlen(w->line);
    w->sent = 0;
    w->asked_at = monotonic_seconds();
    w->awaited = &m->window[m->requests % window_size(m)];
    m->requests++;
    return send_more(w, why);
}

/* `newline` ends the copy's answer. False with what the model did wrong. */
static bool accept_answer(model *m, worker *w, char *newline, fault *why) {
    *newline = '\0';
    const int length = answer_read(m->numbers, w->answer, why);
    if (!length)
        return false;
    if (m->length && length != m->length)
        return REFUSE(why, "printed %d numbers, after %d before", length, m->length);
    if (w->sent < w->line_length || newline + 1 < w->answer + w->received)
        return REFUSE(why, "printed more lines than it read; all numbers of a run belong on one");
    m->length = length;
    const size_t size = sizeof *m->numbers * length;
    *w->awaited = memcpy(must_have(malloc(size)), m->numbers, size);
    free(w->line);
    w->line = NULL;
    w->received = 0;
    w->has_answered = true;
    return true;
}

static bool receive(model *m, worker *w, fault *why) {
    w->answer = must_have(realloc(w->answer, w->received + READ_SIZE));
    const ssize_t size = read(w->copy.pipes[COPY_OUTPUT], w->answer + w->received, READ_SIZE);
    if (size <= 0)
        return (size < 0 && errno == EAGAIN) || copy_blame_end(&w->copy, w->case_number, why);
    char *newline = memchr(w->answer + w->received, '\n', (size_t)size);
    w->received += (size_t)size;
    const bool is_sound = newline ? accept_answer(m, w, newline, why)
                                  : w->received < (size_t)MAX_ANSWER_LENGTH * MAX_NUMBER_TEXT ||
                                        REFUSE(why, "prints a line without end");
    return is_sound || copy_blame(&w->copy, w->case_number, why);
}

static void pass_on_answers(model *m, const run_queue *queue) {
    for (; m->passed_on < m->requests; m->passed_on++) {
        double **next = &m->window[m->passed_on % window_size(m)];
        if (!*next)
            return;
        queue->take(queue->context, *next, m->length);
        free(*next);
        *next = NULL;
    }
}

static bool blame_slowness(const model *m, fault *why) {
    return REFUSE(why,
                  "one run of the equation takes more than %.3g s. Shorten --t-end, allow a larger error, or "
                  "raise --time or --model-timeout",
                  m->patience);
}

static bool blame_silence(const model *m, worker *w, fault *why) {
    if (m->source.is_ours)
        return blame_slowness(m, why);
    fault_set(
        why, FAULT_REQUEST,
        "gave no answer within %.3g s. It must flush its output after each line; if it is just slow, raise "
        "--model-timeout",
        m->patience);
    return copy_blame(&w->copy, w->case_number, why);
}

static void watch(struct pollfd events[COPY_STREAMS], const worker *w) {
    const int *pipes = w->copy.pipes;
    const bool is_sending = w->line && w->sent < w->line_length;
    events[COPY_INPUT] = (struct pollfd){.fd = is_sending ? pipes[COPY_INPUT] : -1, .events = POLLOUT};
    events[COPY_OUTPUT] = (struct pollfd){.fd = w->line ? pipes[COPY_OUTPUT] : -1, .events = POLLIN};
    events[COPY_ERRORS] = (struct pollfd){.fd = pipes[COPY_ERRORS], .events = POLLIN};
}

static bool attend(model *m, worker *w, const struct pollfd events[COPY_STREAMS], fault *why) {
    if (events[COPY_ERRORS].revents)
        copy_read_last_words(&w->copy);
    if (events[COPY_INPUT].revents && !send_more(w, why))
        return false;
    if (events[COPY_OUTPUT].revents && !receive(m, w, why))
        return false;
    if (!w->line)
        return true;
    if (interrupted && !m->length)
        return FAIL(why, FAULT_NEGATIVE, "interrupted before the model's first answer");
    return monotonic_seconds() - w->asked_at < m->patience || blame_silence(m, w, why);
}

static bool work(void *data, const run_queue *queue, fault *why) {
    model *m = data;
    struct pollfd events[m->count][COPY_STREAMS];
    for (;;) {
        for (int k = 0; k < m->count; k++) {
            if (!hand_out(m, &m->workers[k], queue, why))
                return false;
            watch(events[k], &m->workers[k]);
        }
        if (m->passed_on == m->requests)
            return true;
        poll(events[0], (nfds_t)m->count * COPY_STREAMS, LOOK_MS);
        for (int k = 0; k < m->count; k++)
            if (!attend(m, &m->workers[k], events[k], why))
                return false;
        pass_on_answers(m, queue);
    }
}

static bool work_on_threads(void *data, const run_queue *queue, fault *why) {
    const model *m = data;
    return threads_work(m->threads, queue, why) || (!*why->message && blame_slowness(m, why));
}

static bool adapt(void *data, double *answer, adaptive_tally *tally, const adaptive_run *run, int case_number,
                  fault *why) {
    model *m = data;
    const double t_end = m->chosen->t_end;
    if (!m->held.type)
        equation_open(&m->held, &m->chosen->type, 2);
    equation_stepper stepper;
    const adaptive_states states = equation_stepper_init(&stepper, &m->held);
    equation_case(&m->held, case_number, stepper.states[PRESENT_STATE]);
    adaptive_run timed = *run;
    timed.t_end *= t_end;
    timed.first_step *= t_end;
    tally->t = adaptive_integrate(tally, &timed, &states) ? run->t_end : 0;
    threads_answer(answer, &m->held, stepper.states[PRESENT_STATE], MEASURE_STATE);
    equation_stepper_clear(&stepper);
    *why = m->held.failure;
    return !why->kind;
}

static int ready_copies(const void *data) {
    const model *m = data;
    int ready = 0;
    for (int k = 0; k < m->count; k++)
        ready += m->workers[k].has_answered;
    return ready;
}

run_source model_source(model *m) {
    return m->source;
}

static model *model_new(const chosen_equation *chosen, const json_t *options) {
    const bool is_ours = !chosen->command;
    const int copies =
        chosen->type.copies ? chosen->type.copies : get_int(options, "threads", available_cores());
    model *m = must_have(calloc(1, sizeof *m + sizeof(worker) * copies));
    const int own_cases = get_measure(options) == MEASURE_STATE ? OWN_CASES : OWN_NOISY_CASES;
    m->chosen = chosen;
    m->source = (run_source){.cases = get_int(options, "cases", is_ours ? own_cases : 1),
                             .has_gradient = is_ours ? chosen->type.gradient != NULL
                                                     : get_flag(options, "model_gradient"),
                             .widest = 1,
                             .copies = copies,
                             .is_ours = is_ours,
                             .more_digits = is_ours ? NULL : "Have it print 17 digits",
                             .work = work,
                             .adapt = is_ours ? adapt : NULL,
                             .ready_copies = ready_copies,
                             .data = m};
    if (chosen->type.cases)
        m->source.cases = min_int(get_int(options, "cases", MAX_CASES), chosen->type.cases);
    const double usual_patience = has_field(options, "time")
                                      ? fmax(LEAST_PATIENCE, get_real(options, "time", 0) / 2)
                                      : UNTIMED_PATIENCE;
    m->patience = get_real(options, "model_timeout", usual_patience);
    m->numbers = must_have(malloc(sizeof *m->numbers * MAX_ANSWER_LENGTH));
    m->window = must_have(calloc(window_size(m), sizeof *m->window));
    return m;
}

static bool launch_copies(model *m, const json_t *arguments, fault *why) {
    const size_t count = json_array_size(arguments);
    char *words[count + 1];
    for (size_t k = 0; k <= count; k++)
        words[k] = (char *)json_string_value(json_array_get(arguments, k));
    for (; m->count < m->source.copies; m->count++) {
        const int error = copy_launch(&m->workers[m->count].copy, words);
        if (error)
            return FAIL(why, FAULT_SYSTEM, "cannot start the model: %s", strerror(error));
    }
    return true;
}

static model *start_threads(const chosen_equation *chosen, const json_t *options) {
    model *m = model_new(chosen, options);
    m->threads = threads_open(&(thread_settings){.type = &chosen->type,
                                                 .operators = get_int(options, "operators", 2),
                                                 .measure = get_measure(options),
                                                 .t_end = chosen->t_end,
                                                 .patience = m->patience,
                                                 .was_interrupted = model_was_interrupted});
    m->source.work = work_on_threads;
    m->source.ready_copies = NULL;
    model_catch_signals();
    return m;
}

model *model_start(chosen_equation *chosen, const json_t *options, fault *why) {
    if (chosen->type.copies)
        return start_threads(chosen, options);
    json_t *arguments = chosen_arguments(chosen, options, why);
    if (!arguments)
        return NULL;
    model *m = model_new(chosen, options);
    running = m;
    model_catch_signals();
    /* There is a copy for each core already. */
    setenv("OMP_NUM_THREADS", "1", 0);
    if (!launch_copies(m, arguments, why)) {
        model_stop(m);
        m = NULL;
    }
    json_decref(arguments);
    return m;
}
