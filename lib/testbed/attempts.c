#include "lib/testbed/attempts.h"

#include "core/support/arena.h"
#include "lib/base/memory.h"
#include "lib/testbed/dispatch.h"
#include "lib/testbed/references.h"

/* A run whose length varies takes the middle of one of so many equal parts of its range, so that the cases of
 * one part can run together. The next case, and the next lap, are so many parts further. Both numbers are
 * prime to the first, so that even a few runs cover the range. */
enum { STRETCHES = 16, STRETCHES_PER_CASE = 7, STRETCHES_PER_LAP = 5 };

/* With fewer steps, a processor could do part of the kernel's work. */
static const double LEAST_SPREAD_STEPS = 5;

typedef struct {
    int attempt;
    int offset; /* of the case, within the attempt's */
    int lap;
    int variant; /* the runs of one attempt and one variant have the same flows */
} planned_run;

typedef struct {
    dispatch dispatch;
    const attempt *attempts;
    int **laps_done; /* for each attempt and case */
    planned_run *runs;
    /* Of those that are planned, so many have been looked at. Those that were sent are moved to the front. */
    int planned, seen, sent, answered;
    planned_run listed; /* whose flows these are */
    flow_list flows;
    int *cases; /* of the latest request */
} attempted_runs;

static int variant_count(const testbed *t) {
    return t->settings.jitter > 0 || t->evaluator.size.is_spread ? STRETCHES : 1;
}

static int variant_of(const testbed *t, int case_number, int lap) {
    return (STRETCHES_PER_CASE * case_number + STRETCHES_PER_LAP * lap) % variant_count(t);
}

static void plan_attempt(attempted_runs *r, int index) {
    const testbed *t = r->dispatch.testbed;
    const case_range cases = r->attempts[index].cases;
    for (int variant = 0; variant < variant_count(t); variant++)
        for (int offset = 0; offset < cases.count; offset++)
            for (int lap = 0; lap < t->evaluator.size.laps; lap++)
                if (variant_of(t, cases.first + offset, lap) == variant)
                    r->runs[r->planned++] =
                        (planned_run){.attempt = index, .offset = offset, .lap = lap, .variant = variant};
}

static long steps_of_share(const testbed *t, const attempt *a) {
    return (long)fmax(1, round(t->evaluator.size.share * (double)a->steps));
}

/* The state must be run to the time of its references, and so by a slightly other step size. An invariant
 * keeps the step size. */
static void list_flows(flow_list *flows, const testbed *t, const attempt *a, int variant) {
    const double place = (variant + 0.5) / STRETCHES;
    long steps = steps_of_share(t, a);
    double h = t->settings.horizon / (double)a->steps;
    if (t->settings.measure == MEASURE_STATE)
        h = t->length / (double)steps;
    else if (t->evaluator.size.is_spread)
        steps = (long)fmin(round(fmax((double)steps, LEAST_SPREAD_STEPS) * (1 + place)), (double)a->steps);
    else
        h *= 1 + t->settings.jitter * (2 * place - 1);
    flows->count = 0;
    flows->cost = 0;
    testbed_add_steps(flows, t, a->method, h, steps);
}

/* By what factor the error at the attempt's own step size differs from that of the run. */
static double step_size_correction(const testbed *t, const attempt *a) {
    if (t->settings.measure != MEASURE_STATE)
        return 1;
    const double ratio = (double)steps_of_share(t, a) / (t->evaluator.size.share * (double)a->steps);
    return pow(ratio, evaluator_apparent_order(&t->evaluator, a->method));
}

static bool promises_to_take_too_long(const testbed *t, const flow_list *flows) {
    const int runs_at_once = t->source.copies * t->free_cases;
    const workload one = {.runs = 1, .flows = (double)flows->count};
    return budget_seconds_for(t->budget, one) * runs_at_once > t->budget->longest_run;
}

static bool has_listed_flows(const attempted_runs *r, int index) {
    return index < r->planned && r->runs[index].attempt == r->listed.attempt &&
           r->runs[index].variant == r->listed.variant;
}

/* Lists the flows of the next run that is not too long. False if none is left. */
static bool list_next_flows(attempted_runs *r) {
    const testbed *t = r->dispatch.testbed;
    while (r->seen < r->planned) {
        r->listed = r->runs[r->seen];
        list_flows(&r->flows, t, &r->attempts[r->listed.attempt], r->listed.variant);
        if (!promises_to_take_too_long(t, &r->flows))
            return true;
        t->budget->has_skipped = true;
        while (has_listed_flows(r, r->seen))
            r->seen++;
    }
    return false;
}

