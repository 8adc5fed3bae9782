#include "lib/tuning/adaptive_result.h"

#include <stdlib.h>

#include "lib/tuning/pair_race.h"
#include "lib/tuning/result.h"

static json_t *points_json(const racing_pair *p, const char *error_key) {
    json_t *points = json_array();
    for (const tolerance_point *own = p->tested; own < p->tested + TOLERANCE_POINTS; own++)
        if (isfinite(own->outcome.error.error))
            json_array_append_new(points, json_pack("{sfsIsfsf}", "tolerance", own->tolerance, "steps",
                                                    (json_int_t)lround(own->outcome.accepted), "cost",
                                                    own->outcome.cost, error_key, own->outcome.error.error));
    return points;
}

/* The mean cost is uncertain, and so is the tolerance that new cases need. */
static double cost_within_scatter(const tuning *t, const racing_pair *p, double deviations) {
    const adapted_outcome *o = &p->tested[0].outcome;
    const double excess = o->error.error * scatter_factor(o->error, deviations) / t->tuner.settings.accuracy;
    return (o->cost + deviations * o->cost_deviation) * pow(excess, 1.0 / p->pair.order);
}

static void add_figures(json_t *json, const tuning *t, const racing_pair *p) {
    const adapted_outcome *o = &p->tested[0].outcome;
    set_real(json, "tolerance", p->tolerance);
    set_integer(json, "steps", lround(o->accepted));
    set_real(json, "rejected", o->rejected);
    set_real(json, "cost", o->cost);
    set_real(json, "cost_low", fmin(o->cost, cost_within_scatter(t, p, -NINETY_PERCENT)));
    set_real(json, "cost_high", fmax(o->cost, cost_within_scatter(t, p, NINETY_PERCENT)));
    set_real(json, "error", o->error.error);
    json_object_set_new(json, "convergence", points_json(p, "error"));
}

static json_t *row_json(const tuning *t, const racing_pair *p, side s) {
    json_t *row = json_pack("{sssisssbsbsbsisisb}", "role", s == OUR_SIDE ? "ours" : "published", "order",
                            p->pair.order, "outcome", "reached", "estimated", false, "was_run", true,
                            "allowed", true, "cases", t->tuner.test.count, "first_case", t->tuner.test.first,
                            "exchanged", p->is_exchanged);
    copy_fields(row, p->item, (const char *const[]){"name", "title", "source", NULL});
    add_figures(row, t, p);
    json_object_set_new(row, "rows", points_json(p, "global_error"));
    return row;
}

/* A shipped pair keeps its digits. */
static json_t *pair_json(const racing_pair *p, fault *why) {
    record r;
    if (!has_field(p->item, "worker")) {
        record_of_entry(&r, &p->pair);
    } else {
        must(record_from_json(&r, p->item, why));
        r.entry = p->pair;
        for (int which = 0; p->is_exchanged && which < 2; which++)
            scheme_exchange(&r.tables[which].values);
    }
    json_t *given = record_json(&r, AS_GIVEN);
    record_clear(&r);
    copy_fields(json_object_get(given, "worker"), p->item, (const char *const[]){"tolerance", NULL});
    return result_proved_json(given, why);
}

/* The pairs come first, and then the winner with fixed steps. */
static void replace_comparison(json_t *result, const tuning *t, const pair_race *race, side winner) {
    json_t *fixed_row =
        json_array_get(json_object_get(result, "compared"), (size_t)get_long(result, "winner_row"));
    json_t *compared = json_array();
    for (side s = 0; s < SIDES; s++) {
        if (s == winner)
            set_integer(result, "winner_row", (int64_t)json_array_size(compared));
        if (race->champions[s].is_reached)
            json_array_append_new(compared, row_json(t, &race->champions[s], s));
    }
    json_t *copy = json_copy(fixed_row);
    set_text(copy, "role", "fixed");
    json_array_append_new(compared, copy);
    json_object_set_new(result, "compared", compared);
    set_integer(result, "published_run", race->published_run);
    set_integer(result, "published_allowed", race->published_allowed);
}

/* It is a tuning by itself, so that a user for whom it is cheaper need not tune again. */
static json_t *fixed_json(const json_t *result) {
    json_t *fixed = json_deep_copy(result);
    delete_fields(fixed, (const char *const[]){"ranking", "fitted", "metric", NULL});
    return fixed;
}

static void make_adaptive(json_t *result, const tuning *t, const pair_race *race, side winner, json_t *best) {
    const racing_pair *p = &race->champions[winner];
    json_object_set_new(result, "fixed", fixed_json(result));
    set_flag(result, "fixed_is_cheaper", get_real(result, "cost", INFINITY) <= p->tested[0].outcome.cost);
    replace_comparison(result, t, race, winner);
    json_object_set_new(result, "best", best);
    add_figures(result, t, p);
    set_real(result, "first_step", p->first_step * t->task.t_end);
    set_text(result, "origin", winner == OUR_SIDE ? "catalogue" : "published");
    set_integer(result, "order_on_model", p->pair.order);
    set_flag(result, "adaptive", true);
    json_object_set_new(result, "step_size", json_null());
    json_object_set_new(result, "metric", json_null());
}

static double tested_cost(const racing_pair *p) {
    return p->is_reached ? p->tested[0].outcome.cost : INFINITY;
}

json_t *adaptive_result(tuning *t, json_t *fixed) {
    pair_race *race = must_have(malloc(sizeof *race));
    tuner_report(&t->tuner, "racing the pairs");
    pair_race_run(race, t);
    const side winner =
        tested_cost(&race->champions[OUR_SIDE]) < tested_cost(&race->champions[PUBLISHED_SIDE])
            ? OUR_SIDE
            : PUBLISHED_SIDE;
    fault ignored;
    json_t *best = race->champions[winner].is_reached ? pair_json(&race->champions[winner], &ignored) : NULL;
    if (best)
        make_adaptive(fixed, t, race, winner, best);
    else
        set_flag(fixed, "adaptive", false);
    free(race);
    return fixed;
}
