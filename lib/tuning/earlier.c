#include "lib/tuning/earlier.h"

#include "lib/testbed/kept.h"
#include "lib/tuning/assemblies.h"
#include "lib/tuning/entrants.h"
#include "lib/tuning/result.h"
#include "lib/tuning/rows.h"

/* Rates of rejection within so many standard errors may be of the same cases. */
static const double SAME_REJECTION = 3;

static const json_t *row_of(const json_t *previous, side s) {
    return find_by_field(json_object_get(previous, "compared"), "role", s == OUR_SIDE ? "ours" : "published");
}

/* In the model's operators. */
static bool read_winner(entry *e, const json_t *previous) {
    const double steps = get_real(previous, "steps", 0);
    return steps >= 1 && entrants_read(e, json_object_get(previous, "best")) &&
           steps * e->worker.flows <= MAX_LONG_RUN_FLOWS;
}

bool earlier_adopt_references(tuning *t) {
    const json_t *previous = t->task.previous;
    entry winner;
    if (!read_winner(&winner, previous))
        return false;
    const bool can_be_run = winner.worker.operators == t->testbed.settings.operators &&
                            (t->task.source.has_gradient || !winner.worker.has_gradients) &&
                            (t->task.takes_complex_times || !scheme_is_complex(&winner.worker)) &&
                            !entry_flows_backward_in(&winner, t->testbed.settings.forward_only);
    return can_be_run && kept_adopt(&t->testbed, json_object_get(previous, "references"), &winner,
                                    (long)get_long(previous, "steps"));
}

/* A table with A as the kick cannot state the order that it has there, so the result does. */
static bool read_own_winner(entry *e, const tuning *t) {
    const json_t *previous = t->task.previous;
    if (!read_winner(e, previous) || entrants_is_published(e) ||
        (e->worker.operators > 2 && field_is(previous, "origin", "published")))
        return false;
    entrants_adopt_relations(e, &t->tuner);
    if (!testbed_is_exchanged(&t->testbed))
        return true;
    if (!field_is(previous, "kick", "A"))
        return false;
    entry_exchange(e);
    e->structure.rkn = true;
    e->order = min_int(max_int(get_int(previous, "order_on_model", e->order), 1), MAX_ORDER);
    return true;
}

static candidate *own_incumbent(tuning *t) {
    entry e;
    if (!read_own_winner(&e, t))
        return NULL;
    for (int k = 0; k < t->tuner.count; k++) {
        candidate *c = t->tuner.candidates[k];
        if (candidate_side(c) == OUR_SIDE && entry_is_same_run(&c->entry, &e))
            return c;
    }
    return tuner_add(&t->tuner, &e, FROM_ARCHIVE);
}

static candidate *published_incumbent(tuning *t) {
    const json_t *row = row_of(t->task.previous, PUBLISHED_SIDE);
    assembly a;
    if (t->evaluator.operators > 2)
        return assemblies_read(&a, json_object_get(row, "assembly"), &t->tuner)
                   ? tuner_add_assembly(&t->tuner, &a, FROM_LITERATURE)
                   : NULL;
    for (int k = 0; k < t->tuner.count; k++) {
        candidate *c = t->tuner.candidates[k];
        if (candidate_side(c) == PUBLISHED_SIDE && field_is(row, "name", c->name) &&
            rows_runs_exchanged(t, c) == get_flag(row, "exchanged"))
            return c;
    }
    return NULL;
}

/* The winner may have been one of --against, and is ours from now on. */
static const json_t *incumbent_row(const json_t *previous, side s) {
    const size_t winner = (size_t)get_long(previous, "winner_row");
    return s == OUR_SIDE ? json_array_get(json_object_get(previous, "compared"), winner)
                         : row_of(previous, s);
}

void earlier_add_incumbents(tuning *t) {
    t->tuner.incumbents[OUR_SIDE] = own_incumbent(t);
    t->tuner.incumbents[PUBLISHED_SIDE] = published_incumbent(t);
    for (side s = 0; s < SIDES; s++)
        if (t->tuner.incumbents[s])
            t->tuner.incumbents[s]->steps = fmax(1, get_real(incumbent_row(t->task.previous, s), "steps", 1));
}

/* Kept references have been checked case by case. Where there were none, the incumbent must still be near. */
static bool has_same_cases(const tuning *t, const candidate *incumbent, const measurement *earlier) {
    if (json_object_size(t->testbed.kept.answers) || earlier->outcome != REACHED)
        return !t->testbed.kept.was_refuted;
    const pooled_error now =
        run_cache_error(t->tuner.cache, &incumbent->entry, earlier->at_accuracy.steps, t->tuner.test);
    if (t->evaluator.measure == MEASURE_ACCEPTANCE)
        return !(fabs(now.rejection - earlier->at_accuracy.error) > SAME_REJECTION * now.rejection_deviation);
    return !(now.error > KEPT_HARDEST_CASE * t->tuner.settings.accuracy);
}

static bool is_same_question(const tuning *t) {
    const json_t *previous = t->task.previous;
    json_t *now = result_question(t);
    bool is_same = get_int(previous, "model_cases", 0) == t->task.source.cases;
    const char *key;
    json_t *value;
    json_object_foreach (now, key, value)
        is_same &= json_equal(value, json_object_get(previous, key));
    json_decref(now);
    return is_same;
}

void earlier_pass_measurements(tuning *t) {
    const json_t *previous = t->task.previous;
    if (!t->is_same_model || !is_same_question(t))
        return;
    t->budget.present = t->budget.whole;
    for (side s = 0; s < SIDES; s++) {
        const measurement earlier = rows_read(incumbent_row(previous, s));
        if (t->tuner.incumbents[s] && has_same_cases(t, t->tuner.incumbents[s], &earlier))
            t->comparison.earlier[s] = earlier;
    }
}
