#include "lib/testbed/conservation.h"

#include <stdlib.h>

#include "lib/testbed/references.h"

/* One case may have a small change by chance. */
enum { MOST_CASES = 4 };

/* Twice the steps divide Strang's error by about 4. It has begun to fall once they have divided it by a
 * factor within these, so many times in a row. */
static const double LEAST_FALL = 2.5, MOST_FALL = 6.5;
enum { REGULAR_FALLS = 2 };

/* If twice the steps move the answers by less than this share of their change, so many times in a row, then
 * the change is the equation's own. */
static const double SETTLED = 0.02;
enum { SETTLINGS = 2 };

/* A change below this share of the numbers is their rounding. */
static const double ROUNDING = 1e-13;

/* The way there and back has up to so many steps, which are too few for chaos. It may miss the energy by the
 * first number, which would cost a proposal nothing, and by the second share of it, which allows for single
 * precision. */
enum { MOST_REVERSED_STEPS = 16 };
static const double HARMLESS_MISS = 1e-3, SINGLE_ROUNDING = 1e-5;

static const int FIRST_CASES[MOST_CASES] = {0, 1, 2, 3};

/* The RMS over the cases. */
static double distance_of(const testbed *t, const double *answers, double *const *others, int cases) {
    double sum = 0;
    for (int k = 0; k < cases; k++)
        for (int i = 0; i < t->answer_length; i++)
            sum += pow(answers[(size_t)k * t->answer_length + i] - others[k][i], 2);
    return isfinite(sum) ? sqrt(sum / cases) : INFINITY;
}

static bool refuse_change(testbed *t) {
    const char *wanted = t->settings.measure == MEASURE_ACCEPTANCE
                             ? "the Hamiltonian"
                             : "conserved quantities, such as the energy";
    return REFUSE(
        &t->budget->failure,
        "the model's numbers are not conserved: with %ld steps of Strang's scheme they still change by %.1e. "
        "For --measure %s, it must give %s",
        t->strang_steps, t->strang_change, measure_names[t->settings.measure], wanted);
}

/* `answers` and `before` each have room for all cases. */
static bool double_the_steps(testbed *t, int cases, double *answers, double *before) {
    const entry strang = entry_strang(t->settings.operators);
    double *earlier[MOST_CASES];
    for (int k = 0; k < cases; k++)
        earlier[k] = before + (size_t)k * t->answer_length;
    int falls = 0;
    int settlings = 0;
    t->strang_change = INFINITY;
    for (t->strang_steps = 2;; t->strang_steps *= 2) {
        if (!testbed_run_steps(t, answers, &strang, t->strang_steps, FIRST_CASES, cases))
            return false;
        const double change = distance_of(t, answers, t->references, cases);
        const double fall = t->strang_change / change;
        falls = fall > LEAST_FALL && fall < MOST_FALL ? falls + 1 : 0;
        settlings = distance_of(t, answers, earlier, cases) < SETTLED * change ? settlings + 1 : 0;
        t->strang_change = change;
        if (change <= t->settings.accuracy || falls == REGULAR_FALLS)
            return true;
        if (settlings == SETTLINGS || 2 * testbed_strang_flows(t) * (double)t->strang_steps > MAX_RUN_FLOWS)
            return refuse_change(t);
        memcpy(before, answers, sizeof *answers * cases * t->answer_length);
    }
}

bool conservation_find_scale(testbed *t) {
    const int cases = min_int(t->source.cases, MOST_CASES);
    fault *failure = &t->budget->failure;
    if (!references_prepare(t, (case_range){0, 1}))
        return false;
    if (t->settings.measure == MEASURE_ACCEPTANCE && t->answer_length != 1)
        return REFUSE(
            failure,
            "for --measure acceptance the model must give one number, the Hamiltonian, and it gives %d",
            t->answer_length);
    double *answers = testbed_new_answers(t, 2 * cases);
    const bool has_scale = references_prepare(t, (case_range){0, cases}) &&
                           double_the_steps(t, cases, answers, answers + (size_t)cases * t->answer_length);
    free(answers);
    if (has_scale && t->strang_steps == 2 &&
        t->strang_change <= ROUNDING * norm(t->references[0], t->answer_length))
        return REFUSE(failure, "two steps of Strang's scheme change the model's numbers only by their "
                               "rounding, so they cannot tell "
                               "schemes apart. Give a quantity that the equation conserves and its flows "
                               "do not, such as the energy");
    return has_scale;
}

bool conservation_check_reversal(testbed *t) {
    if (t->settings.measure != MEASURE_ACCEPTANCE || t->settings.forward_only)
        return true;
    const entry strang = entry_strang(t->settings.operators);
    const double h = 1 / (double)t->strang_steps;
    const int steps = (int)fmin((double)t->strang_steps, MOST_REVERSED_STEPS);
    flow_list flows = {0};
    testbed_add_steps(&flows, t, &strang, h, steps);
    testbed_add_steps(&flows, t, &strang, -h, steps);
    const int cases = min_int(t->source.cases, MOST_CASES);
    double energies[MOST_CASES];
    const bool ran = testbed_run(t, energies, &flows, FIRST_CASES, cases);
    flow_list_clear(&flows);
    if (!ran)
        return false;
    const double miss = distance_of(t, energies, t->references, cases);
    return miss <= HARMLESS_MISS + SINGLE_ROUNDING * fabs(t->references[0][0]) ||
           REFUSE(&t->budget->failure,
                  "the model's flows are not reversible: %d steps and the same steps backwards change the "
                  "Hamiltonian by %.1e. "
                  "No proposal that is made of them leaves the target as it is",
                  steps, miss);
}