static bool next_request(void *context, run_request *request) {
    attempted_runs *r = context;
    const bool has_new_flows = !has_listed_flows(r, r->seen);
    if (has_new_flows && !list_next_flows(r))
        return false;
    *request = (run_request){.flows = &r->flows, .has_new_flows = has_new_flows, .cases = r->cases};
    while (has_listed_flows(r, r->seen + request->case_count) &&
           request->case_count < r->dispatch.testbed->source.widest)
        request->case_count++;
    if (!dispatch_admit(&r->dispatch, request)) {
        r->seen = r->planned;
        return false;
    }
    for (int k = 0; k < request->case_count; k++) {
        const planned_run run = r->runs[r->seen++];
        r->cases[k] = r->attempts[run.attempt].cases.first + run.offset;
        r->runs[r->sent++] = run;
    }
    return true;
}

/* A run that has blown up is rejected, as it would be by the sampler. */
static case_error judge_proposal(const attempt *a, uint64_t place, double energy_change) {
    const double change = isfinite(energy_change) ? energy_change : INFINITY;
    const double residual = tanh(change / 2);
    if (a->residual)
        testbed_fold(a->residual, MAX_RESIDUAL, place, residual);
    return (case_error){.error = residual * residual,
                        .exact_answer = 1,
                        .rejection = fabs(residual),
                        .plain_rejection = 1 - fmin(1, exp(-change))};
}

static case_error judge_numbers(const testbed *t, const attempt *a, uint64_t place, const double *numbers,
                                const double *reference) {
    const int length = t->answer_length;
    const double correction = step_size_correction(t, a);
    const double weight = a->weights ? a->weights[place / t->evaluator.size.laps] : 1;
    double sum = 0;
    for (int i = 0; i < length; i++) {
        const double difference = correction * (numbers[i] - reference[i]);
        sum += difference * difference;
        if (a->residual)
            testbed_fold(a->residual, MAX_RESIDUAL, place * length + i, weight * difference);
    }
    return (case_error){.error = isfinite(sum) ? sum : INFINITY,
                        .exact_answer = t->settings.is_absolute ? 1 : dot(reference, reference, length)};
}

static void take_answer(void *context, const double *numbers, int length) {
    attempted_runs *r = context;
    const testbed *t = r->dispatch.testbed;
    const planned_run run = r->runs[r->answered++];
    const attempt *a = &r->attempts[run.attempt];
    const double *reference = t->references[a->cases.first + run.offset];
    const int laps = t->evaluator.size.laps;
    const uint64_t place = (uint64_t)run.offset * laps + run.lap;
    const case_error own = t->settings.measure == MEASURE_ACCEPTANCE
                               ? judge_proposal(a, place, numbers[0] - reference[0])
                               : judge_numbers(t, a, place, numbers, reference);
    case_error *mean = &a->each[run.offset];
    mean->error += own.error / laps;
    mean->exact_answer += own.exact_answer / laps;
    mean->rejection += own.rejection / laps;
    mean->plain_rejection += own.plain_rejection / laps;
    r->laps_done[run.attempt][run.offset]++;
}

static int residual_size(const testbed *t, const attempt *a) {
    return a->residual ? evaluator_residual_size(&t->evaluator, a->cases) : 0;
}

static void begin_attempt(const attempt *a, const testbed *t) {
    for (int k = 0; k < a->cases.count; k++)
        a->each[k] = (case_error){0};
    for (int i = 0; i < residual_size(t, a); i++)
        a->residual[i] = 0;
}

static void finish_attempt(const attempt *a, const testbed *t, const int *laps_done) {
    double sum = 0;
    for (int k = 0; k < a->cases.count; k++) {
        sum += t->evaluator.size.laps * a->each[k].exact_answer;
        if (laps_done[k] < t->evaluator.size.laps)
            a->each[k].error = NAN;
    }
    for (int i = 0; sum > 0 && i < residual_size(t, a); i++)
        a->residual[i] /= sqrt(sum);
}

void attempts_run(testbed *t, const attempt *attempts, int count) {
    size_t runs = 0;
    for (int k = 0; k < count; k++)
        runs += (size_t)attempts[k].cases.count * t->evaluator.size.laps;
    arena memory = {0};
    attempted_runs r = {.dispatch = {t}, .attempts = attempts, .listed = {.attempt = -1}};
    r.runs = must_have(ARENA_NEW(&memory, planned_run, runs + 1));
    r.cases = must_have(ARENA_NEW(&memory, int, runs + 1));
    r.laps_done = must_have(ARENA_NEW(&memory, int *, count + 1));
    bool has_references = true;
    for (int k = 0; k < count; k++) {
        r.laps_done[k] = must_have(ARENA_NEW(&memory, int, attempts[k].cases.count + 1));
        has_references = has_references && references_prepare(t, attempts[k].cases);
        begin_attempt(&attempts[k], t);
        plan_attempt(&r, k);
    }
    if (has_references)
        dispatch_work_off(&r.dispatch, &(run_queue){next_request, take_answer, &r});
    for (int k = 0; k < count; k++)
        finish_attempt(&attempts[k], t, r.laps_done[k]);
    flow_list_clear(&r.flows);
    arena_clear(&memory);
}
