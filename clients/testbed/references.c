#include "clients/testbed/references.h"

#include <stdlib.h>

#include "daemon/catalogue/catalogue.h"

/* Two answers, the second with half as many steps again, must agree to this share of the accuracy. At order 8
 * the second is then some 25 times better still. */
static const double AGREEMENT = 0.2, REFINEMENT = 1.5;
static const char FINE_SCHEME[] = "o8-m21";

/* Strang's scheme has begun to converge when doubling its steps changes less than this. */
static const double ROUGHLY = 0.03;

/* A difference that is below this, and has not halved in so many refinements, is rounding or noise. */
static const double NOISE = 1e-4;
enum { STALLS = 3 };

/* Where negative times blow up, whole runs of Strang's scheme with these multiples of the steps are
 * extrapolated to order 8. */
static const int MULTIPLES[] = {1, 2, 3, 5};
enum { LEVELS = COUNT_OF(MULTIPLES), CASES_AT_ONCE = 16 };

static void load(entry *e, const char *name) {
    record r;
    must(catalogue_find(&r, name));
    *e = r.entry;
    record_clear(&r);
}

static double *new_answers(const testbed *t, int count) {
    return must_have(calloc((size_t)count * model_length(t->model), sizeof(double)));
}

static bool run_on(testbed *t, double *answers, const entry *method, long steps, const int *cases,
                   int count) {
    const run_line *lines[CASES_AT_ONCE];
    run_line line = {0};
    run_line_of(&line, t, method, steps);
    for (int k = 0; k < count; k++)
        lines[k] = &line;
    const bool ran = testbed_send(t, answers, lines, cases, count);
    run_line_clear(&line);
    return ran;
}

static bool run_finely(testbed *t, double *answers, const entry *method, long steps, const int *cases,
                       int count) {
    if (!t->extrapolates)
        return run_on(t, answers, method, steps, cases, count);
    const int size = count * model_length(t->model);
    double *level = new_answers(t, count);
    bool ran = true;
    memset(answers, 0, sizeof *answers * size);
    for (int k = 0; ran && k < LEVELS; k++) {
        double weight = 1;
        for (int j = 0; j < LEVELS; j++)
            weight *= j == k ? 1 : 1 / (1 - pow((double)MULTIPLES[j] / MULTIPLES[k], 2));
        ran = run_on(t, level, method, steps * MULTIPLES[k], cases, count);
        add_multiple(answers, weight, level, size);
    }
    free(level);
    return ran;
}

static bool fail_to_converge(testbed *t, int index, double least) {
    if (least < NOISE)
        return REFUSE(&t->failure,
                      "the accuracy %g is below the model's rounding: on case %d, ever finer runs differ by "
                      "%.1e or more. "
                      "Have it print 17 digits, or ask for --accuracy %.0e or more",
                      t->accuracy, index, least, 10 * least);
    return REFUSE(
        &t->failure,
        "the model does not converge: on case %d, runs of up to %.0f flows %s. Each flow must be exact over "
        "the time that it is given",
        index, MAX_RUN_FLOWS, isfinite(least) ? "still differ" : "give numbers that are not finite");
}

/* Refines until each of the cases agrees with its previous answer. */
static bool converge_cases(testbed *t, int *cases, int count) {
    const size_t length = (size_t)model_length(t->model);
    double *coarse = new_answers(t, count), *fine = new_answers(t, count), least = INFINITY;
    long steps = t->reference_steps;
    entry method;
    load(&method, t->extrapolates ? "o2-s2-sym" : FINE_SCHEME);
    bool ran = run_finely(t, coarse, &method, steps, cases, count);
    for (int stalls = 0, asked = count; ran && count;) {
        const long finer = (long)ceil((double)steps * REFINEMENT);
        double worst = 0;
        int left = 0;
        if (stalls == STALLS ||
            (double)finer * method.worker.flows * (t->extrapolates ? MULTIPLES[LEVELS - 1] : 1) >
                MAX_RUN_FLOWS)
            ran = fail_to_converge(t, cases[0], least);
        ran = ran && run_finely(t, fine, &method, finer, cases, count);
        for (int k = 0; ran && k < count; k++) {
            const double difference = testbed_distance(t, coarse + k * length, fine + k * length);
            if (difference <= AGREEMENT * t->accuracy) {
                t->references[cases[k]] = memcpy(new_answers(t, 1), fine + k * length, sizeof *fine * length);
                continue;
            }
            memcpy(coarse + left * length, fine + k * length, sizeof *fine * length);
            cases[left++] = cases[k];
            worst = fmax(worst, difference);
        }
        stalls = least < NOISE && worst > least / 2 ? stalls + 1 : 0;
        least = fmin(least, worst);
        count = left;
        steps = finer;
        t->reference_steps = ran && 2 * left > asked ? finer : t->reference_steps;
    }
    free(coarse);
    free(fine);
    return ran;
}

