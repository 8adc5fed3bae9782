#include "clients/trial/modelled.h"

#include <stdlib.h>

#include "clients/trial/integrate.h"
#include "core/tune/tuner.h"
#include "lib/base/clock.h"
#include "lib/testbed/examination.h"
#include "lib/testbed/probe.h"
#include "lib/testbed/references.h"
#include "lib/testbed/survey.h"

static bool has_failed(modelled *m) {
    if (budget_was_stopped(&m->budget))
        budget_fail(&m->budget, &(fault){FAULT_NEGATIVE, "interrupted"});
    return m->budget.failure.kind;
}

bool modelled_open(modelled *m, chosen_equation *chosen, const json_t *options,
                   const testbed_settings *settings, fault *why) {
    *m = (modelled){.unit = chosen->t_end};
    if (!prices_check(&settings->price, settings->operators, why))
        return false;
    m->model = model_start(chosen, options, why);
    if (!m->model)
        return false;
    const run_source source = model_source(m->model);
    const budget_hooks hooks = {.clock = system_clock, .must_stop = model_was_interrupted};
    budget_init(&m->budget, &hooks, NO_LIMIT);
    testbed_init(&m->testbed, &source, &m->budget, settings);
    if (examination_run(&m->testbed))
        references_prepare(&m->testbed, (case_range){0, 1});
    if (settings->operators > 2 && !m->budget.failure.kind)
        m->known = survey_operators(&m->testbed, options).known;
    else if (settings->measure == MEASURE_ACCEPTANCE && !m->budget.failure.kind)
        probe_find_kick(&m->testbed, options);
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

static pooled_error measure(const evaluator *e, const entry *method, long steps) {
    const attempt a = {.method = method,
                       .steps = steps,
                       .cases = {0, e->cases},
                       .each = must_have(calloc((size_t)e->cases, sizeof(case_error)))};
    e->evaluate(e->data, &a, 1);
    const pooled_error error = scatter_pool(a.each, e->cases);
    free(a.each);
    return error;
}

/* Along the straight line from the error after a quarter of the run. */
static double drift_of(const modelled *m, const entry *method, long steps, double error) {
    const double share = ceil((double)steps / 4) / (double)steps;
    const evaluator *early = m->evaluator.resized(m->evaluator.data, share_of_run(share));
    return (error - measure(early, method, steps).error) / (1 - share);
}

json_t *modelled_row(modelled *m, const entry *method, double h, const json_t *previous) {
    const double t_end = m->unit * m->testbed.length;
    const long steps = (long)trial_steps(h, t_end);
    const run_measure kind = m->evaluator.measure;
    if ((double)steps > evaluator_most_steps(&m->evaluator, method))
        return NULL;
    /* The testbed exchanges the operators if A is the kick, and the scheme must run as it is written. */
    entry own = *method;
    if (testbed_is_exchanged(&m->testbed))
        entry_exchange(&own);
    /* Flows merge where they commute in this model, whatever the scheme assumes. */
    if (own.worker.operators > 2)
        own.structure = m->known;
    if (kind == MEASURE_ACCEPTANCE)
        run_close_with_adjoint(&own);
    const pooled_error pooled = measure(&m->evaluator, &own, steps);
    const double drift = kind == MEASURE_INVARIANT ? drift_of(m, &own, steps, pooled.error) : NAN;
    if (has_failed(m))
        return NULL;

    const double error = kind == MEASURE_ACCEPTANCE ? pooled.rejection : pooled.error;
    json_t *row =
        json_pack("{sfsfsI}", "h", t_end / (double)steps, "t_end", t_end, "steps", (json_int_t)steps);
    set_real(row, "global_error", error);
    set_real(row, "global_order",
             log(get_real(previous, "global_error", NAN) / error) /
                 log((double)steps / get_real(previous, "steps", NAN)));
    set_real(row, "cost", evaluator_cost(&m->evaluator, &own, steps) / (1 - pooled.rejection));
    if (kind == MEASURE_ACCEPTANCE)
        set_real(row, "acceptance", 1 - pooled.rejection);
    if (kind == MEASURE_INVARIANT)
        set_real(row, "drift", drift);
    return row;
}
