/* What a user should know about a tuning, beside its result. */
#include "lib/tuning/tuning.h"

/* With fewer test cases, the costs scatter by more than the usual gain. */
enum { FEW_TEST_CASES = 8, FEW_NOISY_TEST_CASES = 16 };

/* The same holds where the test cases are worth fewer even ones than this, however many they are. */
static const double FEW_EFFECTIVE_CASES = 3;

/* The two estimates of a proposal's rejection differ by about 0.27 on one case. This is four times that. */
static const double SUSPICIOUS_GAP = 1.1;

json_t *tuning_task_warnings(const tuning_task *task) {
    json_t *warnings = json_array();
    prices price;
    fault ignored;
    const bool sends_gradients = task->source.has_gradient && !get_flag(task->options, "plain");
    if (prices_init(&price, get_text(task->options, "cost", NULL), &ignored) &&
        price.is_named[GRADIENT_FLOW] && !sends_gradients)
        json_array_append_new(warnings,
                              json_sprintf("the price of G is not used, since %s",
                                           task->source.has_gradient ? "--plain allows no gradient"
                                                                     : "the equation takes no gradient"));
    return warnings;
}

static json_t *warning_about_cases(const tuning *t, const measurement *m) {
    const int count = m->cases.count;
    if (t->task.source.cases == 1 && has_field(t->task.facts, "groups"))
        return json_string("the scheme was chosen and measured on one state, and may be worse on any other");
    if (t->task.source.cases == 1)
        return json_string(
            "with a single case, the scheme was fitted, chosen and measured on the same one, so the "
            "gain may not carry over. Give the model more --cases");
    if (m->outcome != REACHED)
        return json_string("the winner was not measured on the test cases, so its steps are an estimate");
    if (count < (evaluator_is_noisy(&t->evaluator) ? FEW_NOISY_TEST_CASES : FEW_TEST_CASES))
        return json_sprintf(
            "only %d case%s kept for the report, so its costs are rough if the cases differ much. "
            "More --cases and a larger budget make them firmer",
            count, count == 1 ? " was" : "s were");
    if (m->effective_cases < FEW_EFFECTIVE_CASES)
        return json_sprintf("a few of the %d test cases dominate the error, so the steps have a wide margin. "
                            "More --cases make it narrower",
                            count);
    return NULL;
}

static json_t *warning_about_longer_run(const tuning *t, const json_t *result) {
    const json_t *longer = json_object_get(result, "longer_run");
    const double ratio = get_real(longer, "cost", NAN) / get_real(longer, "published_cost", NAN);
    if (t->comparison.winner != OUR_SIDE || !(ratio >= 1))
        return NULL;
    return json_sprintf("the gain is gone on a run %d times as long, where our scheme costs %.2f times as "
                        "much as the best published one. "
                        "If your run is longer than the model's, tune with --horizon",
                        get_int(longer, "horizon", 0), ratio);
}

static json_t *warning_about_draws(const measurement *m) {
    const double gap = m->plain_rejection - m->at_accuracy.error;
    if (!(fabs(gap) > SUSPICIOUS_GAP / sqrt(m->cases.count)))
        return NULL;
    return json_sprintf("the mean of min(1, exp(-dH)) is %.2f, where draws from the target would give %.2f. "
                        "Each case must be such a "
                        "draw, with fresh momenta, and H must be in units of the temperature",
                        1 - m->plain_rejection, 1 - m->at_accuracy.error);
}

static json_t *warning_about_fixed_steps(const json_t *result) {
    if (json_is_false(json_object_get(result, "adaptive")))
        return json_string(
            "no pair reached the accuracy within the budget, so this result is for fixed steps");
    if (!get_flag(result, "fixed_is_cheaper"))
        return NULL;
    return json_sprintf("fixed steps are cheaper here: they cost %.0f, and adaptive ones %.0f. Tune without "
                        "--adaptive, or take the field \"fixed\" of the JSON",
                        get_real(json_object_get(result, "fixed"), "cost", NAN),
                        get_real(result, "cost", NAN));
}

json_t *tuning_warnings(const tuning *t, const json_t *result) {
    const measurement *m = &t->comparison.rows[t->comparison.winner].measured;
    json_t *const all[] = {warning_about_cases(t, m), warning_about_draws(m),
                           warning_about_longer_run(t, result), warning_about_fixed_steps(result)};
    json_t *warnings = json_array();
    for (int k = 0; k < COUNT_OF(all); k++)
        if (all[k])
            json_array_append_new(warnings, all[k]);
    return warnings;
}
