#include "lib/testbed/examination.h"

#include <stdlib.h>

#include "lib/testbed/conservation.h"
#include "lib/testbed/diagnosis.h"
#include "lib/testbed/references.h"

/* Strang's scheme has begun to converge when doubling its steps changes less than this. While they change
 * more than half of the answer, the steps grow faster. */
static const double ROUGH_ERROR = 0.03, FAR_OFF = 0.5;
enum { FIRST_STRANG_STEPS = 4, FAST_GROWTH = 4 };

/* A model that has not begun to converge at so many steps is first asked whether it repeats itself. */
enum { SUSPICIOUS_STEPS = 512 };

/* A fine step has no excuse for being this far off but backward diffusion. */
static const double BLOWN_UP = 10 * ROUGH_ERROR;

/* Halving the flows of a method that approximates them divides its error by 2 or more. Rounding is not
 * divided at all. */
static const double LEAST_FLOW_ORDER = 0.7;

static const int FIRST_CASE[] = {0};

/* The answer at strang_steps, and room for two more. */
typedef struct {
    testbed *testbed;
    entry strang;
    double *answer, *other, *third;
} examination;

static bool run_strang(examination *x, double *answer) {
    return testbed_run_steps(x->testbed, answer, &x->strang, x->testbed->strang_steps, FIRST_CASE, 1);
}

static bool check_repeatable(examination *x) {
    testbed *t = x->testbed;
    if (!run_strang(x, x->third))
        return false;
    double difference = 0;
    for (int i = 0; i < t->answer_length; i++)
        difference = fmax(difference, fabs(x->answer[i] - x->third[i]));
    t->first_norm = testbed_size(t, x->answer);
    if (difference > references_noise(t) * t->first_norm)
        return REFUSE(
            &t->budget->failure,
            "the model is not repeatable: the same run gave answers that differ by %.1e. Each run must begin "
            "from a start that its case alone decides",
            difference);
    return true;
}

/* Sets strang_steps. */
static bool find_scale(examination *x) {
    testbed *t = x->testbed;
    refinement_history history = diagnosis_begin(0);
    bool is_repeatable = false;
    t->strang_steps = FIRST_STRANG_STEPS;
    if (!run_strang(x, x->answer))
        return false;
    for (double difference = FAR_OFF; difference > ROUGH_ERROR;) {
        const int growth = difference > FAR_OFF ? FAST_GROWTH : 2;
        if (testbed_strang_flows(t) * growth * (double)t->strang_steps > MAX_RUN_FLOWS)
            return diagnosis_fail(t, &history);
        t->strang_steps *= growth;
        memcpy(x->other, x->answer, sizeof *x->answer * t->answer_length);
        if (!run_strang(x, x->answer))
            return false;
        const double change = testbed_distance(t, x->other, x->answer);
        diagnosis_note(&history, change, norm(x->answer, t->answer_length));
        /* As it would have been for twice the steps, by the order 2. */
        difference = change > FAR_OFF ? change : change * 3 / (growth * growth - 1);
        if (!is_repeatable && difference > ROUGH_ERROR && t->strang_steps >= SUSPICIOUS_STEPS) {
            is_repeatable = check_repeatable(x);
            if (!is_repeatable)
                return false;
        }
    }
    t->first_norm = testbed_size(t, x->answer);
    return t->first_norm > 0 || diagnosis_fail_for_zero(t, 0);
}

/* The same run with each flow cut into so many. */
static bool run_in_pieces(examination *x, double *answer, int pieces) {
    testbed *t = x->testbed;
    flow_list whole = {0};
    flow_list cut = {0};
    testbed_list_flows(&whole, t, &x->strang, t->strang_steps);
    for (size_t f = 0; f < whole.count; f++)
        for (int k = 0; k < pieces; k++)
            testbed_add_flow(&cut, t, whole.letters[f] - 'A', whole.times[f] / pieces);
    const bool ran = testbed_run(t, answer, &cut, FIRST_CASE, 1);
    flow_list_clear(&whole);
    flow_list_clear(&cut);
    return ran;
}

