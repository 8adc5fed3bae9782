#include "core/tune/cases.h"

#include "core/tune/judging.h"

enum { TRAINING, VALIDATION, TEST, SETS };

/* For each case of a set, the budget must have so many runs. */
static const double RUNS_PER_CASE[SETS] = {[TRAINING] = 700, [VALIDATION] = 300, [TEST] = 90};

/* A noisy error needs many more cases. Those of real runs that only choose among schemes take a still larger
 * share, since nothing is fitted on them. */
static const double RUNS_PER_NOISY_CASE[SETS] = {[TRAINING] = 250, [VALIDATION] = 150, [TEST] = 70};
static const double RUNS_PER_CHOOSING_CASE[SETS] = {[TRAINING] = 110, [VALIDATION] = 110, [TEST] = 70};

/* A set has at least two cases if the model has that many. Beyond the largest usual size, the noise falls too
 * slowly, unless the cases are uneven. */
enum { SMALLEST_SET = 2, LARGEST_USUAL_SET = 48, LARGEST_SET = 400 };

/* It has one case if the references for two in each set would take more than this share of the budget. */
static const double REFERENCES_SHARE = 0.4;

/* A long answer shows many errors at once, so that few cases do. The training cases should give so many
 * numbers for each pair of operators, since each pair brings error terms that a fit could cancel by chance.
 */
enum { TRAINING_NUMBERS = 400, LEAST_USEFUL_CASES = 8 };

/* Where the cases are uneven, a set should be as good as so many even ones. */
enum { EFFECTIVE_CASES = 12 };

/* Choosing among many schemes takes more cases than fitting one. */
static const double VALIDATION_OVER_TRAINING = 1.5;

/* A set whose error is this many times another's has a kind of case that the other lacks. Even cases do not
 * differ so much. */
static const double MUCH_HARDER = 2;

/* A case's weight undoes this power of its error, which leaves the hard ones a little more say. One below
 * this share of the pooled error counts as if it had that. */
static const double LEVELLING = 0.75, EASIEST_CASE = 0.1;

/* The first answer has so many tries to find its steps on a hard set. */
enum { SURVEY_TRIES = 8 };

typedef struct {
    case_range third; /* of the model's cases, from which the set takes the first */
    int count;
} case_set;

static case_range cases_of(const case_set *set) {
    return (case_range){set->third.first, set->count};
}

/* The thirds do not depend on the budget, so that no later tuning reports on a case that an earlier one has
 * fitted. With two cases the training and the validation set are the same, and with one all three are. */
static void cut_into_thirds(case_set sets[SETS], int all) {
    const int test_count = (all + 2) / 3;
    const int rest = max_int(all - test_count, 1);
    const case_range first = {0, (rest + 1) / 2};
    sets[TRAINING] = (case_set){.third = first};
    sets[VALIDATION] = (case_set){.third = rest > 1 ? (case_range){first.count, rest / 2} : first};
    sets[TEST] = (case_set){.third = {all - test_count, test_count}};
}

/* A reference takes two or three runs, but the flows of six or more. Preparing one case shows what it takes
 * of this budget. */
static int smallest_set(const tuner *t, int new_case) {
    t->evaluator->prepare(t->evaluator->data, (case_range){new_case, 1});
    const double for_one = t->whole_runs - tuner_runs_left(t);
    return SETS * SMALLEST_SET * for_one > REFERENCES_SHARE * t->whole_runs ? 1 : SMALLEST_SET;
}

static void grow_noisy_sets(case_set sets[SETS], const tuner *t) {
    const bool only_chooses = t->evaluator->measure == MEASURE_INVARIANT && t->evaluator->size.share == 1;
    const double *runs_per_case = only_chooses ? RUNS_PER_CHOOSING_CASE : RUNS_PER_NOISY_CASE;
    for (int k = 0; k < SETS; k++) {
        const int least = max_int(max_int(SMALLEST_SET, t->evaluator->free_cases), sets[k].count);
        const double wanted = fmax(fmin(t->whole_runs / runs_per_case[k], LARGEST_SET), least);
        sets[k].count = (int)fmin(wanted, sets[k].third.count);
    }
}

/* No set loses a case. */
static void grow_sets(case_set sets[SETS], const tuner *t, int smallest, double unevenness) {
    if (evaluator_is_noisy(t->evaluator)) {
        grow_noisy_sets(sets, t);
        return;
    }
    const double pairs = t->evaluator->operators * (t->evaluator->operators - 1) / 2.0;
    const double by_length = fmax(LEAST_USEFUL_CASES, pairs * TRAINING_NUMBERS / t->evaluator->answer_length);
    const double by_scatter = fmin(EFFECTIVE_CASES * unevenness, LARGEST_SET);
    const double for_training = fmax(fmin(by_length, LARGEST_USUAL_SET), by_scatter);
    const double useful[SETS] = {[TRAINING] = for_training,
                                 [VALIDATION] = VALIDATION_OVER_TRAINING * for_training,
                                 [TEST] = fmax(LARGEST_USUAL_SET, by_scatter)};
    for (int k = 0; k < SETS; k++) {
        const int own_smallest = k == TRAINING && evaluator_has_long_answers(t->evaluator) ? 1 : smallest;
        const int least = max_int(max_int(own_smallest, t->evaluator->free_cases), sets[k].count);
        const double wanted = fmax(fmin(t->whole_runs / RUNS_PER_CASE[k], useful[k]), least);
        sets[k].count = (int)fmin(wanted, sets[k].third.count);
    }
}

