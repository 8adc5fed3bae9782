#include "lib/tuning/result.h"

#include <stdlib.h>

#include "core/exact/certify.h"
#include "core/scheme/stability.h"
#include "lib/record/refine.h"
#include "lib/tuning/assemblies.h"
#include "lib/tuning/entrants.h"
#include "lib/tuning/requests.h"
#include "lib/tuning/rows.h"

static const char *const ORIGIN_NAMES[] = {[FROM_CATALOGUE] = "catalogue",
                                           [FROM_LITERATURE] = "published",
                                           [FROM_ARCHIVE] = "archive",
                                           [FROM_FITTING] = "fitted",
                                           [FROM_USER] = "against"};

const char *result_origin_name(provenance origin) {
    return ORIGIN_NAMES[origin];
}

/* Further down, a ranking has only schemes that were far off. */
enum { RANKED = 120 };

/* A night's search is advised at no higher order: beyond it, the metric has too few degrees to work on. */
enum { HIGHEST_ADVISED_ORDER = 6, HIGHEST_ADVISED_RKN_ORDER = 8 };

/* A shipped scheme that runs as it is written keeps its digits and its claim. Of any other, the order that
 * the tuner assumed may not hold in the model's operators, and is left to be found. */
static json_t *candidate_json(const tuning *t, const candidate *c) {
    if (t->evaluator.operators > 2) {
        const entry final = assemblies_final_entry(c);
        record r;
        record_of_entry(&r, &final);
        json_t *json = record_json(&r, AS_GIVEN);
        record_clear(&r);
        if (!structure_is_general(&final.structure))
            json_object_del(json, "order");
        return json;
    }
    const json_t *item = entrant_item(c);
    const bool closes_as_written = c->entry.closes_with_adjoint == has_field(item, "closing");
    if (item && closes_as_written && !rows_runs_exchanged(t, c) &&
        (t->tuner.settings.rkn || !get_flag(item, "rkn")))
        return json_deep_copy(item);
    entry e = c->entry;
    if (testbed_is_exchanged(&t->testbed))
        entry_exchange(&e);
    record r;
    record_of_entry(&r, &e);
    json_t *json = record_json(&r, AS_GIVEN);
    record_clear(&r);
    json_object_del(json, "order");
    if (testbed_is_exchanged(&t->testbed) || item)
        json_object_del(json, "effective_order");
    copy_fields(json, item, (const char *const[]){"tolerance", NULL});
    return json;
}

static bool is_proved(const record *r) {
    certificate proof;
    fault ignored;
    if (r->entry.kind == ENTRY_SCHEME)
        return certify_entry(&proof, &r->entry, r->tables, &ignored);
    bool are_proved = true;
    for (int which = 0; are_proved && which < 2; which++) {
        entry member;
        entry_of_member(&member, &r->entry, which);
        const table own[ENTRY_TABLES] = {r->tables[which], r->tables[PROCESSOR_TABLE],
                                         r->tables[PROCESSOR_TABLE]};
        are_proved = certify_entry(&proof, &member, own, &ignored);
    }
    return are_proved;
}

json_t *result_proved_json(json_t *given, fault *why) {
    record r = {0};
    bool was_coarse;
    const bool has_order = record_from_json(&r, given, why) && record_settle(&r, &was_coarse, why);
    json_decref(given);
    if (!has_order) {
        record_clear(&r);
        return NULL;
    }
    fault ignored;
    const bool is_refined = record_refine(&r, NULL, DEFAULT_REFINED_DIGITS, &ignored);
    if (!is_refined)
        record_measure(&r, NULL);
    json_t *best = record_json(&r, is_refined ? DEFAULT_REFINED_DIGITS : AS_DOUBLES);
    set_flag(best, "proved", is_proved(&r));
    record_clear(&r);
    return best;
}

