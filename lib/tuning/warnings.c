/* What a user should know about a tuning, beside its result. */
#include "lib/tuning/tuning.h"

/* With fewer test cases, the costs scatter by more than the usual gain. */
enum { FEW_TEST_CASES = 8 };

/* The same holds where the test cases are worth fewer even ones than this, however many they are. */
static const double FEW_EFFECTIVE_CASES = 3;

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
    if (t->task.source.cases == 1)
        return json_string(
            "with a single case, the scheme was fitted, chosen and measured on the same one, so the "
            "gain may not carry over. Give the model more --cases");
    if (m->outcome != REACHED)
        return json_string("the winner was not measured on the test cases, so its steps are an estimate");
    if (count < FEW_TEST_CASES)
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

json_t *tuning_warnings(const tuning *t) {
    json_t *warnings = json_array();
    json_t *about_cases = warning_about_cases(t, &t->comparison.rows[t->comparison.winner].measured);
    if (about_cases)
        json_array_append_new(warnings, about_cases);
    return warnings;
}
