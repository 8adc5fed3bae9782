#include "clients/tune/race.h"

#include <stdlib.h>

#include "clients/tune/merits.h"
#include "daemon/catalogue/catalogue.h"
#include "daemon/catalogue/published.h"

/* The cost to beat is brought up to date after so many schemes. */
enum { HEAT = 24, OPENERS = 3, SEMIFINALISTS = 96, OWN_FINALISTS = 6, PUBLISHED_FINALISTS = 4 };

/* No scheme is run whose single step costs this many times the best whole run. */
static const double HOPELESS = 1.5;

/* The ensembles rank only real schemes, and have no diffusion. Others are placed by their length. */
static const double FLOWS_PER_DIGIT = 3.5;

static int place_of(const tuner *t, const entry *e, const json_t *item) {
    const int ranked = merit_place(get_text(item, "name", ""), t->bed.accuracy, t->rkn),
              by_length = (int)fabs(e->worker.flows + FLOWS_PER_DIGIT * log10(t->bed.accuracy));
    bool goes_back = e->processor.flows > 0;
    for (int f = 0; f < e->worker.flows; f++)
        goes_back |= creal(e->worker.x[f]) < 0;
    if (t->bed.extrapolates && goes_back)
        return UNPLACED + ranked;
    return scheme_is_complex(&e->worker) ? by_length / 2
           : t->bed.extrapolates         ? min_int(ranked, by_length)
                                         : ranked;
}

static void enter_one(tuner *t, const entry *e, const json_t *item, provenance origin, bool is_exchanged) {
    if (!tuner_allows(t, e))
        return;
    contender *c = tuner_add(t, e, origin);
    c->item = item;
    c->is_exchanged = is_exchanged;
    c->merit = place_of(t, e, item);
    /* A scheme for a kick or a small B seldom suits the operators the other way round. */
    c->merit += is_exchanged * (t->rkn ? UNPLACED : 1 + c->merit);
}

/* Where the equation is no RKN problem, an RKN scheme without gradients still has its general order. */
static void enter_list(tuner *t, const json_t *items, provenance origin) {
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        record r;
        fault ignored;
        if (has_field(item, "worker") || has_field(item, "c") || !record_from_json(&r, item, &ignored))
            continue;
        entry *e = &r.entry;
        if (e->structure.rkn && !t->rkn && !e->structure.processed) {
            e->order = get_int(item, "order", 1);
            e->structure = (structure){0};
        }
        enter_one(t, e, item, origin, false);
        const bool is_rkn = e->structure.rkn;
        entry_exchange(e);
        if (!is_rkn && !e->worker.has_gradients)
            enter_one(t, e, item, origin, true);
        record_clear(&r);
    }
}

static int by_merit(const void *x, const void *y) {
    const contender *a = *(contender *const *)x, *b = *(contender *const *)y;
    return a->merit != b->merit ? a->merit - b->merit
                                : strcmp(get_text(a->item, "name", ""), get_text(b->item, "name", ""));
}

static int by_estimate(const void *x, const void *y) {
    const contender *a = *(contender *const *)x, *b = *(contender *const *)y;
    return a->estimate != b->estimate ? (a->estimate > b->estimate) - (a->estimate < b->estimate)
                                      : by_merit(x, y);
}

void race_enter(tuner *t) {
    enter_list(t, catalogue_items(), FROM_CATALOGUE);
    enter_list(t, published_items(), FROM_LITERATURE);
    if (t->count)
        qsort(t->field, (size_t)t->count, sizeof(contender *), by_merit);
}

contender **race_standings(const tuner *t) {
    contender **sorted = memcpy(must_have(malloc(sizeof(contender *) * (t->count + 1))), t->field,
                                sizeof(contender *) * t->count);
    qsort(sorted, (size_t)t->count, sizeof(contender *), by_estimate);
    return sorted;
}

/* The likeliest schemes, and then more of them for as long as none has reached the accuracy. */
void race_open(tuner *t) {
    enum { TRIES = 8 };
    double cost = 20.0 * (double)t->bed.reference_steps;
    for (int k = 0, reached = 0; k < t->count && reached < OPENERS && !testbed_is_spent(&t->bed); k++) {
        contender *c = t->field[k];
        const crossing found = tuner_cross(t, &c->entry, testbed_steps_for(&t->bed, &c->entry, cost),
                                           (case_range){0, 1}, reached ? TRIES / 4 : TRIES);
        if (!found.steps && !reached)
            continue;
        reached++;
        c->steps = found.steps ? found.exact : 0;
        c->cost = c->estimate = found.steps ? tuner_cost(t, &c->entry, found.exact) : INFINITY;
        cost = tuner_best(t, contender_is_any)->cost;
    }
}

