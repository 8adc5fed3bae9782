#include "lib/testbed/diagnosis.h"

#include <stdlib.h>

#include "lib/testbed/references.h"

/* A difference that is below this, and has not halved in so many refinements, is rounding or noise. */
static const double NOISE = 1e-4;
enum { MOST_STALLS = 3 };

/* Below this, a difference that still falls shows that the model converges. */
static const double CONVERGING = 0.3;

/* So do a few steps that agree this well with half as long ones, however far the whole runs drift apart. */
enum { FIRST_STEPS = 16 };
static const double FIRST_AGREEMENT = 0.01;

/* The accuracy that is advised is this far above the rounding. */
static const double ADVISED_MARGIN = 10;

/* With finer steps, an answer that is all error shrinks by a factor within these, time after time. A run that
 * ceases to blow up shrinks by far more, and once or twice. */
static const double LEAST_SHRINKING = 1.7, MOST_SHRINKING = 1000;
enum { SHRINKINGS_OF_ZERO = 3 };

/* A nudge this short is still far above the rounding. Regular motion makes it grow in proportion to the time,
 * which within the longest run stays below this factor. */
static const double SHORT_NUDGE = 1e-11, CHAOTIC_GROWTH = 1e5;

refinement_history diagnosis_begin(int case_number) {
    return (refinement_history){
        .case_number = case_number, .norm = NAN, .least = INFINITY, .at_last_halving = INFINITY};
}

void diagnosis_note(refinement_history *h, double difference, double norm) {
    const double shrinking = h->norm / norm;
    h->shrinkings = shrinking > LEAST_SHRINKING && shrinking < MOST_SHRINKING ? h->shrinkings + 1 : 0;
    h->most_shrinkings = max_int(h->most_shrinkings, h->shrinkings);
    h->norm = norm;
    h->least = fmin(h->least, difference);
    h->stalls++;
    if (difference < h->at_last_halving / 2) {
        h->at_last_halving = difference;
        h->stalls = 0;
    }
}

bool diagnosis_has_stalled(const refinement_history *h) {
    return h->least < NOISE && h->stalls >= MOST_STALLS;
}

/* The times are in irrational ratios, so that the flows neither cancel nor follow the solution. */
static void add_nudge(flow_list *flows, const testbed *t, double time) {
    for (int op = 0; op < t->settings.operators; op++)
        testbed_add_flow(flows, t, op, time / sqrt(op + 1));
}

double diagnosis_response(testbed *t, const double *answer, int case_number, nudge n) {
    const entry strang = entry_strang(t->settings.operators);
    flow_list flows = {0};
    if (n.comes_first)
        add_nudge(&flows, t, n.time);
    testbed_add_steps(&flows, t, &strang, t->length / (double)testbed_strang_steps(t),
                      testbed_strang_steps(t));
    if (!n.comes_first)
        add_nudge(&flows, t, n.time);
    double *moved = testbed_new_answers(t, 1);
    const bool ran = testbed_run(t, moved, &flows, &case_number, 1);
    const double response = ran ? testbed_distance(t, moved, answer) : NAN;
    flow_list_clear(&flows);
    free(moved);
    return response;
}

/* By what factor a change at the start has grown at the end. It is not finite if that cannot be seen. */
static double sensitivity(testbed *t, int case_number) {
    const entry strang = entry_strang(t->settings.operators);
    double *answer = testbed_new_answers(t, 1);
    double growth = NAN;
    if (testbed_run_steps(t, answer, &strang, testbed_strang_steps(t), &case_number, 1))
        growth =
            diagnosis_response(t, answer, case_number, (nudge){.time = SHORT_NUDGE, .comes_first = true}) /
            diagnosis_response(t, answer, case_number, (nudge){.time = SHORT_NUDGE});
    free(answer);
    return growth;
}

bool diagnosis_is_chaotic(testbed *t) {
    const double growth = sensitivity(t, 0);
    return isfinite(growth) && growth > CHAOTIC_GROWTH;
}

