#include "lib/tuning/tuning.h"

#include <stdlib.h>

#include "core/tune/race.h"
#include "core/tune/schedule.h"
#include "core/tune/seeds.h"
#include "lib/base/clock.h"
#include "lib/record/phrases.h"
#include "lib/testbed/examination.h"
#include "lib/testbed/kept.h"
#include "lib/testbed/probe.h"
#include "lib/testbed/survey.h"
#include "lib/tuning/adaptive_result.h"
#include "lib/tuning/assemblies.h"
#include "lib/tuning/earlier.h"
#include "lib/tuning/entrants.h"
#include "lib/tuning/lasting.h"
#include "lib/tuning/reputation.h"
#include "lib/tuning/requests.h"
#include "lib/tuning/result.h"

/* With --adaptive, this share of the budget goes to fixed steps. The pairs are few, and nothing is fitted. */
static const double FIXED_STEPS_SHARE = 0.6;

bool tuning_check_rival(const record *r, const json_t *options, bool takes_complex_times, fault *why) {
    const char *name = get_text(r->facts, "name", "");
    testbed_settings settings;
    if (!testbed_read_settings(&settings, options, DEFAULT_TUNING_ACCURACY, why))
        return false;
    const int own = r->entry.worker.operators;
    if (r->entry.kind != ENTRY_SCHEME || record_lacks_processor(r))
        return REFUSE(why, "--against %s: give one scheme, with its processor if it needs one", name);
    if (own != settings.operators && (own > 2 || r->entry.processor.flows || r->entry.worker.has_gradients))
        return REFUSE(why,
                      "--against %s has %d operators, and the equation %d. Only a scheme of two operators, "
                      "with no processor and no gradient, can sweep through more",
                      name, own, settings.operators);
    if (own != settings.operators && r->entry.worker.flows * (settings.operators - 1) > MAX_FLOWS)
        return REFUSE(why, "--against %s would have more than %d flows in sweeps, which is the limit", name,
                      MAX_FLOWS);
    if (get_measure(options) == MEASURE_ACCEPTANCE && run_flaw_as_proposal(&r->entry))
        return REFUSE(why, "--against %s: %s", name, run_flaw_as_proposal(&r->entry));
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

static void report_structure(const tuning *t) {
    if (t->testbed.settings.operators > 2) {
        json_t *findings = json_object();
        findings_add_operators(findings, t);
        text_stream stream;
        print_operator_findings(text_stream_open(&stream), findings);
        char *text = text_stream_close(&stream);
        tuner_report(&t->tuner, "%s", text);
        free(text);
        json_decref(findings);
    } else if (!t->tuner.settings.rkn) {
        tuner_report(&t->tuner, "neither operator is a kick");
    } else if (testbed_is_exchanged(&t->testbed)) {
        tuner_report(&t->tuner, "A is a kick");
    } else {
        tuner_report(&t->tuner, "B is a kick%s",
                     t->tuner.settings.allows_gradients ? ", with a gradient" : "");
    }
}

/* Finds the model's structure, and reads the settings for it. */
static bool find_structure(tuner_settings *settings, tuning *t) {
    testbed *bed = &t->testbed;
    fault *failure = &t->budget.failure;
    const bool is_of_two = bed->settings.operators == 2;
    const operator_survey survey = is_of_two ? (operator_survey){0} : survey_operators(bed, t->task.options);
    const bool rkn = is_of_two && probe_find_kick(bed, t->task.options);
    if (failure->kind || !tuning_read_settings(settings, t->task.options, rkn, failure))
        return false;
    settings->known = survey.known;
    settings->kicks = bed->kicks;
    memcpy(settings->sizes, survey.sizes, sizeof survey.sizes);
    /* One of the two bits, in the other's place. */
    if (testbed_is_exchanged(bed) && settings->unbounded)
        settings->unbounded ^= letter_set_first(2);
    return true;
}

static bool prepare_tuner(tuning *t) {
    const tuning_task *task = &t->task;
    testbed *bed = &t->testbed;
    fault *failure = &t->budget.failure;
    tuner_settings settings;
    if (!find_structure(&settings, t))
        return false;
    settings.allows_complex = task->takes_complex_times;
    settings.allows_gradients = task->source.has_gradient && settings.rkn && !testbed_is_exchanged(bed) &&
                                !get_flag(task->options, "plain");
    settings.finishes_on_whole_steps = task->audit.cost && bed->settings.measure == MEASURE_STATE;
    settings.has_good_starts = task->has_good_starts;
    settings.rival_count = task->rival_count;
    settings.classic_count = CLASSIC_COUNT;
    settings.checks_longer_run = !has_field(task->options, "horizon") && !audit_has_errors(&task->audit) &&
                                 !get_flag(task->options, "adaptive") &&
                                 bed->settings.measure != MEASURE_ACCEPTANCE;
    if (settings.allows_gradients && !bed->settings.forward_only && !probe_gradient_agrees(bed) &&
        !failure->kind)
        return REFUSE(
            failure, "the model's G is not the flow of [B,[A,B]]. For q'' = F(q) over an interval T, \"G t\" "
                     "is p += 2 t T^3 F'(q) F(q)");

    if (!has_field(task->options, "runs") && !has_field(task->options, "flows"))
        probe_free_cases(bed);
    t->evaluator = testbed_evaluator(bed);
    const tuner_hooks hooks = {.search = requests_search,
                               .search_width = max_int(task->hooks.search_width, 1),
                               .progress = pass_on_progress,
                               .data = t};
    tuner_init(&t->tuner, &settings, &hooks, &t->evaluator, &t->budget);
    report_structure(t);
    if (isfinite(bed->flow_order))
        tuner_report(&t->tuner, "the flows are not exact, but have an error of order %.0f", bed->flow_order);
    if (bed->kept.answers)
        tuner_report(&t->tuner, "the model is as before, so the kept references serve");
    return !failure->kind;
}

static bool explain_lack_of_answer(const tuning *t, fault *why) {
    if (budget_was_stopped(&t->budget))
        return FAIL(why, FAULT_NEGATIVE, "interrupted before a first answer");
    if (budget_is_spent(&t->budget) || t->budget.has_skipped)
        return FAIL(
            why, FAULT_NEGATIVE,
            "the budget ended before a first answer, after %lld runs and %.0f flows. Allow more --time, "
            "--runs or --flows, or a larger error%s",
            (long long)t->budget.runs, t->budget.cost,
            t->evaluator.cases || t->testbed.settings.measure != MEASURE_STATE
                ? ""
                : ". Finer runs did not agree yet; in a chaotic equation they never do");
    if (t->testbed.supplied)
        return FAIL(why, FAULT_NEGATIVE,
                    "no scheme comes within the accuracy of the references that you gave");
    if (t->tuner.count)
        return FAIL(why, FAULT_NEGATIVE, "no scheme within the bounds reaches the accuracy");
    return FAIL(why, FAULT_NEGATIVE, "no scheme is within the bounds");
}

static bool has_no_failure(const tuning *t, fault *why) {
    if (t->budget.failure.kind)
        *why = t->budget.failure;
    return !t->budget.failure.kind;
}

/* Up to the first case's reference. */
static bool examine_model(tuning *t) {
    if (!examination_run(&t->testbed) || !references_supply(&t->testbed, &t->task.references))
        return false;
    t->is_same_model = earlier_adopt_references(t);
    return references_prepare(&t->testbed, (case_range){0, 1});
}

static void add_entrants(tuning *t) {
    entrants_add_shipped(&t->tuner);
    if (evaluator_is_noisy(&t->evaluator))
        seeds_add_for_class(&t->tuner);
    earlier_add_incumbents(t);
    entrants_add_earlier(&t->tuner, t->task.earlier, testbed_is_exchanged(&t->testbed));
    if (t->testbed.shuns_backward_flows)
        reputation_shun_backward_flows(&t->tuner);
}

static budget_limit limit_of(const json_t *options, double share) {
    return (budget_limit){.runs = floor(share * get_real(options, "runs", INFINITY)),
                          .cost = share * get_real(options, "flows", INFINITY),
                          .seconds = share * get_real(options, "time", INFINITY)};
}

bool tuning_begin(tuning *t, const tuning_task *task, fault *why) {
    const json_t *options = task->options;
    const budget_hooks hooks = {.clock = task->hooks.clock ? task->hooks.clock : system_clock,
                                .must_stop = task->hooks.must_stop,
                                .data = task->hooks.data};
    *t = (tuning){.task = *task};
    if (!check_gradients_of_rivals(task, why))
        return false;
    if (get_flag(options, "adaptive") && !task->source.adapt)
        return REFUSE(why, "--adaptive needs the state itself, and this model gives only the ends of whole "
                           "runs. Give the flows as "
                           "functions, from C or Python; or use --matrices, --pauli or --problem");
    testbed_settings settings;
    if (!testbed_read_settings(&settings, options, DEFAULT_TUNING_ACCURACY, why))
        return false;
    budget_init(&t->budget, &hooks, limit_of(options, get_flag(options, "adaptive") ? FIXED_STEPS_SHARE : 1));
    testbed_init(&t->testbed, &task->source, &t->budget, &settings);
    if (examine_model(t) && prepare_tuner(t)) {
        add_entrants(t);
        race_open(&t->tuner);
    }
    return has_no_failure(t, why) &&
           (tuner_leader(&t->tuner, candidate_is_any) || explain_lack_of_answer(t, why));
}

static void add_rivals(tuning *t) {
    const bool exchanged = testbed_is_exchanged(&t->testbed);
    t->rivals = must_have(calloc((size_t)t->task.rival_count + CLASSIC_COUNT, sizeof *t->rivals));
    candidate *next = t->rivals;
    for (int k = 0; k < t->task.rival_count; k++, next++) {
        entrants_rival(next, &t->task.rivals[k], exchanged, &t->tuner);
        if (t->evaluator.measure == MEASURE_ACCEPTANCE)
            run_close_with_adjoint(&next->entry);
        comparison_add(&t->comparison, next, ROLE_AGAINST);
    }
    for (int k = 0; k < CLASSIC_COUNT; k++, next++) {
        entrants_classic(next, k, exchanged, &t->tuner);
        if (tuner_allows(&t->tuner, &next->entry))
            comparison_add(&t->comparison, next, ROLE_CLASSIC);
    }
}

static json_t *complete_result(tuning *t, fault *why) {
    json_t *result = result_json(t, why);
    if (!result)
        return NULL;
    json_object_set_new(result, "longer_run", lasting_json(t));
    if (get_flag(t->task.options, "adaptive")) {
        t->budget.whole = limit_of(t->task.options, 1);
        result_add_spending(result, t);
        result = adaptive_result(t, result);
    }
    result_add_spending(result, t);
    return result;
}

json_t *tuning_finish(tuning *t, fault *why) {
    schedule_run(&t->tuner);
    if (!t->budget.failure.kind)
        tuner_report(&t->tuner, "measuring on the test cases");
    comparison_init(&t->comparison);
    add_rivals(t);
    earlier_pass_measurements(t);
    comparison_run(&t->comparison, &t->tuner);
    if (audit_has_errors(&t->task.audit))
        tuner_report(&t->tuner, "checking the best on larger cases");
    audit_comparison(&t->comparison, &t->task.audit, &t->tuner, testbed_is_exchanged(&t->testbed));
    if (t->comparison.winner >= 0)
        return complete_result(t, why);
    if (has_no_failure(t, why))
        fault_set(why, FAULT_NEGATIVE, "no scheme reaches the accuracy on the test cases%s",
                  t->testbed.supplied ? ", by the references that you gave" : "");
    return NULL;
}

const fault *tuning_fault(const tuning *t) {
    if (t->budget.failure.kind)
        return &t->budget.failure;
    return t->budget.disruption.kind ? &t->budget.disruption : NULL;
}

json_t *tuning_kept_references(const tuning *t) {
    const comparison *c = &t->comparison;
    return c->rows[c->winner].measured.outcome == REACHED ? kept_json(&t->testbed) : NULL;
}

void tuning_clear(tuning *t) {
    tuner_clear(&t->tuner);
    testbed_clear(&t->testbed);
    free(t->rivals);
    t->rivals = NULL;
}
