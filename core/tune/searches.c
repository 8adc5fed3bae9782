#include "core/tune/searches.h"

#include <stdlib.h>

#include "core/exact/refine.h"
#include "core/search/processor.h"
#include "core/tune/classes.h"
#include "core/tune/judging.h"

/* More first samples teach the regression little, and fewer cannot set its prior. */
enum { MOST_FIRST_SAMPLES = 160, LEAST_SAMPLES = 12 };

/* Of a search's finds, so many are run, and the best of those judged. A kernel needs a search for its
 * processor. */
enum { FINDS_RUN = 16, KERNELS_RUN = 8, FINDS_JUDGED = 2 };

/* A class counts as exhausted after so many rounds with nothing new. */
enum { BARREN_ROUNDS = 3 };

/* Without a deadline the number of cores must not matter, so a round has this many searches. */
enum { UNTIMED_SEARCHES = 2, MOST_SEARCHES = 64 };

/* An untimed search has this many starts over the cube of its flows, and a quarter of them at the metric's
 * highest degree. That takes about a second. */
static const double UNTIMED_WORK = 5e6, HIGHEST_DEGREE_SHARE = 0.25;
enum { LEAST_STARTS = 50, MOST_STARTS = 2500 };

/* Larger errors are not linear in the features. */
static const double LINEAR_ERROR = 0.2;

static void learn_from(tuner *t, candidate *c, const attempt *a, double error) {
    c->has_run = true;
    if (!isfinite(c->estimate)) {
        c->steps = projected_steps(t, &c->entry, (double)a->steps, error);
        c->estimate = expected_cost(t, &c->entry, c->steps);
    }
    const bool is_sample = t->regression && error < LINEAR_ERROR && candidate_is_measurable(t, c);
    if (is_sample && !regression_add(t->regression, &c->entry.worker, a->steps, a->residual))
        budget_fail_for_memory(t->budget);
}

/* Runs them on the training cases, sets their estimates, and adds them to the regression. */
static void take_samples(tuner *t, candidate *const *all, int count, long steps) {
    const size_t size = (size_t)evaluator_residual_size(t->evaluator, t->training);
    arena scratch = {0};
    attempt *attempts = ARENA_NEW(&scratch, attempt, count);
    pooled_error *errors = ARENA_NEW(&scratch, pooled_error, count);
    double *residuals = arena_take(&scratch, size * count, sizeof(double));
    if (scratch.failed) {
        budget_fail_for_memory(t->budget);
    } else {
        for (int k = 0; k < count; k++)
            attempts[k] = (attempt){.method = &all[k]->entry,
                                    .steps = steps,
                                    .cases = t->training,
                                    .residual = residuals + k * size};
        run_cache_measure(errors, t->cache, attempts, count);
        for (int k = 0; k < count && !isnan(errors[k].error); k++)
            learn_from(t, all[k], &attempts[k], errors[k].error);
    }
    arena_clear(&scratch);
}

void searches_prepare(tuner *t, double runs) {
    const int most = (int)fmin(MOST_FIRST_SAMPLES, runs / t->training.count);
    candidate **standings = tuner_standings(t);
    candidate *chosen[MOST_FIRST_SAMPLES];
    int count = 0;
    for (int k = 0; k < t->count && count < most; k++)
        if (candidate_is_measurable(t, standings[k]))
            chosen[count++] = standings[k];
    if (count < LEAST_SAMPLES)
        return;

    t->regression = regression_new(t->settings.rkn, evaluator_residual_size(t->evaluator, t->training));
    if (!t->regression) {
        budget_fail_for_memory(t->budget);
        return;
    }
    take_samples(t, chosen, count, classes_target_steps(t, &chosen[0]->entry));
    if (regression_samples(t->regression) < LEAST_SAMPLES) {
        regression_free(t->regression);
        t->regression = NULL;
    }
}

