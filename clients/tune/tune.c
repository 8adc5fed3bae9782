#include "clients/tune/tune.h"

#include <stdlib.h>

#include "clients/program/model.h"
#include "clients/shell/output.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "clients/tune/archiving.h"
#include "clients/tune/jobs.h"
#include "clients/tune/summary.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/tuning/tuning.h"

typedef struct {
    invocation *in;
    chosen_equation equation;
    bool takes_complex_times;
    record rivals[MAX_RIVALS];
    int rival_count;
    char *name;
    json_t *earlier;
    model *model;
    session session;
    tuning tuning;
} tune_command;

static bool check_equation(tune_command *c, fault *why) {
    const chosen_equation *e = &c->equation;
    const json_t *options = c->in->options;
    const bool is_diffusive_problem = !e->command && !e->parts.count && e->type.diffusive;
    c->takes_complex_times =
        has_field(options, "complex") ? get_flag(options, "complex") : is_diffusive_problem;
    if (!e->command && !e->type.draw)
        return REFUSE(why, "%s has three operators, and tune takes two", e->name);
    if (c->takes_complex_times && e->type.real_times_only)
        return REFUSE(why, "%s has no flows over complex times", e->name);
    return true;
}

static bool load_rivals(tune_command *c, fault *why) {
    const json_t *refs = json_object_get(c->in->options, "against");
    for (size_t i = 0; i < json_array_size(refs); i++) {
        const char *ref = json_string_value(json_array_get(refs, i));
        record *r = &c->rivals[i];
        if (!ref_load(r, c->in, ref, why))
            return false;
        c->rival_count++;
        set_text(r->facts, "name", ref);
        if (!tuning_check_rival(r, c->takes_complex_times, why))
            return false;
    }
    return true;
}

/* The same equation gets the same name, so that a later tuning finds what searches have added. */
static char *metric_name(const chosen_equation *e, const json_t *options) {
    if (has_field(options, "name"))
        return format_text("%s", get_text(options, "name", ""));
    json_t *identity = chosen_identity(e, options);
    set_real(identity, "accuracy", get_real(options, "accuracy", DEFAULT_TUNING_ACCURACY));
    char *text = must_have(json_dumps(identity, JSON_SORT_KEYS));
    char *name = format_text("tune-%08x", (unsigned)text_hash(text));
    free(text);
    json_decref(identity);
    return name;
}

static void show_progress(void *unused, const tuner_progress *now) {
    char time[DURATION_TEXT_SIZE];
    fprintf(stderr, "%7s %7lld runs", duration_text(time, now->seconds), (long long)now->runs);
    if (isfinite(now->cost))
        fprintf(stderr, ", cost %.0f", now->cost);
    if (isfinite(now->published_cost))
        fprintf(stderr, " against %.0f", now->published_cost);
    fprintf(stderr, ": %s\n", now->activity);
}

/* The session is opened after the first answer, so that a faulty model creates no archive. */
static json_t *tune(tune_command *c, fault *why) {
    const json_t *options = c->in->options;
    c->model = model_start(&c->equation, options, why);
    if (!c->model)
        return NULL;
    chosen_explain(&c->equation);
    c->name = metric_name(&c->equation, options);
    c->earlier = archiving_recall(c->in, c->name);
    const tuning_task wanted = {.options = options,
                                .source = model_source(c->model),
                                .takes_complex_times = c->takes_complex_times,
                                .name = c->name,
                                .rivals = c->rivals,
                                .rival_count = c->rival_count,
                                .earlier = c->earlier,
                                .hooks = {.must_stop = model_was_interrupted,
                                          .progress = get_flag(options, "quiet") ? NULL : show_progress,
                                          .search = jobs_search,
                                          .search_width = get_int(options, "threads", available_cores()),
                                          .data = &c->session}};
    if (!tuning_begin(&c->tuning, &wanted, why) || !session_open(&c->session, c->in, SESSION_HOST, why))
        return NULL;
    return tuning_finish(&c->tuning, why);
}

static bool present(const tune_command *c, json_t *result, fault *why) {
    if (c->equation.groups)
        json_object_set(result, "groups", c->equation.groups);
    if (c->in->json)
        print_json(result);
    else
        tuning_print(result);
    fflush(stdout);
    char *warning = tuning_warning(&c->tuning);
    if (warning)
        fprintf(stderr, "splitopt: warning: %s\n", warning);
    free(warning);
    return write_plot(c->in->options, c->equation.name, json_object_get(result, "compared"), why);
}

bool command_tune(invocation *in, fault *why) {
    tune_command *c = must_have(calloc(1, sizeof *c));
    c->in = in;
    c->session.descriptor = -1;
    const bool is_sound = chosen_init(&c->equation, in->options, why) && check_equation(c, why) &&
                          tuning_options_complete(in->options, why) && load_rivals(c, why);
    json_t *result = is_sound ? tune(c, why) : NULL;
    const bool done = result && archiving_keep(&c->session, result, why) && present(c, result, why);

    json_decref(result);
    model_stop(c->model);
    tuning_clear(&c->tuning);
    session_close(&c->session);
    json_decref(c->earlier);
    free(c->name);
    for (int k = 0; k < c->rival_count; k++)
        record_clear(&c->rivals[k]);
    chosen_clear(&c->equation);
    free(c);
    return done;
}
