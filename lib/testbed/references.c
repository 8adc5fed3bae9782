#include "lib/testbed/references.h"

#include <stdlib.h>

#include "lib/catalogue/catalogue.h"

static const char STRANG[] = "o2-s2-sym", FINE_SCHEME[] = "o8-m21";

/* Two answers, the second with 1.5 times the steps, must agree to this share of the accuracy. At order 8 the
 * second is then some 25 times better still. */
static const double AGREEMENT = 0.2, REFINEMENT = 1.5;

/* Strang's scheme has begun to converge when doubling its steps changes less than this. */
static const double ROUGH_ERROR = 0.03;
enum { FIRST_STRANG_STEPS = 4 };

/* At those steps, the fine scheme has no excuse for being this far off but backward diffusion. */
static const double BLOWN_UP = 10 * ROUGH_ERROR;

/* The references begin with fewer steps than Strang's scheme needs, by these factors. */
enum { FINE_ADVANTAGE = 8, EXTRAPOLATED_ADVANTAGE = 2 };

/* A difference that is below this, and has not halved in so many refinements, is rounding or noise. */
static const double NOISE = 1e-4;
enum { MOST_STALLS = 3 };

/* The accuracy that is advised is this far above the rounding. */
static const double ADVISED_MARGIN = 10;

/* Where negative times blow up, whole runs of Strang's scheme with these multiples of the steps are
 * extrapolated to order 8. */
static const int MULTIPLES[] = {1, 2, 3, 5};
enum { LEVELS = COUNT_OF(MULTIPLES) };

/* Cases are refined in groups, and a group that needs finer steps raises those that the next begins with. */
enum { CASES_AT_ONCE = 16 };

static const int FIRST_CASE[] = {0}, FIRST_CASE_TWICE[] = {0, 0};

static void load(entry *e, const char *name) {
    record r;
    must(catalogue_find(&r, name));
    *e = r.entry;
    record_clear(&r);
}

static bool run_on(testbed *t, double *answers, const entry *method, long steps, const int *cases,
                   int count) {
    flow_list flows = {0};
    testbed_list_flows(&flows, t, method, steps);
    const bool ran = testbed_run(t, answers, &flows, cases, count);
    flow_list_clear(&flows);
    return ran;
}

/* Lagrange's weight of a level, for the value at h² = 0. */
static double extrapolation_weight(int level) {
    double weight = 1;
    for (int j = 0; j < LEVELS; j++)
        if (j != level)
            weight /= 1 - pow((double)MULTIPLES[j] / MULTIPLES[level], 2);
    return weight;
}

static bool run_finely(testbed *t, double *answers, const entry *method, long steps, const int *cases,
                       int count) {
    if (!t->extrapolates)
        return run_on(t, answers, method, steps, cases, count);
    const int size = count * t->answer_length;
    double *of_level = testbed_new_answers(t, count);
    bool ran = true;
    memset(answers, 0, sizeof *answers * size);
    for (int k = 0; ran && k < LEVELS; k++) {
        ran = run_on(t, of_level, method, steps * MULTIPLES[k], cases, count);
        add_multiple(answers, extrapolation_weight(k), of_level, size);
    }
    free(of_level);
    return ran;
}

/* `evidence` says how the rounding has shown, and `remedy` what the user may ask for instead. */
static bool fail_for_rounding(testbed *t, const char *evidence, const char *remedy) {
    const char *more_digits = t->source.more_digits;
    return REFUSE(&t->budget->failure, "the accuracy %g is below the model's rounding: %s. %s%s %s",
                  t->accuracy, evidence, more_digits ? more_digits : "",
                  more_digits ? ", or ask for" : "Ask for", remedy);
}

