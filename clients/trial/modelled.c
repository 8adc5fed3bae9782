#include "clients/trial/modelled.h"

#include "clients/testbed/references.h"
#include "clients/trial/integrate.h"

static bool has_failed(testbed *bed) {
    if (!bed->failure.kind && model_was_interrupted())
        fault_set(&bed->failure, FAULT_NEGATIVE, "interrupted");
    return bed->failure.kind;
}

bool modelled_open(testbed *bed, const source *s, const json_t *options, double accuracy, fault *why) {
    if (!testbed_init(bed, s, options, why))
        return false;
    bed->accuracy = accuracy;
    bed->heeds_signal = true;
    references_begin(bed);
    if (has_failed(bed))
        *why = bed->failure;
    return !bed->failure.kind;
}

json_t *modelled_row(testbed *bed, const entry *method, double h, const json_t *previous) {
    const double steps = trial_steps(h, 1);
    if (steps * method->worker.flows > MAX_RUN_FLOWS)
        return NULL;
    const double error = testbed_error(bed, method, (long)steps, (case_range){0, bed->cases});
    if (has_failed(bed))
        return NULL;
    json_t *row = json_pack("{sfsfsI}", "h", 1 / steps, "t_end", 1.0, "steps", (json_int_t)steps);
    set_real(row, "global_error", error);
    set_real(row, "global_order",
             log(get_real(previous, "global_error", NAN) / error) /
                 log(get_real(previous, "h", NAN) * steps));
    set_real(row, "cost", testbed_cost(bed, method, (long)steps));
    return row;
}
