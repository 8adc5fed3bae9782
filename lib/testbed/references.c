#include "lib/testbed/references.h"

#include <stdlib.h>

#include "lib/catalogue/catalogue.h"
#include "lib/testbed/diagnosis.h"
#include "lib/testbed/kept.h"

static const double REFINEMENT = 1.5;

/* The fine scheme begins with this many times the flows that a good scheme is guessed to need. */
static const double FIRST_LENGTH = 2.4;

/* Later cases begin with the steps that earlier ones needed in the mean, and this many more. Whatever those
 * showed, they begin with at least this share of their steps. */
static const double SPARE_STEPS = 1.2, LEAST_SHARE = 0.6;

/* The fine scheme has order 8. So has the extrapolation of four runs of a symmetric scheme. Six runs of any
 * scheme give order 6, and more would multiply the rounding by hundreds. */
enum { FINE_ORDER = 8, SYMMETRIC_LEVELS = 4, MOST_LEVELS = 6 };

/* An answer below this share of the first case's adds nothing to the pooled error, and may be zero. */
static const double NEGLIGIBLE_ANSWER = 1e-3;

/* Strang's scheme is within a few percent of any true reference. */
static const double FOREIGN = 0.3;

/* Cases are refined in groups, each of which sets the steps that the next begins with. */
enum { CASES_AT_ONCE = 16 };

entry references_fine_scheme(int operators) {
    record r;
    must(catalogue_find(&r, "o8-m21"));
    const flow_view of_two = scheme_view(&r.entry.worker);
    scheme swept;
    scheme_lay_out(&swept, &of_two, plain_ordering(operators), operators);
    entry e;
    entry_of_scheme(&e, &swept, FINE_ORDER);
    record_clear(&r);
    return e;
}

/* Runs of one scheme with ever more steps. The latest few are extrapolated to h = 0, by a polynomial in a
 * power of h (Richardson). */
typedef struct {
    entry method;
    int levels; /* how many runs; 1 for no extrapolation */
    int power;
} ladder;

/* A flow that is not exact takes the order from any scheme, and perhaps the symmetry too. */
static ladder ladder_for(const testbed *t) {
    if (isfinite(t->flow_order))
        return (ladder){.method = entry_strang(t->settings.operators), .levels = MOST_LEVELS, .power = 1};
    if (t->shuns_backward_flows)
        return (ladder){
            .method = entry_strang(t->settings.operators), .levels = SYMMETRIC_LEVELS, .power = 2};
    return (ladder){.method = references_fine_scheme(t->settings.operators), .levels = 1};
}

static long first_steps(const testbed *t, const ladder *l) {
    const int flows = l->method.worker.flows;
    const double guess = l->levels > 1 ? ceil((double)testbed_strang_steps(t) / 2)
                                       : ceil(FIRST_LENGTH * testbed_typical_flows(t) / flows);
    const double leaving_room_for_one_more = testbed_most_flows(t) / flows / REFINEMENT - 1;
    return (long)fmin(t->reference_steps ? (double)t->reference_steps : guess, leaving_room_for_one_more);
}

static long finer(long steps) {
    return (long)ceil((double)steps * REFINEMENT);
}

typedef struct {
    int number;
    double *rungs;    /* the answers of the latest runs, in a ring */
    double *estimate; /* from those */
    refinement_history history;
} open_case;

/* Cases that are being refined. */
typedef struct {
    ladder ladder;
    int runs;                /* so far, of each case */
    long steps[MOST_LEVELS]; /* in a ring */
    int count;
    open_case cases[CASES_AT_ONCE];
    /* The sum, over the cases that are done, of the first steps that would have served. */
    double needed_steps;
} case_group;

/* Lagrange's formula. */
static void extrapolate(double *estimate, const testbed *t, const case_group *g, const open_case *c) {
    const int known = min_int(g->runs, g->ladder.levels);
    memset(estimate, 0, sizeof *estimate * t->answer_length);
    for (int k = 0; k < known; k++) {
        double weight = 1;
        for (int j = 0; j < known; j++)
            if (j != k)
                weight /= 1 - pow((double)g->steps[j] / (double)g->steps[k], g->ladder.power);
        add_multiple(estimate, weight, c->rungs + (size_t)k * t->answer_length, t->answer_length);
    }
}

static bool climb(testbed *t, case_group *g, long steps, double *answers) {
    int numbers[CASES_AT_ONCE];
    for (int k = 0; k < g->count; k++)
        numbers[k] = g->cases[k].number;
    if (!testbed_run_steps(t, answers, &g->ladder.method, steps, numbers, g->count))
        return false;
    const size_t length = (size_t)t->answer_length;
    const int rung = g->runs % g->ladder.levels;
    g->steps[rung] = steps;
    g->runs++;
    for (int k = 0; k < g->count; k++)
        memcpy(g->cases[k].rungs + rung * length, answers + k * length, sizeof *answers * length);
    return true;
}

/* Replaces the case's estimate, and returns how far it has moved, over what agreement allows. */
static double revise(const testbed *t, const case_group *g, open_case *c, double *scratch) {
    extrapolate(scratch, t, g, c);
    const double size = t->settings.is_absolute
                            ? t->first_norm
                            : fmax(norm(scratch, t->answer_length), NEGLIGIBLE_ANSWER * t->first_norm);
    add_multiple(c->estimate, -1, scratch, t->answer_length);
    double difference = norm(c->estimate, t->answer_length) / size;
    memcpy(c->estimate, scratch, sizeof *scratch * t->answer_length);
    if (g->runs == 1 || !isfinite(difference))
        difference = INFINITY;
    diagnosis_note(&c->history, difference, NAN);
    return difference / (REFERENCE_AGREEMENT * testbed_relative_accuracy(t));
}

