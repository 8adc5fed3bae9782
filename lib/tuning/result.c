#include "lib/tuning/result.h"

#include <stdlib.h>

#include "core/exact/certify.h"
#include "core/tune/comparison.h"
#include "lib/catalogue/published.h"
#include "lib/record/refine.h"
#include "lib/tuning/entrants.h"
#include "lib/tuning/requests.h"

static const struct {
    const char *name, *title;
} CLASSICS[CLASSIC_COUNT] = {{"pub-strang", "Strang"},
                             {"pub-forestruth1990", "Yoshida, order 4"},
                             {"pub-suzuki1990", "Suzuki, order 4"},
                             {"pub-yoshida-6a", "Yoshida, order 6"}};

static const char *const ORIGIN_NAMES[] = {[FROM_CATALOGUE] = "catalogue",
                                           [FROM_LITERATURE] = "published",
                                           [FROM_ARCHIVE] = "archive",
                                           [FROM_FITTING] = "fitted"};

/* Further down, a ranking has only schemes that were far off. */
enum { RANKED = 120 };

/* A night's search is advised at no higher order: beyond it, the metric has too few degrees to work on. */
enum { HIGHEST_ADVISED_ORDER = 6, HIGHEST_ADVISED_RKN_ORDER = 8 };

static json_t *curve_json(const measurement *m) {
    json_t *rows = json_array();
    for (const operating_point *p = m->curve; p < m->curve + m->curve_points; p++)
        json_array_append_new(rows, json_pack("{sIsfsf}", "steps", (json_int_t)p->steps, "cost", p->cost,
                                              "global_error", p->error));
    return rows;
}

static json_t *row_json(const tuning *t, const char *name, const char *role, const entry *e,
                        const measurement *m) {
    const operating_point *p = &m->at_accuracy;
    json_t *row = json_object();
    set_text(row, "name", name);
    set_text(row, "role", role);
    set_integer(row, "order", e->order);
    set_flag(row, "estimated", m->is_estimated);
    set_flag(row, "was_run", m->was_run);
    json_object_set_new(row, "steps", p->steps ? json_integer(p->steps) : json_null());
    set_real(row, "cost", p->cost);
    set_real(row, "error", p->error);
    if (p->steps && t->tuner.settings.draws_curves)
        json_object_set_new(row, "rows", curve_json(m));
    return row;
}

/* Whether the model gets a shipped scheme with A and B the other way round than its table has them. */
static bool runs_exchanged(const tuning *t, const candidate *c) {
    return c->name && c->is_exchanged != t->testbed.exchanged;
}

static json_t *candidate_row(const tuning *t, const candidate *c, const measurement *m) {
    const char *role = candidate_is_own(&t->tuner, c) ? "ours" : "published";
    json_t *row = row_json(t, c->name ? c->name : "fitted", role, &c->entry, m);
    copy_fields(row, entrant_item(c), (const char *const[]){"title", "source", NULL});
    set_flag(row, "exchanged", runs_exchanged(t, c));
    return row;
}

/* Rivals and classics run as they stand, in the model's own operators. */
static entry in_tuners_operators(const tuning *t, const entry *e) {
    entry own = *e;
    if (t->testbed.exchanged)
        entry_exchange(&own);
    return own;
}

static void add_rivals(json_t *compared, const tuning *t, double winning_cost) {
    for (int k = 0; k < t->task.rival_count; k++) {
        const record *r = &t->task.rivals[k];
        const entry e = in_tuners_operators(t, &r->entry);
        measurement m;
        comparison_of_rival(&m, &t->tuner, &e, winning_cost);
        json_array_append_new(compared, row_json(t, get_text(r->facts, "name", ""), "against", &e, &m));
    }
}

static void add_classics(json_t *compared, const tuning *t, double winning_cost) {
    for (int k = 0; k < CLASSIC_COUNT && !budget_was_stopped(&t->budget); k++) {
        record r;
        fault ignored;
        must(record_from_json(&r, published_find(CLASSICS[k].name), &ignored));
        const entry e = in_tuners_operators(t, &r.entry);
        record_clear(&r);
        if (!tuner_allows(&t->tuner, &e))
            continue;
        measurement m;
        comparison_of_classic(&m, &t->tuner, &e, winning_cost);
        json_array_append_new(compared, row_json(t, CLASSICS[k].title, "classic", &e, &m));
    }
}

/* A shipped scheme that runs as it is written keeps its digits and its claim. Of any other, the order that
 * the tuner assumed may not hold in the model's operators, and is left to be found. */