/* `least` is the least difference that was seen between two runs. */
static bool fail_to_converge(testbed *t, int case_number, double least) {
    if (least < NOISE) {
        char *evidence =
            format_text("on case %d, ever finer runs differ by %.1e or more", case_number, least);
        char *remedy = format_text("--accuracy %.0e or more", ADVISED_MARGIN * least);
        fail_for_rounding(t, evidence, remedy);
        free(evidence);
        free(remedy);
        return false;
    }
    if (t->source.is_ours)
        return REFUSE(&t->budget->failure, "on case %d, runs of up to %.0f flows %s. Shorten --t-end",
                      case_number, MAX_RUN_FLOWS, isfinite(least) ? "still differ" : "overflow");
    return REFUSE(
        &t->budget->failure,
        "the model does not converge: on case %d, runs of up to %.0f flows %s. Each flow must be exact over "
        "the time that it is given",
        case_number, MAX_RUN_FLOWS, isfinite(least) ? "still differ" : "give numbers that are not finite");
}

/* Cases that are being refined. */
typedef struct {
    int count;
    int cases[CASES_AT_ONCE];
    double *coarse, *fine; /* their last two answers */
} case_group;

/* Keeps as references the fine answers that agree with the coarse ones, and leaves the other cases in the
 * group, with their fine answers as the coarse. Returns the largest difference among those. */
static double keep_agreeing(testbed *t, case_group *group) {
    const size_t length = (size_t)t->answer_length;
    double largest = 0;
    int left = 0;
    for (int k = 0; k < group->count; k++) {
        const double *fine = group->fine + k * length;
        const double difference = testbed_distance(t, group->coarse + k * length, fine);
        if (difference <= AGREEMENT * t->accuracy) {
            t->references[group->cases[k]] = memcpy(testbed_new_answers(t, 1), fine, sizeof *fine * length);
        } else {
            memcpy(group->coarse + left * length, fine, sizeof *fine * length);
            group->cases[left++] = group->cases[k];
            largest = fmax(largest, difference);
        }
    }
    group->count = left;
    return largest;
}

static bool refine_until_agreement(testbed *t, case_group *group) {
    entry method;
    load(&method, t->extrapolates ? STRANG : FINE_SCHEME);
    const int flows_per_step = method.worker.flows * (t->extrapolates ? MULTIPLES[LEVELS - 1] : 1);
    const int first_count = group->count;
    long steps = t->reference_steps;
    if (!run_finely(t, group->coarse, &method, steps, group->cases, group->count))
        return false;

    double least = INFINITY;
    int stalls = 0;
    while (group->count) {
        steps = (long)ceil((double)steps * REFINEMENT);
        if (stalls == MOST_STALLS || (double)steps * flows_per_step > MAX_RUN_FLOWS)
            return fail_to_converge(t, group->cases[0], least);
        if (!run_finely(t, group->fine, &method, steps, group->cases, group->count))
            return false;
        const double difference = keep_agreeing(t, group);
        const bool has_stalled = least < NOISE && difference > least / 2;
        stalls = has_stalled ? stalls + 1 : 0;
        least = fmin(least, difference);
        if (2 * group->count > first_count)
            t->reference_steps = steps;
    }
    return true;
}

bool references_prepare(testbed *t, case_range cases) {
    const int end = cases.first + cases.count;
    bool converged = true;
    for (int next = cases.first; converged && next < end;) {
        case_group group = {0};
        for (; next < end && group.count < CASES_AT_ONCE; next++)
            if (!t->references[next])
                group.cases[group.count++] = next;
        if (!group.count)
            break;
        group.coarse = testbed_new_answers(t, group.count);
        group.fine = testbed_new_answers(t, group.count);
        converged = refine_until_agreement(t, &group);
        free(group.coarse);
        free(group.fine);
    }
    return converged;
}

/* Here and below, `answers` has room for two. */
static bool check_repeatable(testbed *t, const entry *strang, double *answers) {
    if (!run_on(t, answers, strang, t->strang_steps, FIRST_CASE_TWICE, 2))
        return false;
    const int length = t->answer_length;
    double difference = 0;
    for (int i = 0; i < length; i++)
        difference = fmax(difference, fabs(answers[i] - answers[length + i]));
    if (difference > AGREEMENT * AGREEMENT * t->accuracy * norm(answers, length))
        return REFUSE(
            &t->budget->failure,
            "the model is not repeatable: the same run gave answers that differ by %.1e. Each run must begin "
            "from a start that its case alone decides",
            difference);
    return true;
}