/* A short processor may save more than its error costs, so a kernel is tried with both kinds. */
static void add_kernel(tuner *t, const entry *kernel) {
    static const processor_aim aims[] = {PROCESSOR_ACCURATE, PROCESSOR_SHORT};
    if (tuner_knows_kernel(t, kernel))
        return;
    for (int k = 0; k < COUNT_OF(aims) && !budget_is_spent(t->budget); k++) {
        entry e = *kernel;
        fault ignored;
        const bool has_it = aims[k] == PROCESSOR_ACCURATE && e.processor.flows;
        if (has_it || processor_search(&e, aims[k], FOUND_SLACK, &ignored))
            tuner_add_if_new(t, &e, FROM_FITTING);
    }
}

/* Among the candidates from `first` on. */
static candidate *best_unjudged(const tuner *t, int first) {
    candidate *best = NULL;
    double least = INFINITY;
    for (int k = first; k < t->count; k++) {
        candidate *c = t->candidates[k];
        if (!c->was_judged && c->estimate < least) {
            best = c;
            least = c->estimate;
        }
    }
    return best;
}

static void try_finds(tuner *t, const class_search *s, double runs) {
    const bool are_kernels = s->is_named && t->settings.class.goal.structure.processed;
    const int most = (int)fmax(1, fmin(are_kernels ? KERNELS_RUN : FINDS_RUN, runs / t->training.count));
    const int first = t->count;
    for (int k = 0; k < s->find_count && t->count - first < most; k++) {
        if (s->finds[k].structure.processed)
            add_kernel(t, &s->finds[k]);
        else
            tuner_add_if_new(t, &s->finds[k], FROM_FITTING);
    }
    take_samples(t, t->candidates + first, t->count - first, s->steps);
    for (int k = 0; k < FINDS_JUDGED; k++) {
        candidate *best = best_unjudged(t, first);
        if (best)
            judge_candidate(t, best);
    }
}

static int64_t untimed_starts(const class_search *s) {
    const double work = UNTIMED_WORK * (s->degree == MAX_METRIC_DEGREE ? HIGHEST_DEGREE_SHARE : 1);
    return (int64_t)fmin(fmax(work / pow(s->flows, 3), LEAST_STARTS), MOST_STARTS);
}

/* False if no class is left. Where the regression fails, the search minimizes the LEM. */
static bool plan_search(class_search *s, tuner *t, double seconds, arena *memory) {
    if (budget_is_spent(t->budget) || !classes_next(s, t))
        return false;
    metric_weights *weights = s->degree ? ARENA_NEW(memory, metric_weights, 1) : NULL;
    s->finds = ARENA_NEW(memory, entry, MAX_SEARCH_FINDS);
    if (memory->failed)
        return budget_fail_for_memory(t->budget);
    if (weights && regression_metric(weights, t->regression, s->degree, s->steps, t->settings.accuracy))
        s->weights = weights;
    else
        s->degree = 0;
    t->searches++;
    s->number = t->searches;
    s->seconds = seconds;
    s->starts = isfinite(seconds) ? INT64_MAX : untimed_starts(s);
    return true;
}

bool searches_round(tuner *t, double seconds, double runs) {
    const int wanted = isfinite(seconds) ? min_int(t->hooks.search_width, MOST_SEARCHES) : UNTIMED_SEARCHES;
    class_search searches[MOST_SEARCHES];
    arena memory = {0};
    int count = 0;
    while (count < wanted && plan_search(&searches[count], t, seconds, &memory))
        count++;
    if (count)
        t->hooks.search(t->hooks.data, searches, count);

    const int known = t->count;
    for (int k = 0; k < count; k++)
        try_finds(t, &searches[k], runs / count);
    arena_clear(&memory);

    const bool is_barren = t->count == known && tuner_best(t, candidate_may_be_fitted);
    t->barren_rounds = is_barren ? t->barren_rounds + 1 : 0;
    return count && !(t->settings.has_class && t->barren_rounds >= BARREN_ROUNDS);
}