static bool is_hopeless(const tuner *t, const entry *e, double cost) {
    return testbed_cost(&t->bed, e, 1) > HOPELESS * cost;
}

/* Runs each at its own estimate, or without one at `cost`. Returns the least estimate. */
static double run_heat(tuner *t, contender **heat, int count, double cost, case_range cases) {
    attempt attempts[HEAT];
    contender *runners[HEAT];
    int running = 0;
    for (int k = 0; k < count; k++) {
        const entry *e = &heat[k]->entry;
        if (is_hopeless(t, e, cost))
            continue;
        runners[running] = heat[k];
        attempts[running++] = (attempt){
            e,
            lround(testbed_steps_for(
                &t->bed, e, fmin(heat[k]->estimate, cost * (isfinite(heat[k]->estimate) ? HOPELESS : 1)))),
            cases};
    }
    testbed_try(&t->bed, attempts, running);
    double least = INFINITY;
    for (int k = 0; k < running && !isnan(attempts[k].error); k++) {
        const entry *e = &runners[k]->entry;
        runners[k]->estimate =
            tuner_cost(t, e, tuner_project(t, e, (double)attempts[k].steps, attempts[k].error));
        least = fmin(least, runners[k]->estimate);
    }
    return least;
}

static void run_round(tuner *t, contender **runners, int count, double *cost, case_range cases) {
    double least = INFINITY;
    for (int k = 0; k < count; k += HEAT) {
        least = fmin(least, run_heat(t, runners + k, min_int(HEAT, count - k), *cost, cases));
        *cost = isfinite(least) ? least : *cost;
    }
}

/* Among the best of each side, since ours are the starts and theirs the standard. */
static void run_final(tuner *t, contender **standings, int count, double runs) {
    const int room = (int)fmin(runs / (2.5 * (t->choosing.count + t->judges_on_both * t->fitting.count)),
                               OWN_FINALISTS + PUBLISHED_FINALISTS);
    int places[] = {max_int(room * PUBLISHED_FINALISTS / (OWN_FINALISTS + PUBLISHED_FINALISTS), 1), 0};
    contender *opener = tuner_best(t, contender_is_any);
    const double first_cost = opener->cost;
    places[1] = max_int(room - places[0], 1);
    for (int k = 0; k < t->count; k++)
        t->field[k]->cost = INFINITY;
    for (int k = 0; k < count && isfinite(standings[k]->estimate); k++)
        if (places[contender_is_own(standings[k])]-- > 0)
            tuner_judge(t, standings[k],
                        testbed_steps_for(&t->bed, &standings[k]->entry, standings[k]->estimate));
    for (int k = 0; t->has_class && k < count && !tuner_best_start(t); k++)
        if (tuner_may_fit(t, standings[k]) && isfinite(standings[k]->estimate))
            tuner_judge(t, standings[k],
                        testbed_steps_for(&t->bed, &standings[k]->entry, standings[k]->estimate));
    if (!tuner_best(t, contender_is_any))
        opener->cost = first_cost;
}

/* Where the error hardly falls with the steps, as for a small B at a loose accuracy, the estimates flatter
 * long schemes, and Strang's may be the best without reaching the final. */
static void challenge_with_strang(tuner *t) {
    for (int k = 0; k < t->count; k++) {
        contender *c = t->field[k];
        if (!field_is(c->item, "name", "pub-strang") || isfinite(c->cost))
            continue;
        const double steps = testbed_steps_for(&t->bed, &c->entry, tuner_best(t, contender_is_any)->cost);
        if (testbed_error(&t->bed, &c->entry, lround(steps), (case_range){0, 1}) < 2 * t->bed.accuracy)
            tuner_judge(t, c, steps);
    }
}

void race_run(tuner *t, double runs) {
    double cost = tuner_best(t, contender_is_any)->cost;
    const int few = (int)fmax(1, fmin(fmin(t->fitting.count, 3), runs / (2.0 * t->count)));
    int entered = 0;
    for (double places = runs / (2 * few); entered < t->count && places >= 1; entered++)
        places -= !is_hopeless(t, &t->field[entered]->entry, cost);
    const int64_t before = t->bed.runs;
    run_round(t, t->field, entered, &cost, (case_range){0, few});
    contender **standings = race_standings(t);
    const double left = runs - (double)(t->bed.runs - before);
    const int more = (int)fmin(t->fitting.count, fmax(2 * few, left / (2 * SEMIFINALISTS))),
              kept = (int)fmin(fmin(SEMIFINALISTS, entered), left / (2 * more));
    run_round(t, standings, kept, &cost, (case_range){0, more});
    qsort(standings, (size_t)kept, sizeof(contender *), by_estimate);
    run_final(t, standings, t->count, runs - (double)(t->bed.runs - before));
    challenge_with_strang(t);
    free(standings);
}
