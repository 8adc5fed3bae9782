#include "clients/testbed/testbed.h"

#include <stdlib.h>
#include <uv.h>

#include "base/system.h"
#include "clients/testbed/references.h"
#include "core/scheme/table.h"

static const double DEFAULT_ACCURACY = 1e-6, DEFAULT_PATIENCE = 600, LEAST_PATIENCE = 5;

/* The equations of our own have any number of cases. */
enum { OWN_CASES = 96, CACHED_FLOWS = 1024, FLOW_TEXT_SIZE = 2 * DOUBLE_TEXT_SIZE + 8 };

/* Printing a number takes longer than many a model's flow, and each step has the same ones. */
struct line_cache {
    double complex t;
    int kind, length;
    char text[FLOW_TEXT_SIZE];
};

double testbed_clock(void) {
    return (double)uv_hrtime() * 1e-9;
}

bool testbed_init(testbed *t, const source *s, const json_t *options, fault *why) {
    *t =
        (testbed){.cases = get_int(options, "cases", s->command ? 1 : OWN_CASES),
                  .accuracy = get_real(options, "accuracy", DEFAULT_ACCURACY),
                  .forward_only = get_real(options, "min_real_part", -1) >= 0,
                  .has_gradient = s->command ? get_flag(options, "model_gradient") : s->type.gradient != NULL,
                  .run_limit = INT64_MAX,
                  .deadline = INFINITY};
    if (!prices_init(&t->price, get_text(options, "cost", NULL), why))
        return false;
    if (t->price.of[0] + t->price.of[1] == 0)
        return REFUSE(why, "with this --cost, a step is free");
    t->references = must_have(calloc((size_t)t->cases, sizeof *t->references));
    char **arguments = source_arguments(s, options);
    const double patience = fmax(LEAST_PATIENCE, get_real(options, "time", 2 * DEFAULT_PATIENCE) / 2);
    t->model = model_start(arguments, get_int(options, "threads", available_cores()),
                           get_real(options, "model_timeout", patience), why);
    for (char **argument = arguments; *argument; argument++)
        free(*argument);
    free(arguments);
    return t->model != NULL;
}

void testbed_clear(testbed *t) {
    model_stop(t->model);
    for (int k = 0; t->references && k < t->cases; k++)
        free(t->references[k]);
    free(t->references);
    *t = (testbed){0};
}

bool testbed_is_spent(const testbed *t) {
    return t->failure.kind || t->runs >= t->run_limit || testbed_clock() >= t->deadline ||
           (t->heeds_signal && model_was_interrupted());
}

static int model_kind(const testbed *t, int kind) {
    return t->exchanged && kind != GRADIENT_FLOW ? !kind : kind;
}

void run_line_add(void *line, int kind, double complex t) {
    run_line *l = line;
    uint64_t bits;
    memcpy(&bits, &t, sizeof bits);
    l->cache = l->cache ? l->cache : must_have(calloc(CACHED_FLOWS, sizeof *l->cache));
    struct line_cache *known = &l->cache[(bits * 0x9e3779b97f4a7c15U >> 40) % CACHED_FLOWS];
    if (!known->length || known->t != t || known->kind != kind) {
        *known = (struct line_cache){t, kind};
        known->length =
            snprintf(known->text, sizeof known->text, cimag(t) != 0 ? " %c %.17g%+.17gj" : " %c %.17g",
                     FLOW_LETTERS[model_kind(l->testbed, kind)], creal(t), cimag(t));
    }
    if (l->length + FLOW_TEXT_SIZE > l->room)
        l->text = must_have(realloc(l->text, l->room = 2 * l->room + 16 * FLOW_TEXT_SIZE));
    memcpy(l->text + l->length, known->text, (size_t)known->length);
    l->length += (size_t)known->length;
    memcpy(l->text + l->length, "\n", 2);
    l->flows++;
}

void run_line_of(run_line *line, const testbed *t, const entry *method, long steps) {
    line->testbed = t;
    line->length = 0;
    line->flows = 0;
    run_visit(method, 1 / (double)steps, steps, run_line_add, line);
}

void run_line_clear(run_line *line) {
    free(line->text);
    free(line->cache);
    *line = (run_line){0};
}

/* What the two kinds of work share. */
typedef struct {
    testbed *t;
    char prefix[16];
    double flows;
} dispatch;

static bool dispatch_line(dispatch *d, const char *pieces[2], const run_line *line, int index) {
    if (testbed_is_spent(d->t))
        return false;
    snprintf(d->prefix, sizeof d->prefix, "%d", index);
    pieces[0] = d->prefix;
    pieces[1] = line->text;
    d->flows += (double)line->flows;
    d->t->runs++;
    return true;
}

/* Also measures the speed of all copies together. A copy's first answer includes its start, and says nothing.
 */
static void dispatch_all(dispatch *d, const model_work *work) {
    static const double memory_in_seconds = 2;
    testbed *t = d->t;
    const double start = testbed_clock(), before = (double)t->runs;
    const int ready = model_ready_copies(t->model);
    if (t->failure.kind || !model_run(t->model, work, &t->failure) || !d->flows ||
        model_ready_copies(t->model) > ready)
        return;
    const double seconds = testbed_clock() - start, kept = exp(-seconds / memory_in_seconds);
    t->recent_seconds =
        kept * t->recent_seconds + seconds * fmin(1, ((double)t->runs - before) / model_copies(t->model));
    t->recent_flows = kept * t->recent_flows + d->flows;
    t->seconds_per_flow = t->recent_seconds / t->recent_flows;
}

typedef struct {
    dispatch base;
    double *answers;
    const run_line *const *lines;
    const int *cases;
    int count, sent;
} sending;