/* Whether the first few of the finest steps that were tried agree with half as long ones. */
static bool converges_at_first(testbed *t, int case_number) {
    const entry strang = entry_strang(t->settings.operators);
    double *answers = testbed_new_answers(t, 2);
    bool ran = true;
    for (int k = 0; ran && k < 2; k++) {
        flow_list flows = {0};
        testbed_add_steps(&flows, t, &strang, 1 / (double)(t->strang_steps << k), (long)FIRST_STEPS << k);
        ran = testbed_run(t, answers + (size_t)k * t->answer_length, &flows, &case_number, 1);
        flow_list_clear(&flows);
    }
    const bool agree = ran && testbed_distance(t, answers, answers + t->answer_length) < FIRST_AGREEMENT;
    free(answers);
    return agree;
}

/* `evidence` says how the rounding has shown, and `remedy` what the user may ask for instead. */
static bool fail_for_rounding(testbed *t, const char *evidence, const char *remedy) {
    const char *more_digits = t->source.more_digits;
    return REFUSE(&t->budget->failure, "the accuracy %g is below the model's rounding: %s. %s%s %s",
                  t->settings.accuracy, evidence, more_digits ? more_digits : "",
                  more_digits ? ", tighten any tolerance within its flows, or ask for" : "Ask for", remedy);
}

bool diagnosis_fail_for_digits(testbed *t, double made, double shown) {
    char *evidence = format_text("a change of %.0e in its answer shows as %.1e", made, shown);
    fail_for_rounding(t, evidence, "a larger error");
    free(evidence);
    return false;
}

static bool fail_for_noise(testbed *t, const refinement_history *h) {
    char *evidence =
        format_text("on case %d, ever finer runs differ by %.1e or more", h->case_number, h->least);
    char *remedy = format_text("--accuracy %.0e or more", ADVISED_MARGIN * h->least);
    fail_for_rounding(t, evidence, remedy);
    free(evidence);
    free(remedy);
    return false;
}

bool diagnosis_fail_for_zero(testbed *t, int case_number) {
    return REFUSE(
        &t->budget->failure,
        "the true answer on case %d is zero, so there is no relative error: finer runs give only zeros, "
        "or ever smaller numbers. Have the model give its state, and not a difference or an error; or add "
        "--absolute",
        case_number);
}

bool diagnosis_fail(testbed *t, const refinement_history *h) {
    const char *shorten = t->source.is_ours ? "Shorten --t-end" : "Shorten the model's interval";
    if (t->length > 1)
        shorten = "Lower --horizon";
    if (h->most_shrinkings >= SHRINKINGS_OF_ZERO)
        return diagnosis_fail_for_zero(t, h->case_number);
    const double growth = sensitivity(t, h->case_number);
    fault *failure = &t->budget->failure;
    if (failure->kind)
        return false;
    if (isfinite(growth) && growth > CHAOTIC_GROWTH)
        return REFUSE(
            failure,
            "the equation is chaotic: on case %d, a small change at the start grows by a factor of %.0e "
            "or more, so no run finds the final state to %g. %s, or judge the run by its energy, with "
            "--measure invariant",
            h->case_number, growth, t->settings.accuracy, shorten);
    if (diagnosis_has_stalled(h))
        return fail_for_noise(t, h);
    const bool still_falls = h->least < CONVERGING && h->stalls < MOST_STALLS;
    if (still_falls || (isfinite(h->least) && converges_at_first(t, h->case_number)))
        return REFUSE(failure,
                      "on case %d, the interval is too long: runs of up to %.0f flows still differ by %.1e. "
                      "%s, or allow a larger error",
                      h->case_number, testbed_most_flows(t), h->least, shorten);
    if (t->source.is_ours)
        return REFUSE(failure, "on case %d, runs of up to %.0f flows %s. %s", h->case_number,
                      testbed_most_flows(t), isfinite(h->least) ? "still differ" : "overflow", shorten);
    return REFUSE(
        failure,
        "the model does not converge: on case %d, runs of up to %.0f flows %s. Each flow must follow "
        "its part of the equation over the time that it is given",
        h->case_number, testbed_most_flows(t),
        isfinite(h->least) ? "still differ" : "give numbers that are not finite");
}