/* An exact flow is the same as its two halves, so one run shows most models to be both exact and repeatable.
 */
static bool find_flow_order(examination *x) {
    testbed *t = x->testbed;
    if (!run_in_pieces(x, x->other, 2))
        return false;
    const double by_halves = testbed_distance(t, x->other, x->answer);
    if (by_halves <= references_noise(t))
        return true;
    if (!check_repeatable(x) || !run_in_pieces(x, x->third, 4))
        return false;
    const double order = log2(by_halves / testbed_distance(t, x->third, x->other));
    if (order > LEAST_FLOW_ORDER && isfinite(order)) {
        t->flow_order = round(order);
        t->flow_error = by_halves / (1 - pow(2, -t->flow_order));
    } else if (by_halves > ROUGH_ERROR) {
        return REFUSE(
            &t->budget->failure,
            "the model does not converge: cutting each flow in two changes its answer by %.1g, and cutting "
            "them again by as much. Each flow must follow its part of the equation over the time that it "
            "is given",
            by_halves);
    }
    return testbed_flows_for_inexactness(t) <= MAX_RUN_FLOWS ||
           REFUSE(&t->budget->failure,
                  "the model's flows are not exact, but have an error of order %.0f. For the accuracy %g "
                  "that alone "
                  "would take about %.0e flows, and a run may have %.0f. Solve the flows better, or allow a "
                  "larger "
                  "error",
                  t->flow_order, t->settings.accuracy, testbed_flows_for_inexactness(t), MAX_RUN_FLOWS);
}

/* Answers with few digits agree perfectly, however wrong they are. So a change below the accuracy must show.
 */
static bool check_resolution(examination *x) {
    testbed *t = x->testbed;
    const double time = ROUGH_ERROR / (double)t->strang_steps;
    const double wanted = REFERENCE_AGREEMENT * testbed_relative_accuracy(t);
    const double large = diagnosis_response(t, x->answer, 0, (nudge){.time = time});
    if (isnan(large))
        return false;
    if (large <= wanted || isinf(large))
        return true;
    const double small = diagnosis_response(t, x->answer, 0, (nudge){.time = time * wanted / large});
    if (isnan(small))
        return false;
    return (small > wanted / 2 && small < wanted * 2) || diagnosis_fail_for_digits(t, wanted, small);
}

/* The last step is made by the references' scheme, so that no later diffusion can hide what it does. */
static bool try_backward_flows(examination *x) {
    testbed *t = x->testbed;
    if (t->shuns_backward_flows)
        return true;
    const entry fine = references_fine_scheme(t->settings.operators);
    const double h = 1 / (double)t->strang_steps;
    flow_list flows = {0};
    testbed_add_steps(&flows, t, &x->strang, h, t->strang_steps - 1);
    testbed_add_steps(&flows, t, &fine, h, 1);
    const bool ran = testbed_run(t, x->other, &flows, FIRST_CASE, 1);
    flow_list_clear(&flows);
    t->shuns_backward_flows = testbed_distance(t, x->other, x->answer) > BLOWN_UP;
    return ran;
}

bool examination_run(testbed *t) {
    double *room = must_have(calloc((size_t)3 * MAX_ANSWER_LENGTH, sizeof *room));
    examination x = {.testbed = t,
                     .strang = entry_strang(t->settings.operators),
                     .answer = room,
                     .other = room + MAX_ANSWER_LENGTH,
                     .third = room + (size_t)2 * MAX_ANSWER_LENGTH};
    t->shuns_backward_flows = t->settings.forward_only;
    const bool has_passed =
        t->settings.measure == MEASURE_STATE
            ? find_scale(&x) && find_flow_order(&x) && check_resolution(&x) && try_backward_flows(&x)
            : conservation_find_scale(t) && run_strang(&x, x.answer) && check_repeatable(&x) &&
                  conservation_check_reversal(t);
    t->length = t->settings.horizon;
    for (int i = 0; i < t->answer_length; i++)
        testbed_fold(t->fingerprint, FINGERPRINT_SIZE, (uint64_t)i, x.answer[i]);
    free(room);
    return has_passed;
}
