#include "lib/tuning/tuning.h"

#include <stdlib.h>

#include "core/tune/race.h"
#include "core/tune/schedule.h"
#include "lib/base/clock.h"
#include "lib/testbed/probe.h"
#include "lib/testbed/references.h"
#include "lib/tuning/entrants.h"
#include "lib/tuning/requests.h"
#include "lib/tuning/result.h"

/* With fewer test cases, the costs scatter by more than the usual gain. */
enum { FEW_TEST_CASES = 8 };

bool tuning_check_rival(const record *r, bool takes_complex_times, fault *why) {
    const char *name = get_text(r->facts, "name", "");
    if (r->entry.kind != ENTRY_SCHEME || r->entry.worker.operators != 2 || record_lacks_processor(r))
        return REFUSE(
            why, "--against %s: give one scheme of two operators, with its processor if it needs one", name);
    if (get_flag(r->facts, "complex") && !takes_complex_times)
        return REFUSE(why, "--against %s is complex; if the model takes complex times, add --complex", name);
    return true;
}

static bool check_gradients_of_rivals(const tuning_task *task, fault *why) {
    for (const record *r = task->rivals; r && r < task->rivals + task->rival_count; r++)
        if ((r->entry.worker.has_gradients || r->entry.processor.has_gradients) && !task->source.has_gradient)
            return REFUSE(why, "--against %s has gradients, and the equation has none",
                          get_text(r->facts, "name", ""));
    return true;
}

static void pass_on_progress(void *data, const tuner_progress *now) {
    const tuning_hooks *hooks = &((const tuning *)data)->task.hooks;
    if (hooks->progress)
        hooks->progress(hooks->data, now);
}

/* Whether either operator is a kick. If it is A, the testbed exchanges the two from now on. The probes take
 * negative times, so with forward times only, the user's word must do. */
static bool find_kick(testbed *bed, const json_t *options) {
    if (has_field(options, "rkn"))
        return get_flag(options, "rkn");
    if (bed->forward_only)
        return bed->source.has_gradient;
    if (probe_is_kick(bed, 1))
        return true;
    bed->exchanged = probe_is_kick(bed, 0);
    return bed->exchanged;
}

static const char *structure_in_words(const tuning *t) {
    if (!t->tuner.settings.rkn)
        return "neither operator is a kick";
    if (t->testbed.exchanged)
        return "A is a kick";
    return t->tuner.settings.allows_gradients ? "B is a kick, with a gradient" : "B is a kick";
}

/* Finds the model's structure, and sets up the tuner for it. */
static bool prepare_tuner(tuning *t) {
    const tuning_task *task = &t->task;
    testbed *bed = &t->testbed;
    fault *failure = &t->budget.failure;
    tuner_settings settings;
    prices price;
    const bool rkn = find_kick(bed, task->options);
    if (failure->kind || !tuning_read_settings(&settings, task->options, rkn, failure) ||
        !prices_init(&price, get_text(task->options, "cost", NULL), failure))
        return false;
    settings.allows_complex = task->takes_complex_times;
    settings.allows_gradients =
        task->source.has_gradient && rkn && !bed->exchanged && !get_flag(task->options, "plain");
    settings.rival_count = task->rival_count;
    settings.classic_count = CLASSIC_COUNT;
    if (settings.allows_gradients && !bed->forward_only && !probe_gradient_agrees(bed) && !failure->kind)
        return REFUSE(
            failure, "the model's G is not the flow of [B,[A,B]]. For q'' = F(q) over an interval T, \"G t\" "
                     "is p += 2 t T^3 F'(q) F(q)");

    if (!has_field(task->options, "runs"))
        probe_free_cases(bed);
    t->evaluator = testbed_evaluator(bed, &price);
    const tuner_hooks hooks = {.search = requests_search,
                               .search_width = max_int(task->hooks.search_width, 1),
                               .progress = pass_on_progress,
                               .data = t};
    tuner_init(&t->tuner, &settings, &hooks, &t->evaluator, &t->budget);
    tuner_report(&t->tuner, "%s", structure_in_words(t));
    return !failure->kind;
}

static bool explain_lack_of_answer(const tuning *t, fault *why) {
    if (budget_was_stopped(&t->budget))
        return FAIL(why, FAULT_NEGATIVE, "interrupted before a first answer");
    if (budget_is_spent(&t->budget) || t->budget.has_skipped)
        return FAIL(why, FAULT_NEGATIVE,
                    "the budget ended before a first answer. Allow more --time or --runs, %s",
                    t->task.source.is_ours ? "or a larger error" : "unless the model does not converge");
    if (t->tuner.count)
        return FAIL(why, FAULT_NEGATIVE, "no scheme within the bounds reaches the accuracy");
    return FAIL(why, FAULT_NEGATIVE, "no scheme is within the bounds");
}

static bool has_no_failure(const tuning *t, fault *why) {
    if (t->budget.failure.kind)
        *why = t->budget.failure;
    return !t->budget.failure.kind;
}

bool tuning_begin(tuning *t, const tuning_task *task, fault *why) {
    const json_t *options = task->options;
    const budget_hooks hooks = {.clock = task->hooks.clock ? task->hooks.clock : system_clock,
                                .must_stop = task->hooks.must_stop,
                                .data = task->hooks.data};
    *t = (tuning){.task = *task};
    if (!check_gradients_of_rivals(task, why))
        return false;
    budget_init(&t->budget, &hooks, get_real(options, "time", INFINITY),
                get_integer(options, "runs", INT64_MAX));
    testbed_init(&t->testbed, &task->source, &t->budget,
                 get_real(options, "accuracy", DEFAULT_TUNING_ACCURACY),
                 get_real(options, "min_real_part", -INFINITY) >= 0);
    if (references_begin(&t->testbed) && prepare_tuner(t)) {
        entrants_add_earlier(&t->tuner, task->earlier, t->testbed.exchanged);
        entrants_add_shipped(&t->tuner);
        race_open(&t->tuner);
    }
    return has_no_failure(t, why) &&
           (tuner_best(&t->tuner, candidate_is_any) || explain_lack_of_answer(t, why));
}

json_t *tuning_finish(tuning *t, fault *why) {
    schedule_run(&t->tuner);
    if (!has_no_failure(t, why))
        return NULL;
    tuner_report(&t->tuner, "measuring on the test cases");
    return result_measured(t, why);
}

json_t *tuning_best_so_far(tuning *t) {
    const candidate *best = tuner_best(&t->tuner, candidate_is_any);
    return best ? result_unmeasured(t, best) : NULL;
}

void tuning_clear(tuning *t) {
    tuner_clear(&t->tuner);
    testbed_clear(&t->testbed);
}

char *tuning_warning(const tuning *t) {
    const int count = t->tuner.test.count;
    if (t->task.source.cases == 1)
        return format_text(
            "with a single case, the scheme was fitted, chosen and measured on the same one, so the gain "
            "may not carry over. Give the model more --cases");
    if (count < FEW_TEST_CASES)
        return format_text(
            "only %d case%s kept for the report, so its costs are rough if the cases differ much. More "
            "--cases and a larger budget make them firmer",
            count, count == 1 ? " was" : "s were");
    return NULL;
}
