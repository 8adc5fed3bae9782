/* The command tune. */
#include <stdlib.h>

#include "base/text.h"
#include "clients/browse/reference.h"
#include "clients/browse/selection.h"
#include "clients/cli/print.h"
#include "clients/testbed/probe.h"
#include "clients/testbed/references.h"
#include "clients/trial/plot.h"
#include "clients/tune/race.h"
#include "clients/tune/recall.h"
#include "clients/tune/report.h"
#include "clients/tune/result.h"
#include "clients/tune/schedule.h"
#include "daemon/request/request.h"

static const double DEFAULT_TIME = 60;

enum { MAX_OTHERS = 16 };

static bool read_options(tuner *t, const source *s, fault *why) {
    json_t *options = t->in->options;
    if (!has_field(options, "time") && !has_field(options, "runs"))
        set_real(options, "time", DEFAULT_TIME);
    t->deadline = t->started + get_real(options, "time", INFINITY);
    t->run_limit = get_integer(options, "runs", INT64_MAX);
    t->is_plain = get_flag(options, "plain");
    t->may_be_complex = has_field(options, "complex") ? get_flag(options, "complex")
                                                      : !s->command && s->type.diffusive && !s->parts.count;
    t->has_class =
        has_field(options, "stages") || has_field(options, "pattern") || has_field(options, "composition");
    t->bounds = (class_goal){.max_coefficient = get_real(options, "max_coefficient", INFINITY),
                             .min_real_part = get_real(options, "min_real_part", -INFINITY)};
    if (!s->command && !s->type.draw)
        return REFUSE(why, "%s has three operators, and tune takes two", s->name);
    if (t->may_be_complex && s->type.real_times_only)
        return REFUSE(why, "%s has no flows over complex times", s->name);
    if (has_field(options, "metric") || has_field(options, "objective") ||
        has_field(options, "next_order_weight") || get_int(options, "operators", 2) != 2)
        return REFUSE(why, "tune measures its own objective, for two operators");
    if (t->is_plain && (get_flag(options, "processed") || get_int(options, "gradients", 0)))
        return REFUSE(why, "--plain allows no processor and no gradient");
    if (!t->has_class && (has_field(options, "order") || has_field(options, "generalized_order") ||
                          has_field(options, "gradients") || has_field(options, "processed") ||
                          has_field(options, "symmetry")))
        return REFUSE(why, "tune chooses the class itself; to name one, give --order with --stages, "
                           "--pattern or --composition");
    if (t->has_class && !has_field(options, "symmetry"))
        set_text(options, "symmetry", "symmetric");
    if (!refuse_ranges(options, why) || (t->has_class && !request_class(&t->named, options, why)))
        return false;
    t->min_order = get_int(options, "min_order", t->named.order);
    return !t->has_class || t->min_order <= t->named.order ||
           REFUSE(why, "--min-order is above the order of the class");
}

static bool load_others(record *others, int *count, tuner *t, fault *why) {
    const json_t *references = json_object_get(t->in->options, "against");
    if (json_array_size(references) > MAX_OTHERS)
        return REFUSE(why, "--against takes at most %d schemes", MAX_OTHERS);
    while (*count < (int)json_array_size(references)) {
        const char *reference = json_string_value(json_array_get(references, (size_t)*count));
        record *r = &others[*count];
        if (!reference_load(r, t->in, reference, why))
            return false;
        ++*count;
        set_text(r->facts, "name", reference);
        if (r->entry.kind != ENTRY_SCHEME || r->entry.worker.operators != 2 || record_lacks_processor(r))
            return REFUSE(
                why, "--against %s: give one scheme of two operators, with its processor if it needs one",
                reference);
        if (get_flag(r->facts, "complex") && !t->may_be_complex)
            return REFUSE(why, "--against %s is complex; if the model takes complex times, add --complex",
                          reference);
    }
    return true;
}

/* The probes take negative times, so with forward times only, the user's word must do. */
static bool find_structure(tuner *t) {
    testbed *bed = &t->bed;
    const json_t *options = t->in->options;
    if (has_field(options, "rkn") || bed->forward_only) {
        t->rkn = has_field(options, "rkn") ? get_flag(options, "rkn") : bed->has_gradient;
    } else {
        const bool second = probe_is_kick(bed, 1), first = !second && probe_is_kick(bed, 0);
        t->rkn = first || second;
        bed->exchanged = first;
    }
    t->uses_gradients = bed->has_gradient && t->rkn && !bed->exchanged && !t->is_plain;
    if (t->uses_gradients && !bed->forward_only && !probe_gradient_agrees(bed) && !bed->failure.kind)
        return REFUSE(&bed->failure, "the model's G is not the flow of [B,[A,B]]. For q'' = F(q) over an "
                                     "interval T, \"G t\" is p += 2 t T^3 F'(q) F(q)");
    tuner_show(t, !t->rkn             ? "neither operator is a kick"
                  : bed->exchanged    ? "A is a kick"
                  : t->uses_gradients ? "B is a kick, with a gradient"
                                      : "B is a kick");
    return !bed->failure.kind;
}

