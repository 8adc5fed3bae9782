#include "lib/tuning/lasting.h"

#include "core/tune/longer.h"
#include "lib/testbed/diagnosis.h"

static const char NO_BUDGET[] = "the budget does not allow it";

/* Returns why it could not be done, or NULL. */
static const char *add_costs(json_t *json, tuning *t) {
    if (!longer_cases(&t->tuner))
        return NO_BUDGET;
    tuner_report(&t->tuner, "trying a run %g times as long", LONGER_HORIZON);
    const tuner view = longer_begin(&t->tuner);
    if (!evaluator_is_noisy(view.evaluator) && diagnosis_is_chaotic(view.evaluator->data))
        return "the equation is chaotic";
    const longer_run longer = longer_measure(&t->tuner, &view, &t->comparison);
    if (t->budget.failure.kind)
        return t->budget.failure.message;
    const operating_point *ours = &longer.at_accuracy[OUR_SIDE];
    const operating_point *published = &longer.at_accuracy[PUBLISHED_SIDE];
    if (!ours->steps || !published->steps)
        return NO_BUDGET;
    set_integer(json, "cases", longer.cases.count);
    set_integer(json, "steps", ours->steps);
    set_real(json, "cost", ours->cost);
    set_integer(json, "published_steps", published->steps);
    set_real(json, "published_cost", published->cost);
    return NULL;
}

json_t *lasting_json(tuning *t) {
    const comparison_row *rows = t->comparison.rows;
    const bool has_both =
        rows[OUR_SIDE].measured.outcome == REACHED && rows[PUBLISHED_SIDE].measured.outcome == REACHED;
    if (!t->tuner.settings.checks_longer_run || !has_both || tuning_fault(t) ||
        budget_was_stopped(&t->budget))
        return json_null();
    json_t *json = json_pack("{si}", "horizon", (int)LONGER_HORIZON);
    set_text(json, "skipped", add_costs(json, t));
    t->budget.failure = (fault){0};
    return json;
}