bool references_prepare(testbed *t, case_range cases) {
    int wanted[CASES_AT_ONCE], count = 0;
    for (int k = cases.first, end = cases.first + cases.count; k < end; k++) {
        wanted[count] = k;
        count += !t->references[k];
        if (count == CASES_AT_ONCE || (count && k + 1 == end)) {
            if (!converge_cases(t, wanted, count))
                return false;
            count = 0;
        }
    }
    return true;
}

static bool check_repeatable(testbed *t, const entry *strang, double *answers) {
    if (!run_on(t, answers, strang, t->strang_steps, (int[]){0, 0}, 2))
        return false;
    const int length = model_length(t->model);
    double difference = 0;
    for (int i = 0; i < length; i++)
        difference = fmax(difference, fabs(answers[i] - answers[length + i]));
    return !(difference > AGREEMENT * AGREEMENT * t->accuracy * norm(answers, length)) ||
           REFUSE(&t->failure,
                  "the model is not repeatable: one line gave answers that differ by %.1e. Each run must "
                  "begin from a start "
                  "that its case alone decides",
                  difference);
}

/* Leaves the last answer first. */
static bool find_scale(testbed *t, const entry *strang, double *answers) {
    const int length = model_length(t->model);
    double least = INFINITY, difference = INFINITY;
    while (difference > ROUGHLY) {
        if (4.0 * (double)t->strang_steps > MAX_RUN_FLOWS)
            return fail_to_converge(t, 0, least);
        t->strang_steps *= 2;
        memcpy(answers + length, answers, sizeof *answers * length);
        if (!run_on(t, answers, strang, t->strang_steps, (int[]){0}, 1))
            return false;
        least = fmin(least, difference = testbed_distance(t, answers + length, answers));
    }
    return norm(answers, length) > 0 ||
           REFUSE(&t->failure, "the model prints only zeros, so there is no relative error");
}

/* How far the answer moves when short flows follow the run whose answer is the first. NaN if it was skipped.
 */
static double response(testbed *t, const entry *strang, double *answers, double time) {
    double *moved = answers + model_length(t->model);
    run_line line = {0};
    run_line_of(&line, t, strang, t->strang_steps);
    run_line_add(&line, 0, time);
    run_line_add(&line, 1, time * M_SQRT1_2);
    const bool ran = testbed_send(t, moved, (const run_line *[]){&line}, (int[]){0}, 1);
    run_line_clear(&line);
    return ran ? testbed_distance(t, moved, answers) : NAN;
}

/* Answers with few digits agree perfectly, however wrong they are. So a change below the accuracy must show.
 */
static bool check_resolution(testbed *t, const entry *strang, double *answers) {
    const double time = ROUGHLY / (double)t->strang_steps, wanted = AGREEMENT * t->accuracy,
                 large = response(t, strang, answers, time);
    if (!(large > wanted) || isinf(large))
        return !isnan(large);
    const double small = response(t, strang, answers, time * wanted / large);
    return (small > wanted / 2 && small < wanted * 2) ||
           (!isnan(small) && REFUSE(&t->failure,
                                    "the accuracy %g is below the model's rounding: a change of %.0e in its "
                                    "answer shows as %.1e. "
                                    "Have it print 17 digits, or allow a larger error",
                                    t->accuracy, wanted, small));
}

/* Steps that suit Strang's scheme are short for the fine one, which has no excuse but backward diffusion. */
static bool choose_method(testbed *t, double *answers) {
    entry fine;
    load(&fine, FINE_SCHEME);
    double *own = answers + model_length(t->model);
    if (!t->forward_only && !run_on(t, own, &fine, t->strang_steps, (int[]){0}, 1))
        return false;
    t->extrapolates = t->forward_only || testbed_distance(t, own, answers) > 10 * ROUGHLY;
    t->reference_steps = (long)ceil((double)t->strang_steps / (t->extrapolates ? 2 : 8));
    return true;
}

bool references_begin(testbed *t) {
    entry strang;
    load(&strang, "o2-s2-sym");
    t->strang_steps = 4;
    if (!run_on(t, NULL, &strang, t->strang_steps, (int[]){0}, 1))
        return false;
    double *answers = new_answers(t, 2);
    const bool begun = check_repeatable(t, &strang, answers) && find_scale(t, &strang, answers) &&
                       check_repeatable(t, &strang, answers) && check_resolution(t, &strang, answers) &&
                       choose_method(t, answers);
    free(answers);
    return begun && references_prepare(t, (case_range){0, 1});
}
