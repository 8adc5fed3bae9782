#include "lib/circuit/freeing.h"

#include <stdlib.h>

#include "lib/options/class_request.h"

/* With less of a budget, the first stage has not settled. */
static const struct {
    const char *key;
    double least;
} BUDGETS[] = {{"time", 4}, {"runs", 4000}, {"flows", 0}};

/* Nor has it with larger states, of which a second runs only a few dozen. */
enum { MOST_QUBITS = 14 };

/* Schemes of different lengths, since a longer one may gain more from its freedom. */
enum { STARTS = 6 };

static bool has_room(const json_t *options) {
    for (int k = 0; k < COUNT_OF(BUDGETS); k++)
        if (get_real(options, BUDGETS[k].key, INFINITY) < BUDGETS[k].least)
            return false;
    return true;
}

static bool has_sweeps_to_free(const circuit_tuning *c, const json_t *options) {
    const int groups = c->terms.sum.groups;
    const bool is_fitted = c->evidence != BY_COMMUTATORS && !get_flag(options, "race_only");
    return c->unit != IN_FLOWS && is_fitted && get_int(options, "operators", 2) == 2 && groups > 2 &&
           groups <= MAX_OPERATORS;
}

static bool is_ruled_out(const circuit_tuning *c, const json_t *options) {
    return has_field(c->asked, "operators") || request_has_shape(options) || has_field(options, "bounded") ||
           get_int(options, "min_order", 2) > 2;
}

json_t *freeing_plan(circuit_tuning *c, json_t *options) {
    const int groups = c->terms.sum.groups;
    if (!has_sweeps_to_free(c, options) || is_ruled_out(c, options) || !has_room(options) ||
        c->case_qubits > MOST_QUBITS)
        return NULL;
    for (int k = 0; k < COUNT_OF(BUDGETS); k++)
        if (has_field(options, BUDGETS[k].key))
            set_real(options, BUDGETS[k].key, get_real(options, BUDGETS[k].key, 0) / 2);
    json_t *own = json_copy(options);
    char *price_list = pricing_text(&c->terms, c->unit, groups);
    set_text(own, "cost", price_list);
    set_integer(own, "operators", groups);
    delete_fields(own, (const char *const[]){"against", "rkn", NULL});
    free(price_list);
    return own;
}

static json_t *swept_json(const tuning *first, const candidate *c, int groups) {
    entry e = c->entry;
    scheme swept;
    if (testbed_is_exchanged(&first->testbed))
        entry_exchange(&e);
    const flow_view of_two = scheme_view(&e.worker);
    if (!scheme_lay_out(&swept, &of_two, plain_ordering(groups), groups) || swept.flows > MAX_CLASS_FLOWS)
        return NULL;
    entry_of_scheme(&e, &swept, 2);
    record r;
    record_of_entry(&r, &e);
    json_t *json = record_json(&r, AS_GIVEN);
    record_clear(&r);
    return json;
}

/* The cheapest of ours whose length has not been taken; or NULL. */
static const candidate *next_start(const tuner *t, const bool *is_taken) {
    const candidate *best = NULL;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (candidate_is_own(t, c) && candidate_is_measurable(t, c) && !c->is_relaxed &&
            !is_taken[c->entry.worker.flows] && c->cost < (best ? best->cost : INFINITY))
            best = c;
    }
    return best;
}

json_t *freeing_starts(const tuning *first, int groups) {
    json_t *starts = json_array();
    bool is_taken[MAX_FLOWS + 1] = {0};
    for (int k = 0; k < STARTS; k++) {
        const candidate *c = next_start(&first->tuner, is_taken);
        if (!c)
            break;
        is_taken[c->entry.worker.flows] = true;
        json_array_append_new(starts, swept_json(first, c, groups));
    }
    return starts;
}

static void add_spending(json_t *kept, const json_t *other) {
    set_integer(kept, "model_runs", get_long(kept, "model_runs") + get_long(other, "model_runs"));
    set_real(kept, "model_flows", get_real(kept, "model_flows", 0) + get_real(other, "model_flows", 0));
    set_real(kept, "seconds", get_real(kept, "seconds", 0) + get_real(other, "seconds", 0));
    if (get_flag(other, "interrupted"))
        copy_fields(kept, other, (const char *const[]){"interrupted", "failure", NULL});
}

/* Our row is the first, if there is one. */
static void adopt_rivals(json_t *second, const json_t *first) {
    json_t *rows = json_copy(json_object_get(first, "compared"));
    if (field_is(json_array_get(rows, 0), "role", "ours"))
        json_array_remove(rows, 0);
    json_array_insert(rows, 0, json_array_get(json_object_get(second, "compared"), 0));
    json_object_set_new(second, "compared", rows);
    copy_fields(second, first,
                (const char *const[]){"published_run", "published_allowed", "metric", "ranking", NULL});
    set_text(second, "longer_run", NULL);
}

json_t *freeing_join(json_t *first, json_t *second) {
    const json_t *row =
        json_array_get(json_object_get(second, "compared"), (size_t)get_long(second, "winner_row"));
    const bool has_won = field_is(row, "role", "ours") && has_field(second, "error") &&
                         get_real(second, "cost", NAN) < get_real(first, "cost", NAN);
    if (has_won)
        adopt_rivals(second, first);
    json_t *kept = has_won ? second : first;
    json_t *other = has_won ? first : second;
    add_spending(kept, other);
    json_decref(other);
    return kept;
}