static bool next_to_send(void *data, const char *pieces[2], int *ticket) {
    sending *s = data;
    *ticket = s->sent;
    return s->sent < s->count && dispatch_line(&s->base, pieces, s->lines[s->sent], s->cases[s->sent]) &&
           ++s->sent;
}

static void take_answer(void *data, int ticket, const double *numbers) {
    const sending *s = data;
    const size_t length = (size_t)model_length(s->base.t->model);
    if (s->answers)
        memcpy(s->answers + ticket * length, numbers, sizeof *numbers * length);
}

bool testbed_send(testbed *t, double *answers, const run_line *const *lines, const int *cases, int count) {
    sending s = {{t}, answers, lines, cases, count};
    dispatch_all(&s.base, &(model_work){next_to_send, take_answer, &s});
    return s.sent == count && !t->failure.kind;
}

double testbed_distance(const testbed *t, const double *u, const double *v) {
    const int length = model_length(t->model);
    double sum = 0;
    for (int i = 0; i < length; i++)
        sum += (u[i] - v[i]) * (u[i] - v[i]);
    const double distance = sum == 0 ? 0 : sqrt(sum) / norm(v, length);
    return isfinite(distance) ? distance : INFINITY;
}

int testbed_residual_size(const testbed *t, case_range cases) {
    return (int)fmin((double)cases.count * model_length(t->model), MAX_RESIDUAL);
}

typedef struct {
    dispatch base;
    attempt *attempts;
    int count, most_cases, at, next_case;
    int *answered;
    double *sizes; /* of the references, squared and summed */
    run_line line;
} trying;

static bool next_to_try(void *data, const char *pieces[2], int *ticket) {
    trying *w = data;
    if (w->at == w->count)
        return false;
    const attempt *a = &w->attempts[w->at];
    if (!w->next_case || w->next_case == a->cases.count - a->finer_cases)
        run_line_of(&w->line, w->base.t, a->method, w->next_case ? testbed_finer(a->steps) : a->steps);
    if (!dispatch_line(&w->base, pieces, &w->line, a->cases.first + w->next_case))
        return false;
    *ticket = w->at * w->most_cases + w->next_case;
    w->next_case = (w->next_case + 1) % a->cases.count;
    w->at += !w->next_case;
    return true;
}

/* Too long a residual is folded onto itself with random signs, which keeps inner products nearly as they are
 * (Charikar, Chen and Farach-Colton, ICALP 2002). */
static void take_error(void *data, int ticket, const double *numbers) {
    trying *w = data;
    const testbed *t = w->base.t;
    const int index = ticket / w->most_cases, own = ticket % w->most_cases, length = model_length(t->model);
    attempt *a = &w->attempts[index];
    const double *reference = t->references[a->cases.first + own];
    const double weight = own < a->cases.count - a->finer_cases ? 1 : 1 / FINER_SHARE;
    for (int i = 0; i < length; i++) {
        const double difference = weight * (numbers[i] - reference[i]);
        const uint64_t place = (uint64_t)own * length + i, mixed = (place ^ place >> 7) * 0xbf58476d1ce4e5b9U;
        a->error += difference * difference;
        if (a->residual)
            a->residual[place % MAX_RESIDUAL] +=
                (mixed ^ mixed >> 31) * 0x94d049bb133111ebU >> 63 ? difference : -difference;
    }
    w->sizes[index] += dot(reference, reference, length);
    w->answered[index]++;
}

void testbed_try(testbed *t, attempt *attempts, int count) {
    trying w = {{t},
                attempts,
                count,
                1,
                .answered = must_have(calloc((size_t)count + 1, sizeof(int))),
                .sizes = must_have(calloc((size_t)count + 1, sizeof(double)))};
    bool prepared = true;
    for (attempt *a = attempts; a < attempts + count; a++) {
        prepared = prepared && references_prepare(t, a->cases);
        w.most_cases = max_int(w.most_cases, a->cases.count);
        a->error = 0;
        if (a->residual)
            memset(a->residual, 0, sizeof *a->residual * testbed_residual_size(t, a->cases));
    }
    if (prepared)
        dispatch_all(&w.base, &(model_work){next_to_try, take_error, &w});
    for (int k = 0; k < count; k++) {
        attempt *a = &attempts[k];
        const double scale = w.sizes[k] > 0 ? 1 / sqrt(w.sizes[k]) : 1, error = sqrt(a->error) * scale;
        a->error = w.answered[k] < a->cases.count ? NAN : isfinite(error) ? error : INFINITY;
        for (int i = 0; a->residual && i < testbed_residual_size(t, a->cases); i++)
            a->residual[i] *= scale;
    }
    run_line_clear(&w.line);
    free(w.answered);
    free(w.sizes);
}

static void count_flow(void *data, int kind, double complex t) {
    ((double *)data)[kind]++;
}

/* From the second step on, each costs the same. */
double testbed_cost(const testbed *t, const entry *method, long steps) {
    double flows[2][FLOW_KINDS] = {{0}}, cost = 0;
    for (int k = 0; k < 2; k++)
        run_visit(method, 1, k + 1, count_flow, flows[k]);
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        cost += t->price.of[model_kind(t, kind)] *
                (flows[0][kind] + (double)(steps - 1) * (flows[1][kind] - flows[0][kind]));
    return cost;
}

double testbed_steps_for(const testbed *t, const entry *method, double cost) {
    const double first = testbed_cost(t, method, 1);
    return fmin(1 + fmax(cost - first, 0) / (testbed_cost(t, method, 2) - first),
                MAX_RUN_FLOWS / method->worker.flows);
}