static json_t *winner_json(const tuning *t, const candidate *c, fault *why) {
    json_t *best = result_proved_json(candidate_json(t, c), why);
    if (!best || t->evaluator.operators > 2)
        return best;
    if (candidate_is_published(&t->tuner, c))
        copy_fields(best, entrant_item(c),
                    (const char *const[]){"name", "title", "source", "published", NULL});
    else if (entrant_item(c) && !rows_runs_exchanged(t, c))
        set_text(best, "name", c->name);
    return best;
}

/* For the steps of the best scheme that it can describe, with that scheme's class as advice; or null. */
static json_t *metric_of(tuning *t) {
    const tuner_settings *s = &t->tuner.settings;
    const candidate *best = tuner_best(&t->tuner, candidate_is_measurable);
    if (!best || !t->tuner.regression)
        return json_null();
    const long steps = (long)fmax(1, floor(best->steps));
    metric_weights *weights = must_have(malloc(sizeof *weights));
    json_t *form = json_null();
    if (regression_metric(weights, t->tuner.regression, MAX_METRIC_DEGREE, steps, s->accuracy)) {
        form = requests_metric(t, t->task.name, weights, MAX_METRIC_DEGREE, steps);
        set_text(form, "pattern", best->entry.worker.pattern);
        set_integer(form, "order",
                    min_int(best->entry.order, s->rkn ? HIGHEST_ADVISED_RKN_ORDER : HIGHEST_ADVISED_ORDER));
    }
    free(weights);
    return form;
}

static json_t *ranking_json(const tuning *t) {
    candidate **standings = tuner_standings(&t->tuner);
    json_t *ranking = json_array();
    for (int k = 0; k < t->tuner.count && json_array_size(ranking) < RANKED; k++) {
        const candidate *c = standings[k];
        if (c->name && isfinite(c->estimate))
            json_array_append_new(ranking, json_pack("{sssbsf}", "name", c->name, "exchanged",
                                                     rows_runs_exchanged(t, c), "estimate", c->estimate));
    }
    return ranking;
}

static json_t *best_fitted_json(const tuning *t) {
    const candidate *fitted = tuner_best(&t->tuner, candidate_is_fitted);
    if (!fitted)
        return json_null();
    return json_pack("{sosf}", "scheme", candidate_json(t, fitted), "estimate", fitted->cost);
}

/* The winner may have been measured by an earlier tuning, on more test cases. */
static json_t *cases_json(const tuner *t, case_range test) {
    return json_pack("{s[ii]s[ii]s[ii]}", "fitting", t->training.first, t->training.count, "choosing",
                     t->validation.first, t->validation.count, "reporting", test.first, test.count);
}

static const char *kick_letter(const tuning *t) {
    if (!t->tuner.settings.rkn)
        return NULL;
    return testbed_is_exchanged(&t->testbed) ? "A" : "B";
}

static json_t *prices_json(const tuning *t) {
    const prices *price = &t->testbed.settings.price;
    json_t *json = json_object();
    for (int op = 0; op < t->testbed.settings.operators; op++)
        set_real(json, (const char[]){OPERATOR_LETTERS[op], '\0'}, price->of[op]);
    if (t->task.source.has_gradient)
        set_real(json, "G", price->of[GRADIENT_FLOW]);
    return json;
}

/* Each counts once, whichever way round it runs. */
static void count_published(json_t *result, const tuner *t) {
    json_t *allowed = json_object();
    json_t *run = json_object();
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (candidate_side(c) != PUBLISHED_SIDE)
            continue;
        set_flag(allowed, c->name, true);
        if (c->has_run || c->has_run_briefly || c->was_judged)
            set_flag(run, c->name, true);
    }
    for (const stock_item *item = t->stock; item < t->stock + t->stock_count; item++) {
        if (item->origin != FROM_LITERATURE || (item->block.rkn && !item->has_run))
            continue;
        set_flag(allowed, item->block.name, true);
        if (item->has_run)
            set_flag(run, item->block.name, true);
    }
    set_integer(result, "published_run", (int64_t)json_object_size(run));
    set_integer(result, "published_allowed", (int64_t)json_object_size(allowed));
    json_decref(allowed);
    json_decref(run);
}

