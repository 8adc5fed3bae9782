#include "lib/testbed/adapted.h"

#include <stdlib.h>

#include "lib/testbed/references.h"

/* The cost is known only afterwards, so a run that begins within the budget may end beyond it. */
static case_error run_case(testbed *t, adaptive_tally *tally, double *answer, const adaptive_run *run,
                           int number) {
    fault why;
    if (!references_prepare(t, (case_range){number, 1}) || !budget_admit(t->budget, 1, 0))
        return (case_error){.error = NAN};
    if (!t->source.adapt(t->source.data, answer, tally, run, number, &why)) {
        budget_fail(t->budget, &why);
        return (case_error){.error = NAN};
    }
    t->budget->cost += prices_total(&t->settings.price, tally->flows);
    const double *reference = t->references[number];
    add_multiple(answer, -1, reference, t->answer_length);
    const double square = dot(answer, answer, t->answer_length);
    return (case_error){.error = tally->t >= run->t_end && isfinite(square) ? square : INFINITY,
                        .exact_answer =
                            t->settings.is_absolute ? 1 : dot(reference, reference, t->answer_length)};
}

adapted_outcome adapted_measure(testbed *t, const adaptive_run *run, case_range cases) {
    case_error *each = must_have(calloc((size_t)cases.count, sizeof *each));
    double *answer = testbed_new_answers(t, 1);
    adapted_outcome outcome = {0};
    double mean_square = 0;
    for (int k = 0; k < cases.count; k++) {
        adaptive_tally tally = {0};
        each[k] = run_case(t, &tally, answer, run, cases.first + k);
        if (!isfinite(each[k].error))
            break;
        const double cost = prices_total(&t->settings.price, tally.flows);
        outcome.cost += cost / cases.count;
        mean_square += cost * cost / cases.count;
        outcome.accepted += (double)tally.accepted / cases.count;
        outcome.rejected += (double)tally.rejected / cases.count;
    }
    outcome.error = scatter_pool(each, cases.count);
    outcome.cost_deviation =
        sqrt(fmax(mean_square - outcome.cost * outcome.cost, 0) / max_int(cases.count - 1, 1));
    free(answer);
    free(each);
    return outcome;
}