static json_t *candidate_json(const tuning *t, const candidate *c) {
    const json_t *item = entrant_item(c);
    if (item && !runs_exchanged(t, c) && (t->tuner.settings.rkn || !get_flag(item, "rkn")))
        return json_deep_copy(item);
    entry e = c->entry;
    if (t->testbed.exchanged)
        entry_exchange(&e);
    record r;
    record_of_entry(&r, &e);
    json_t *json = record_json(&r, AS_GIVEN);
    record_clear(&r);
    json_object_del(json, "order");
    if (t->testbed.exchanged || item)
        json_object_del(json, "effective_order");
    copy_fields(json, item, (const char *const[]){"tolerance", NULL});
    return json;
}

/* Refined and proved. A singular solution can be neither, and stays in double precision. */
static json_t *winner_json(const tuning *t, const candidate *c, fault *why) {
    json_t *given = candidate_json(t, c);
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
    certificate proof;
    json_t *best = record_json(&r, is_refined ? DEFAULT_REFINED_DIGITS : AS_DOUBLES);
    set_flag(best, "proved", certify_entry(&proof, &r.entry, r.tables, &ignored));
    record_clear(&r);

    if (candidate_is_published(&t->tuner, c))
        copy_fields(best, entrant_item(c),
                    (const char *const[]){"name", "title", "source", "published", NULL});
    else if (c->name && !runs_exchanged(t, c))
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
                                                     runs_exchanged(t, c), "estimate", c->estimate));
    }
    return ranking;
}

static json_t *best_fitted_json(const tuning *t) {
    const candidate *fitted = tuner_best(&t->tuner, candidate_is_fitted);
    if (!fitted)
        return json_null();
    return json_pack("{sosf}", "scheme", candidate_json(t, fitted), "estimate", fitted->cost);
}

static json_t *cases_json(const tuner *t) {
    return json_pack("{s[ii]s[ii]s[ii]}", "fitting", t->training.first, t->training.count, "choosing",
                     t->validation.first, t->validation.count, "reporting", t->test.first, t->test.count);
}

static const char *kick_letter(const tuning *t) {
    if (!t->tuner.settings.rkn)
        return NULL;
    return t->testbed.exchanged ? "A" : "B";
}

static json_t *assemble(tuning *t, const candidate *winner, const operating_point *run, json_t *compared,
                        fault *why) {
    json_t *best = winner_json(t, winner, why);
    if (!best)
        return NULL;
    json_t *result = json_pack("{so}", "best", best);
    set_integer(result, "steps", run->steps);
    set_real(result, "cost", run->cost);
    set_real(result, "error", run->error);
    json_object_set(result, "compared", compared);
    set_text(result, "origin", ORIGIN_NAMES[winner->origin]);
    set_real(result, "accuracy", t->tuner.settings.accuracy);
    set_text(result, "kick", kick_letter(t));
    set_integer(result, "order_on_model", winner->entry.order);
    set_integer(result, "model_runs", t->budget.runs);
    set_flag(result, "interrupted", budget_was_stopped(&t->budget) || t->budget.failure.kind);
    json_object_set_new(result, "cases", cases_json(&t->tuner));
    json_object_set_new(result, "metric", metric_of(t));
    json_object_set_new(result, "fitted", best_fitted_json(t));
    json_object_set_new(result, "ranking", ranking_json(t));
    set_real(result, "seconds", budget_clock(&t->budget) - t->budget.started);
    return result;
}

json_t *result_measured(tuning *t, fault *why) {
    final_duel duel;
    comparison_of_best(&duel, &t->tuner);
    json_t *compared = json_array();
    for (int k = 0; k < COUNT_OF(duel.sides); k++)
        if (duel.sides[k])
            json_array_append_new(compared, candidate_row(t, duel.sides[k], &duel.measured[k]));
    const operating_point *run = duel.winner >= 0 ? &duel.measured[duel.winner].at_accuracy : NULL;
    if (run) {
        add_rivals(compared, t, run->cost);
        add_classics(compared, t, run->cost);
    }

    json_t *result = NULL;
    if (t->budget.failure.kind)
        *why = t->budget.failure;
    else if (run)
        result = assemble(t, duel.sides[duel.winner], run, compared, why);
    else
        fault_set(why, FAULT_NEGATIVE,
                  "no scheme was seen to reach the accuracy on the cases kept for the report%s",
                  t->budget.runs >= t->budget.whole.runs ? "; allow more --runs" : "");
    json_decref(compared);
    return result;
}

json_t *result_unmeasured(tuning *t, const candidate *winner) {
    const long steps = (long)ceil(winner->steps);
    const operating_point run = {
        .steps = steps, .cost = evaluator_cost(&t->evaluator, &winner->entry, steps), .error = NAN};
    json_t *compared = json_array();
    fault ignored;
    json_t *result = assemble(t, winner, &run, compared, &ignored);
    json_decref(compared);
    return result;
}