/* Sets strang_steps, and leaves their answer first. */
static bool find_scale(testbed *t, const entry *strang, double *answers) {
    double *previous = answers + t->answer_length;
    double least = INFINITY;
    while (least > ROUGH_ERROR) {
        t->strang_steps *= 2;
        if (2.0 * (double)t->strang_steps > MAX_RUN_FLOWS)
            return fail_to_converge(t, 0, least);
        memcpy(previous, answers, sizeof *answers * t->answer_length);
        if (!run_on(t, answers, strang, t->strang_steps, FIRST_CASE, 1))
            return false;
        least = fmin(least, testbed_distance(t, previous, answers));
    }
    return norm(answers, t->answer_length) > 0 ||
           REFUSE(&t->budget->failure, "the model gives only zeros, so there is no relative error");
}

/* How far the answer moves when short flows follow the run whose answer is the first. Their times are in an
 * irrational ratio, so that they cannot cancel. NaN if it was skipped. */
static double response(testbed *t, const entry *strang, double *answers, double time) {
    double *moved = answers + t->answer_length;
    flow_list flows = {0};
    testbed_list_flows(&flows, t, strang, t->strang_steps);
    testbed_add_flow(&flows, t, 0, time);
    testbed_add_flow(&flows, t, 1, time * M_SQRT1_2);
    const bool ran = testbed_run(t, moved, &flows, FIRST_CASE, 1);
    flow_list_clear(&flows);
    return ran ? testbed_distance(t, moved, answers) : NAN;
}

/* Answers with few digits agree perfectly, however wrong they are. So a change below the accuracy must show.
 */
static bool check_resolution(testbed *t, const entry *strang, double *answers) {
    const double time = ROUGH_ERROR / (double)t->strang_steps;
    const double wanted = AGREEMENT * t->accuracy;
    const double large = response(t, strang, answers, time);
    if (isnan(large))
        return false;
    if (large <= wanted || isinf(large))
        return true;
    const double small = response(t, strang, answers, time * wanted / large);
    if (isnan(small))
        return false;
    if (small > wanted / 2 && small < wanted * 2)
        return true;
    char *evidence = format_text("a change of %.0e in its answer shows as %.1e", wanted, small);
    fail_for_rounding(t, evidence, "a larger error");
    free(evidence);
    return false;
}

static bool choose_method(testbed *t, double *answers) {
    t->extrapolates = t->forward_only;
    if (!t->forward_only) {
        entry fine;
        load(&fine, FINE_SCHEME);
        double *own = answers + t->answer_length;
        if (!run_on(t, own, &fine, t->strang_steps, FIRST_CASE, 1))
            return false;
        t->extrapolates = testbed_distance(t, own, answers) > BLOWN_UP;
    }
    const int advantage = t->extrapolates ? EXTRAPOLATED_ADVANTAGE : FINE_ADVANTAGE;
    t->reference_steps = (t->strang_steps + advantage - 1) / advantage;
    return true;
}

/* Repeatability is checked again at the final steps, since the first ones may give NaN. */
bool references_begin(testbed *t) {
    entry strang;
    load(&strang, STRANG);
    t->strang_steps = FIRST_STRANG_STEPS;
    if (!run_on(t, NULL, &strang, t->strang_steps, FIRST_CASE, 1))
        return false;
    double *answers = testbed_new_answers(t, 2);
    const bool begun = check_repeatable(t, &strang, answers) && find_scale(t, &strang, answers) &&
                       check_repeatable(t, &strang, answers) && check_resolution(t, &strang, answers) &&
                       choose_method(t, answers);
    free(answers);
    return begun && references_prepare(t, (case_range){0, 1});
}
