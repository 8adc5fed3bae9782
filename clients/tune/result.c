#include "clients/tune/result.h"

#include <stdlib.h>

#include "clients/tune/hunt.h"
#include "clients/tune/race.h"
#include "core/exact/certify.h"
#include "daemon/catalogue/published.h"
#include "sql/refinement.h"

static const struct {
    const char *name, *title;
} CLASSICS[] = {{"pub-strang", "Strang"},
                {"pub-forestruth1990", "Yoshida, order 4"},
                {"pub-suzuki1990", "Suzuki, order 4"},
                {"pub-yoshida-6a", "Yoshida, order 6"}};

/* A classic that costs more than this many times the winner is run at that cost, and extrapolated by its
 * order. */
static const double DEAREST = 8;

/* The classics are far behind, and get this share of the cases. */
static const double CLASSIC_SHARE = 0.15;

static const double CURVE[] = {0.5, 0.7, 1, 1.4, 2};

enum { TRIES = 12, CLASSIC_TRIES = 3, RANKED = 120 };

static case_range classic_cases(const tuner *t) {
    return (case_range){t->reporting.first, (int)ceil(CLASSIC_SHARE * t->reporting.count)};
}

double result_runs(const tuner *t) {
    const double rivals = 2 + (double)json_array_size(json_object_get(t->in->options, "against")),
                 each = 3.5 + (has_field(t->in->options, "plot") ? COUNT_OF(CURVE) : 0),
                 references = t->bed.extrapolates ? 9 : 2.5;
    return t->reporting.count * (references + each * rivals) +
           classic_cases(t).count * COUNT_OF(CLASSICS) * (each - 1.5);
}

static void add_curve(json_t *row, tuner *t, const entry *e, double steps, case_range cases) {
    json_t *rows = json_array();
    for (int k = 0, before = 0; k < COUNT_OF(CURVE); k++) {
        const int n = (int)fmin(ceil(CURVE[k] * steps), MAX_RUN_FLOWS / e->worker.flows);
        const double error = n > before ? testbed_error(&t->bed, e, n, cases) : NAN;
        if (isfinite(error))
            json_array_append_new(rows, json_pack("{sisfsf}", "steps", n, "cost", testbed_cost(&t->bed, e, n),
                                                  "global_error", error));
        before = n;
    }
    json_object_set_new(row, "rows", rows);
}

/* With `most`, the steps may be an estimate. */
static json_t *measure(tuner *t, const char *name, const char *role, const entry *e, double guess,
                       double most) {
    const case_range cases = isfinite(most) ? classic_cases(t) : t->reporting;
    crossing found = tuner_cross(t, e, fmin(guess, most), cases, isfinite(most) ? 1 : TRIES);
    const double projected = ceil(fmin(guess, most)) * pow(found.error / t->bed.accuracy, 1.0 / e->order);
    if (isfinite(most) && projected <= most)
        found = tuner_cross(t, e, projected, cases, CLASSIC_TRIES);
    const bool is_estimate = !found.steps && isfinite(most) && found.error < 0.1 && projected < 1e15;
    const long steps = is_estimate ? (long)ceil(projected) : found.steps;
    json_t *row = json_pack("{sosssisb}", "name", lenient_string(name), "role", role, "order", e->order,
                            "estimated", is_estimate);
    json_object_set_new(row, "steps", steps ? json_integer(steps) : json_null());
    set_real(row, "cost", steps ? testbed_cost(&t->bed, e, steps) : NAN);
    set_real(row, "error", found.steps ? found.error : NAN);
    if (steps && has_field(t->in->options, "plot"))
        add_curve(row, t, e, fmin((double)steps, most / 2), cases);
    return row;
}

static json_t *measure_contender(tuner *t, const contender *c) {
    json_t *row = measure(t, get_text(c->item, "name", "fitted"), contender_is_own(c) ? "ours" : "published",
                          &c->entry, c->steps, INFINITY);
    copy_fields(row, c->item, (const char *const[]){"title", "source", NULL});
    set_flag(row, "exchanged", c->item && c->is_exchanged != t->bed.exchanged);
    return row;
}

/* Others' schemes are taken as they stand, in the model's own operators. */
static void add_others(json_t *compared, tuner *t, const record *others, int count, double cost) {
    const bool exchanged = t->bed.exchanged;
    t->bed.exchanged = false;
    for (int k = 0; k < count; k++)
        json_array_append_new(compared,
                              measure(t, get_text(others[k].facts, "name", ""), "against", &others[k].entry,
                                      testbed_steps_for(&t->bed, &others[k].entry, cost), INFINITY));
    for (int k = 0; k < COUNT_OF(CLASSICS) && !model_was_interrupted(); k++) {
        record r;
        fault ignored;
        must(record_from_json(&r, published_find(CLASSICS[k].name), &ignored));
        const double most = testbed_steps_for(&t->bed, &r.entry, DEAREST * cost);
        if (tuner_allows(t, &r.entry))
            json_array_append_new(compared,
                                  measure(t, CLASSICS[k].title, "classic", &r.entry, most / 2, most));
        record_clear(&r);
    }
    t->bed.exchanged = exchanged;
}

/* In the model's operators. If those are the other way round, its order is left for the archive to find. */
static json_t *contender_json(const tuner *t, const contender *c) {
    entry e = c->entry;
    record r;
    if (c->item && c->is_exchanged == t->bed.exchanged && (t->rkn || !get_flag(c->item, "rkn")))
        return json_deep_copy(c->item);
    if (t->bed.exchanged)
        entry_exchange(&e);
    record_of_entry(&r, &e);
    json_t *json = record_json(&r, AS_GIVEN);
    record_clear(&r);
    json_object_del(json, "order");
    if (t->bed.exchanged || c->item)
        json_object_del(json, "effective_order");
    copy_fields(json, c->item, (const char *const[]){"tolerance", NULL});
    return json;
}

