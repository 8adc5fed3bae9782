/* The public function that tunes a caller's problem. */
#include <stdlib.h>

#include "lib/api/given.h"
#include "lib/api/problem.h"
#include "lib/base/clock.h"
#include "lib/export/plot.h"
#include "lib/tuning/tuning.h"

/* Between stages, the caller hears of the progress this often, in seconds. */
static const double REPORT_PERIOD = 0.1;

typedef struct {
    api_call *call;
    problem_runner runner;
    record rivals[MAX_RIVALS];
    int rival_count;
    json_t *earlier;
    tuning tuning;

    splitopt_progress progress; /* its activity belongs to this struct */
    double reported_at;
    bool was_stopped;
} caller_tuning;

static void report(caller_tuning *c) {
    const splitopt_problem *p = c->runner.problem;
    const budget *b = &c->tuning.budget;
    c->reported_at = monotonic_seconds();
    c->progress.seconds = c->reported_at - b->started;
    c->progress.runs = b->runs;
    api_leave(c->call);
    if (p->progress && p->progress(&c->progress, p->data))
        c->was_stopped = true;
    api_return(c->call);
}

static void on_progress(void *data, const tuner_progress *now) {
    caller_tuning *c = data;
    free((char *)c->progress.activity);
    c->progress.activity = format_text("%s", now->activity);
    c->progress.cost = now->cost;
    c->progress.published_cost = now->published_cost;
    report(c);
}

static bool must_stop(void *data) {
    caller_tuning *c = data;
    if (!c->was_stopped && c->runner.problem->progress &&
        monotonic_seconds() - c->reported_at >= REPORT_PERIOD)
        report(c);
    return c->was_stopped;
}

static bool load_rivals(caller_tuning *c) {
    const json_t *given = json_object_get(c->call->options, "against");
    for (size_t i = 0; i < json_array_size(given); i++) {
        if (!given_option(&c->rivals[i], c->call, json_array_get(given, i)))
            return false;
        c->rival_count++;
        if (!tuning_check_rival(&c->rivals[i], c->call->options, get_flag(c->call->options, "complex"),
                                &c->call->why))
            return false;
    }
    return true;
}

/* Those that an archive has recalled are in the JSON form already, and say which way round they are. */
static bool load_earlier(caller_tuning *c) {
    const json_t *given = json_object_get(c->call->options, "earlier");
    for (size_t i = 0; i < json_array_size(given); i++) {
        json_t *item = json_array_get(given, i);
        if (has_field(item, "exchanged")) {
            json_array_append(c->earlier, item);
            continue;
        }
        record r;
        if (!given_option(&r, c->call, item))
            return false;
        json_array_append_new(c->earlier, record_json(&r, AS_DOUBLES));
        record_clear(&r);
    }
    return true;
}

/* Takes over a list of texts. */
static void note_warnings(const caller_tuning *c, json_t *warnings) {
    for (size_t k = 0; k < json_array_size(warnings); k++)
        fprintf(c->call->notes, "%s\n", json_string_value(json_array_get(warnings, k)));
    json_decref(warnings);
}

static void add_remarks(json_t *result, const caller_tuning *c) {
    const json_t *options = c->call->options;
    note_warnings(c, tuning_warnings(&c->tuning, result));
    if (get_flag(options, "keep"))
        json_object_set_new(result, "references", tuning_kept_references(&c->tuning));
    if (has_field(options, "plot")) {
        char *svg =
            plot_text("the problem", get_text(options, "cost", NULL), json_object_get(result, "compared"));
        set_text(result, "svg", svg);
        free(svg);
    }
}

static void run_tuning(caller_tuning *c) {
    api_call *call = c->call;
    const splitopt_problem *p = c->runner.problem;
    const tuning_task task = {.options = call->options,
                              .source = problem_source(&c->runner),
                              .takes_complex_times = get_flag(call->options, "complex"),
                              .name = get_text(call->options, "name", "tune"),
                              .t_end = p->t_end,
                              .references = {.numbers = p->references,
                                             .cases = p->references ? p->cases : 0,
                                             .length = p->dimension},
                              .previous = json_object_get(call->options, "previous"),
                              .rivals = c->rivals,
                              .rival_count = c->rival_count,
                              .earlier = c->earlier,
                              .hooks = {.must_stop = must_stop, .progress = on_progress, .data = c}};
    note_warnings(c, tuning_task_warnings(&task));
    if (tuning_begin(&c->tuning, &task, &call->why))
        call->answer = tuning_finish(&c->tuning, &call->why);
    if (!call->answer)
        return;
    add_remarks(call->answer, c);
    if (tuning_fault(&c->tuning)) {
        call->why = *tuning_fault(&c->tuning);
        call->status = call->status ? call->status : (splitopt_status)call->why.kind;
    }
}

static void tune(api_call *call, const void *equation) {
    caller_tuning *c = must_have(calloc(1, sizeof *c));
    c->call = call;
    c->earlier = json_array();
    c->progress =
        (splitopt_progress){.cost = INFINITY, .published_cost = INFINITY, .activity = format_text("probing")};
    if (!get_flag(call->options, "plot"))
        json_object_del(call->options, "plot");
    if (problem_runner_init(&c->runner, equation, call) &&
        tuning_options_complete(call->options, &call->why) && load_rivals(c) && load_earlier(c))
        run_tuning(c);

    tuning_clear(&c->tuning);
    problem_runner_clear(&c->runner);
    for (int k = 0; k < c->rival_count; k++)
        record_clear(&c->rivals[k]);
    json_decref(c->earlier);
    free((char *)c->progress.activity);
    free(c);
}

splitopt_status splitopt_tune(splitopt_result **result, const splitopt_problem *equation,
                              const char *options) {
    return api_perform(result, options, GROUP_TUNE | GROUP_MEASURE | GROUP_CLASS | GROUP_CALLER_TUNE, tune,
                       equation);
}