json_t *result_question(const tuning *t) {
    const testbed_settings *s = &t->testbed.settings;
    const bool is_proposal = s->measure == MEASURE_ACCEPTANCE;
    json_t *question = json_object();
    set_real(question, "accuracy", is_proposal ? NAN : s->accuracy);
    set_text(question, "measure", measure_names[s->measure]);
    json_object_set_new(question, "horizon",
                        s->horizon == floor(s->horizon) ? json_integer((json_int_t)s->horizon)
                                                        : json_real(s->horizon));
    set_flag(question, "absolute", s->is_absolute && !is_proposal);
    set_real(question, "jitter", is_proposal ? s->jitter : NAN);
    json_object_set_new(question, "prices", prices_json(t));
    return question;
}

/* What the promise is about. */
static void add_terms(json_t *result, const tuning *t, long steps) {
    const double t_end = t->task.t_end * t->testbed.settings.horizon;
    json_object_update_new(result, result_question(t));
    set_integer(result, "operators", t->testbed.settings.operators);
    set_text(result, "clock", get_text(t->task.options, "clock", NULL));
    if (t->testbed.settings.operators > 2)
        findings_add_operators(result, t);
    set_text(result, "kick", kick_letter(t));
    set_real(result, "t_end", t_end);
    set_real(result, "step_size", t_end / (double)steps);
    json_object_update(result, (json_t *)t->task.facts);
}

static void add_comparison(json_t *result, const tuning *t) {
    const comparison *c = &t->comparison;
    json_t *compared = json_array();
    for (int k = 0; k < c->count; k++) {
        if (k == c->winner)
            set_integer(result, "winner_row", (int64_t)json_array_size(compared));
        if (c->rows[k].candidate)
            json_array_append_new(compared, rows_json(t, &c->rows[k]));
    }
    json_object_set_new(result, "compared", compared);
    count_published(result, &t->tuner);
}

void result_add_spending(json_t *result, const tuning *t) {
    const budget *b = &t->budget;
    const fault *reason = tuning_fault(t);
    set_integer(result, "model_cases", t->task.source.cases);
    set_integer(result, "model_runs", b->runs);
    set_real(result, "model_flows", b->cost);
    set_real(result, "seconds", budget_seconds(b));
    set_flag(result, "interrupted", budget_was_stopped(b) || reason);
    set_text(result, "failure", reason ? reason->message : NULL);
}

json_t *result_json(tuning *t, fault *why) {
    const comparison_row *winner = &t->comparison.rows[t->comparison.winner];
    json_t *best = winner_json(t, winner->candidate, why);
    if (!best)
        return NULL;
    if (kick_letter(t))
        set_text(best, "kick", kick_letter(t));
    json_t *result = json_object();
    set_text(result, "name", t->task.name);
    json_object_set_new(result, "best", best);
    rows_add_figures(result, t, &winner->measured);
    if (t->testbed.settings.measure == MEASURE_ACCEPTANCE) {
        set_real(result, "stability_limit", scheme_stability_limit(&winner->candidate->entry.worker));
        set_real(result, "blow_up_limit", scheme_blow_up_limit(&winner->candidate->entry.worker));
    }
    set_text(result, "origin", ORIGIN_NAMES[winner->candidate->origin]);
    set_integer(result, "order_on_model", winner->candidate->entry.order);
    if (t->evaluator.operators > 2)
        json_object_set_new(result, "assembly", assemblies_json(winner->candidate));
    add_terms(result, t, winner->measured.at_accuracy.steps);
    add_comparison(result, t);
    json_object_set_new(result, "cases", cases_json(&t->tuner, winner->measured.cases));
    json_object_set_new(result, "metric", metric_of(t));
    json_object_set_new(result, "fitted", best_fitted_json(t));
    json_object_set_new(result, "ranking", ranking_json(t));
    return result;
}
