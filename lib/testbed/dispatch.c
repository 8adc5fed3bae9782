#include "lib/testbed/dispatch.h"

bool dispatch_admit(dispatch *d, run_request *request) {
    const testbed *t = d->testbed;
    const int wanted = min_int(request->case_count, t->source.widest);
    request->case_count = budget_admit(t->budget, wanted, request->flows->cost);
    if (!request->case_count)
        return false;
    const workload one = {.runs = 1, .flows = (double)request->flows->count, .cost = request->flows->cost};
    d->requests++;
    d->work = workload_sum(d->work, workload_times(one, max_int(request->case_count, t->free_cases)));
    return true;
}

static int ready_copies(const run_source *source) {
    return source->ready_copies ? source->ready_copies(source->data) : source->copies;
}

/* A first answer includes the model's start, and says nothing of the speed. Nor does a run with no flows. */
void dispatch_work_off(dispatch *d, const run_queue *queue) {
    testbed *t = d->testbed;
    if (t->budget->failure.kind)
        return;
    const double start = budget_seconds(t->budget);
    const int ready_before = t->answer_length ? ready_copies(&t->source) : 0;
    fault why;
    if (!t->source.work(t->source.data, queue, &why)) {
        budget_fail(t->budget, &why);
    } else if (d->work.flows > 0 && ready_copies(&t->source) == ready_before) {
        const double busy_share = fmin(1, (double)d->requests / t->source.copies);
        budget_note_speed(t->budget, d->work, busy_share * (budget_seconds(t->budget) - start));
    }
}