/* What one scheme shows of the sets. It only sorts the cases, and no scheme gains or loses by it. */
typedef struct {
    pooled_error errors[SETS];
    int hardest; /* the validation set, unless another is much harder */
} survey;

static survey take_survey(const tuner *t, const case_set sets[SETS], const entry *e, long steps) {
    survey s = {.hardest = VALIDATION};
    attempt attempts[SETS];
    for (int k = 0; k < SETS; k++)
        attempts[k] = (attempt){.method = e, .steps = steps, .cases = cases_of(&sets[k])};
    run_cache_measure(s.errors, t->cache, attempts, SETS);
    double largest = MUCH_HARDER * s.errors[VALIDATION].error;
    for (int k = 0; k < SETS; k++) {
        if (s.errors[k].error > largest) {
            largest = s.errors[k].error;
            s.hardest = k;
        }
    }
    return s;
}

/* The first answer has its steps from one case. On a much harder set, they may be so few that all hard cases
 * look alike. */
static survey survey_sets(const tuner *t, const case_set sets[SETS]) {
    const candidate *first = tuner_leader(t, candidate_is_any);
    const survey rough = take_survey(t, sets, &first->entry, (long)ceil(first->steps));
    if (rough.hardest == VALIDATION)
        return rough;
    const yardstick y = {.cases = cases_of(&sets[rough.hardest])};
    const double guess = projected_steps(t, &first->entry, first->steps, rough.errors[rough.hardest].error);
    const crossing found = find_crossing(t, &y, &first->entry, guess, 1, SURVEY_TRIES);
    return found.steps ? take_survey(t, sets, &first->entry, found.steps) : rough;
}

static double unevenness_of(const survey *s) {
    const pooled_error two = scatter_join(s->errors[TRAINING], s->errors[VALIDATION]);
    const pooled_error all = scatter_join(two, s->errors[TEST]);
    return all.cases > SETS * LEAST_USEFUL_CASES ? scatter_unevenness(all) : 0;
}

/* The hardest cases set the steps in any event. Among the test cases they would come too late, for a scheme
 * that was chosen at quite other steps. Among the training cases, a fit would remove their own errors and no
 * others, and no set would be left to show that. So the third that has them serves for validation. */
void cases_split(tuner *t) {
    case_set sets[SETS];
    cut_into_thirds(sets, t->evaluator->cases);
    const int smallest = smallest_set(t, sets[TEST].third.first);
    grow_sets(sets, t, smallest, 0);
    if (!t->is_short && !evaluator_is_noisy(t->evaluator) && t->evaluator->cases >= SETS * SMALLEST_SET) {
        const survey first = survey_sets(t, sets);
        grow_sets(sets, t, smallest, unevenness_of(&first));
        const survey grown = survey_sets(t, sets);
        const case_set hardest = sets[grown.hardest];
        sets[grown.hardest] = sets[VALIDATION];
        sets[VALIDATION] = hardest;
        grow_sets(sets, t, smallest, unevenness_of(&grown));
    }
    t->training = cases_of(&sets[TRAINING]);
    t->validation = cases_of(&sets[VALIDATION]);
    t->test = cases_of(&sets[TEST]);
    t->most_training = sets[TRAINING].third.count;
    t->most_validation = sets[VALIDATION].third.count;
}

void cases_widen(tuner *t) {
    case_set sets[SETS] = {
        [TRAINING] = {.third = {t->training.first, t->most_training}, .count = t->training.count},
        [VALIDATION] = {.third = {t->validation.first, t->most_validation}, .count = t->validation.count}};
    grow_sets(sets, t, 1, 0);
    t->training = cases_of(&sets[TRAINING]);
    t->validation = cases_of(&sets[VALIDATION]);
}

int cases_laps(const evaluator *e, double runs) {
    const double wanted = fmin(runs / RUNS_PER_NOISY_CASE[TRAINING], LARGEST_SET);
    return (int)fmin(fmax(wanted * SETS / e->cases, 1), e->most_laps);
}

hard_case cases_find_hardest(const tuner *t, const entry *e, long steps, case_range cases) {
    hard_case hardest = {.number = cases.first};
    for (int k = cases.first; k < cases.first + cases.count; k++) {
        const double error = run_cache_error(t->cache, e, steps, (case_range){k, 1}).error;
        if (error > hardest.error)
            hardest = (hard_case){.number = k, .error = error};
    }
    return hardest;
}

/* The scheme runs on all cases at once, and the cache then has each. */
void cases_level(double *weights, const tuner *t, const entry *e, long steps, case_range cases) {
    const double pooled = run_cache_error(t->cache, e, steps, cases).error;
    double plain_sum = 0;
    double weighted_sum = 0;
    for (int k = 0; k < cases.count; k++) {
        const double error = run_cache_error(t->cache, e, steps, (case_range){cases.first + k, 1}).error;
        weights[k] = pow(fmax(error / pooled, EASIEST_CASE), -LEVELLING);
        plain_sum += error * error;
        weighted_sum += pow(weights[k] * error, 2);
    }
    const double scale = sqrt(plain_sum / weighted_sum);
    for (int k = 0; k < cases.count; k++)
        weights[k] = isfinite(scale) ? scale * weights[k] : 1;
}