static bool is_proved(const json_t *json) {
    record r;
    certificate proof;
    fault ignored;
    if (!record_from_json(&r, json, &ignored))
        return false;
    const bool proved = certify_entry(&proof, &r.entry, r.tables, &ignored);
    record_clear(&r);
    return proved;
}

/* A singular solution cannot be refined, and stays in double precision. */
static json_t *archive_winner(tuner *t, const contender *c, fault *why) {
    fault ignored;
    json_t *params = json_pack("{so}", "scheme", contender_json(t, c));
    json_t *best = session_call(&t->session, "import", params, why);
    json_t *refined = best ? session_call(&t->session, "show",
                                          json_pack("{sOsi}", "ref", json_object_get(best, "id"), "digits",
                                                    DEFAULT_REFINED_DIGITS),
                                          &ignored)
                           : NULL;
    if (refined) {
        json_decref(best);
        best = refined;
    }
    json_object_del(best, "known");
    json_object_del(best, "refined");
    if (!best)
        return NULL;
    set_flag(best, "proved", is_proved(best));
    if (contender_is_published(c))
        copy_fields(best, c->item, (const char *const[]){"name", "title", "source", "published", NULL});
    else if (c->item && c->is_exchanged == t->bed.exchanged)
        copy_fields(best, c->item, (const char *const[]){"name", NULL});
    return best;
}

static void keep_metric(json_t *result, tuner *t) {
    const contender *best = NULL;
    fault ignored;
    for (int k = 0; k < t->count; k++)
        if (entry_is_measurable(&t->field[k]->entry) && t->field[k]->cost < (best ? best->cost : INFINITY))
            best = t->field[k];
    const long steps = best ? (long)fmax(1, floor(best->steps)) : 0;
    json_t *measured = best && t->regression ? hunt_metric(t, t->name, MAX_METRIC_DEGREE, steps) : NULL;
    json_object_set(measured, "winner_id", json_object_get(json_object_get(result, "best"), "id"));
    json_t *kept =
        measured ? session_call(&t->session, "import_metric", json_pack("{so}", "metric", measured), &ignored)
                 : NULL;
    if (kept) {
        set_text(kept, "pattern", best->entry.worker.pattern);
        set_integer(kept, "order", min_int(best->entry.order, t->rkn ? 8 : 6));
    }
    json_object_set_new(result, "metric", kept ? kept : json_null());
}

static json_t *ranking_json(const tuner *t) {
    contender **standings = race_standings(t);
    json_t *ranking = json_array();
    for (int k = 0; k < t->count && json_array_size(ranking) < RANKED && isfinite(standings[k]->estimate);
         k++)
        if (standings[k]->item)
            json_array_append_new(ranking,
                                  json_pack("{sOsbsf}", "name", json_object_get(standings[k]->item, "name"),
                                            "exchanged", standings[k]->is_exchanged != t->bed.exchanged,
                                            "estimate", standings[k]->estimate));
    free(standings);
    return ranking;
}

static bool is_fitted(const contender *c) {
    return c->origin == FROM_FITTING;
}

static void add_facts(json_t *result, tuner *t, const contender *winner) {
    static const char *const origins[] = {"catalogue", "published", "archive", "fitted"};
    const contender *fitted = tuner_best(t, is_fitted);
    set_text(result, "origin", origins[winner->origin]);
    set_real(result, "accuracy", t->bed.accuracy);
    set_text(result, "kick", !t->rkn ? NULL : t->bed.exchanged ? "A" : "B");
    set_integer(result, "order_on_model", winner->entry.order);
    set_integer(result, "model_runs", t->bed.runs);
    set_flag(result, "interrupted", model_was_interrupted());
    json_object_set_new(result, "cases",
                        json_pack("{s[ii]s[ii]s[ii]}", "fitting", t->fitting.first, t->fitting.count,
                                  "choosing", t->choosing.first, t->choosing.count, "reporting",
                                  t->reporting.first, t->reporting.count));
    keep_metric(result, t);
    json_object_set_new(
        result, "fitted",
        fitted ? json_pack("{sosf}", "scheme", contender_json(t, fitted), "estimate", fitted->cost)
               : json_null());
    json_object_set_new(result, "ranking", ranking_json(t));
    set_real(result, "seconds", testbed_clock() - t->started);
}

json_t *result_of(tuner *t, const record *others, int count, fault *why) {
    const contender *sides[] = {tuner_best(t, contender_is_own), tuner_best(t, contender_is_published)};
    json_t *compared = json_array(), *result = NULL;
    const json_t *won = NULL;
    const contender *winner = NULL;
    for (int k = 0; k < 2; k++) {
        json_t *row = sides[k] ? measure_contender(t, sides[k]) : NULL;
        json_array_append_new(compared, row);
        if (has_field(row, "cost") && get_real(row, "cost", 0) <= get_real(won, "cost", INFINITY)) {
            won = row;
            winner = sides[k];
        }
    }
    if (won)
        add_others(compared, t, others, count, get_real(won, "cost", 0));
    if (t->bed.failure.kind)
        *why = t->bed.failure;
    else if (!won)
        fault_set(why, FAULT_NEGATIVE,
                  "no scheme was seen to reach the accuracy on the cases kept for the report%s",
                  testbed_is_spent(&t->bed) ? "; allow more --runs" : "");
    else if ((result = json_pack("{so}", "best", archive_winner(t, winner, why)))) {
        copy_fields(result, won, (const char *const[]){"steps", "cost", "error", NULL});
        json_object_set(result, "compared", compared);
        add_facts(result, t, winner);
    }
    json_decref(compared);
    return result;
}