/* Keeps as references the estimates that agree with the ones before, and leaves the other cases open. */
static void keep_agreeing(testbed *t, case_group *g, long steps, double *scratch) {
    const double earliest = (double)steps / pow(REFINEMENT, min_int(g->runs - 1, g->ladder.levels));
    int left = 0;
    for (int k = 0; k < g->count; k++) {
        open_case *c = &g->cases[k];
        double excess = revise(t, g, c, scratch);
        /* Brief runs ask for more than the user has, and so must make do with the model's rounding. */
        if (t->length < t->settings.horizon && diagnosis_has_stalled(&c->history))
            excess = fmin(excess, 1);
        if (excess <= 1) {
            t->references[c->number] = c->estimate;
            free(c->rungs);
            g->needed_steps += earliest * fmax(pow(excess, 1.0 / FINE_ORDER), LEAST_SHARE);
        } else {
            g->cases[left++] = *c;
        }
    }
    g->count = left;
}

static bool refine_until_agreement(testbed *t, case_group *g, double *answers) {
    const int first_count = g->count;
    for (long steps = first_steps(t, &g->ladder); g->count; steps = finer(steps)) {
        const refinement_history *history = &g->cases[0].history;
        if (diagnosis_has_stalled(history) ||
            (double)steps * g->ladder.method.worker.flows > testbed_most_flows(t))
            return diagnosis_fail(t, history);
        if (!climb(t, g, steps, answers))
            return false;
        keep_agreeing(t, g, steps, answers);
    }
    t->reference_steps = (long)ceil(SPARE_STEPS * g->needed_steps / first_count);
    return true;
}

static bool compute(testbed *t, const int *numbers, int count) {
    case_group *g = must_have(calloc(1, sizeof *g));
    g->ladder = ladder_for(t);
    for (int k = 0; k < count; k++)
        if (!t->references[numbers[k]])
            g->cases[g->count++] = (open_case){.number = numbers[k],
                                               .rungs = testbed_new_answers(t, g->ladder.levels),
                                               .estimate = testbed_new_answers(t, 1),
                                               .history = diagnosis_begin(numbers[k])};
    double *answers = testbed_new_answers(t, count);
    const bool converged = !g->count || refine_until_agreement(t, g, answers);
    for (int k = 0; k < g->count; k++) {
        free(g->cases[k].rungs);
        free(g->cases[k].estimate);
    }
    free(answers);
    free(g);
    return converged;
}

/* The first of all answers also tells how long they are. */
static bool read_starting_values(testbed *t, const int *numbers, int count) {
    const size_t room = t->answer_length ? (size_t)t->answer_length : MAX_ANSWER_LENGTH;
    double *answers = must_have(calloc(room * count, sizeof *answers));
    bool are_read = testbed_run(t, answers, &(flow_list){0}, numbers, count);
    const size_t length = (size_t)t->answer_length;
    for (int k = 0; are_read && k < count; k++) {
        const double *own = answers + k * length;
        are_read = isfinite(norm(own, t->answer_length)) ||
                   REFUSE(&t->budget->failure,
                          "on case %d, a run with no flows gives a number that is not finite", numbers[k]);
        if (are_read)
            t->references[numbers[k]] = memcpy(testbed_new_answers(t, 1), own, sizeof *own * length);
    }
    free(answers);
    return are_read;
}

static bool find_references(testbed *t, const int *numbers, int count) {
    if (t->settings.measure != MEASURE_STATE)
        return read_starting_values(t, numbers, count);
    return kept_confirm(t, numbers, count) && compute(t, numbers, count);
}

bool references_prepare(testbed *t, case_range cases) {
    const int end = cases.first + cases.count;
    for (int next = cases.first; next < end;) {
        int numbers[CASES_AT_ONCE];
        int count = 0;
        for (; next < end && count < CASES_AT_ONCE; next++)
            if (!t->references[next])
                numbers[count++] = next;
        if (count && !find_references(t, numbers, count))
            return false;
    }
    return true;
}

bool references_supply(testbed *t, const supplied_references *given) {
    fault *failure = &t->budget->failure;
    if (!given->cases)
        return true;
    if (given->length != t->answer_length)
        return REFUSE(failure, "each of the references has %d numbers, and the model's answers have %d",
                      given->length, t->answer_length);
    double folded[FINGERPRINT_SIZE] = {0};
    for (int i = 0; i < given->length; i++)
        testbed_fold(folded, FINGERPRINT_SIZE, (uint64_t)i, given->numbers[i]);
    add_multiple(folded, -1, t->fingerprint, FINGERPRINT_SIZE);
    const double distance = norm(folded, FINGERPRINT_SIZE) / t->first_norm;
    /* The examination has seen only the model's own interval. */
    if (t->length == 1 && !(distance < FOREIGN))
        return REFUSE(
            failure,
            "the references are not this model's: on case 0, its answers converge to one that differs "
            "from the first reference by about %.1g of its size",
            distance);

    const size_t length = (size_t)given->length;
    t->supplied = min_int(given->cases, t->source.cases);
    for (int k = 0; k < t->supplied; k++)
        t->references[k] =
            memcpy(testbed_new_answers(t, 1), given->numbers + k * length, sizeof(double) * length);
    return true;
}
