#include "clients/trial/modelled.h"

#include <stdlib.h>

#include "clients/trial/integrate.h"
#include "lib/base/clock.h"
#include "lib/testbed/examination.h"
#include "lib/testbed/references.h"

static bool has_failed(modelled *m) {
    if (budget_was_stopped(&m->budget))
        budget_fail(&m->budget, &(fault){FAULT_NEGATIVE, "interrupted"});
    return m->budget.failure.kind;
}

bool modelled_open(modelled *m, chosen_equation *chosen, const json_t *options, double accuracy,
                   const prices *price, fault *why) {
    *m = (modelled){0};
    if (price->of[0] + price->of[1] == 0)
        return REFUSE(why, "with this --cost, a step is free");
    m->model = model_start(chosen, options, why);
    if (!m->model)
        return false;
    const run_source source = model_source(m->model);
    const budget_hooks hooks = {.clock = system_clock, .must_stop = model_was_interrupted};
    budget_init(&m->budget, &hooks, NO_LIMIT);
    const testbed_settings settings = {.accuracy = accuracy,
                                       .price = *price,
                                       .forward_only = get_real(options, "min_real_part", -INFINITY) >= 0};
    testbed_init(&m->testbed, &source, &m->budget, &settings);
    if (examination_run(&m->testbed))
        references_prepare(&m->testbed, (case_range){0, 1});
    if (has_failed(m)) {
        *why = m->budget.failure;
        return false;
    }
    m->evaluator = testbed_evaluator(&m->testbed);
    return true;
}

void modelled_close(modelled *m) {
    testbed_clear(&m->testbed);
    model_stop(m->model);
}

json_t *modelled_row(modelled *m, const entry *method, double h, const json_t *previous) {
    const double steps = trial_steps(h, 1);
    if (steps * method->worker.flows > MAX_RUN_FLOWS)
        return NULL;
    const int cases = m->evaluator.cases;
    const attempt a = {.method = method,
                       .steps = (long)steps,
                       .cases = {0, cases},
                       .each = must_have(calloc((size_t)cases, sizeof(case_error)))};
    m->evaluator.evaluate(m->evaluator.data, &a, 1);
    const double error = scatter_pool(a.each, cases).error;
    free(a.each);
    if (has_failed(m))
        return NULL;
    json_t *row = json_pack("{sfsfsI}", "h", 1 / steps, "t_end", 1.0, "steps", (json_int_t)steps);
    set_real(row, "global_error", error);
    set_real(row, "global_order",
             log(get_real(previous, "global_error", NAN) / error) /
                 log(get_real(previous, "h", NAN) * steps));
    set_real(row, "cost", evaluator_cost(&m->evaluator, method, (long)steps));
    return row;
}