static bool find_first_answer(tuner *t, const record *others, int count) {
    testbed *bed = &t->bed;
    bed->run_limit = t->run_limit;
    bed->deadline = t->deadline;
    bed->heeds_signal = true;
    for (int k = 0; k < count; k++)
        if (others[k].entry.worker.has_gradients && !bed->has_gradient)
            return REFUSE(&bed->failure, "--against %s has gradients, and the equation has none",
                          get_text(others[k].facts, "name", ""));
    if (references_begin(bed) && find_structure(t)) {
        recall_enter(t);
        race_enter(t);
        race_open(t);
    }
    if (bed->failure.kind || tuner_best(t, contender_is_any))
        return !bed->failure.kind;
    return FAIL(&bed->failure, FAULT_NEGATIVE, "%s",
                model_was_interrupted() ? "interrupted before a first answer"
                : testbed_is_spent(bed) ? "the budget ended before a first answer. Allow more --time or "
                                          "--runs, unless the model does not converge"
                : t->count              ? "no scheme within the bounds reaches the accuracy"
                                        : "no scheme is within the bounds");
}

/* The same equation gets the same name, so that a later run finds what searches have added. */
static char *metric_name(const json_t *options, double accuracy) {
    json_t *equation_options = json_object();
    copy_fields(equation_options, options,
                (const char *const[]){"model", "problem", "matrices", "pauli", "hamiltonian", "t_end", NULL});
    set_real(equation_options, "accuracy", accuracy);
    char *text = must_have(json_dumps(equation_options, JSON_SORT_KEYS));
    char *name = has_field(options, "name") ? format_text("%s", get_text(options, "name", ""))
                                            : format_text("tune-%08x", (unsigned)text_hash(text));
    free(text);
    json_decref(equation_options);
    return name;
}

static bool present(const tuner *t, const source *s, json_t *result, fault *why) {
    enum { FEW_CASES = 8 };
    const char *plot = get_text(t->in->options, "plot", NULL);
    if (s->groups)
        json_object_set(result, "groups", s->groups);
    (t->in->json ? print_json : tuning_print)(result);
    fflush(stdout);
    if (t->bed.cases == 1)
        fputs("splitopt: warning: with a single case, the scheme was fitted, chosen and measured on the same "
              "one, so the gain may not carry over. Give the model more --cases\n",
              stderr);
    else if (t->reporting.count < FEW_CASES)
        fprintf(stderr,
                "splitopt: warning: only %d case%s kept for the report, so its costs are rough if the cases "
                "differ much. "
                "More --cases and a larger budget make them firmer\n",
                t->reporting.count, t->reporting.count == 1 ? " was" : "s were");
    return !plot || plot_write(plot, s->name, get_text(t->in->options, "cost", NULL),
                               json_object_get(result, "compared"), why);
}

bool command_tune(invocation *in, fault *why) {
    tuner t = {.in = in, .started = testbed_clock(), .tried = json_array(), .session = {.descriptor = -1}};
    record *others = must_have(calloc(MAX_OTHERS, sizeof *others));
    json_t *result = NULL;
    char *name = NULL;
    int count = 0;
    source s;
    if (source_init(&s, in->options, why) && read_options(&t, &s, why) &&
        load_others(others, &count, &t, why) && testbed_init(&t.bed, &s, in->options, why)) {
        t.name = name = metric_name(in->options, t.bed.accuracy);
        source_explain(&s);
        if (!find_first_answer(&t, others, count))
            *why = t.bed.failure;
        else if (session_open(&t.session, in, SESSION_HOST, why))
            result = schedule_run(&t) ? result_of(&t, others, count, why) : (*why = t.bed.failure, NULL);
    }
    const bool done = result && present(&t, &s, result, why);
    testbed_clear(&t.bed);
    session_close(&t.session);
    regression_free(t.regression);
    while (t.count)
        free(t.field[--t.count]);
    while (count)
        record_clear(&others[--count]);
    free(t.field);
    free(others);
    free(name);
    json_decref(t.tried);
    json_decref(result);
    source_clear(&s);
    return done;
}
