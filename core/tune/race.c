#include "core/tune/race.h"

#include "core/tune/cases.h"
#include "core/tune/judging.h"
#include "core/tune/lengths.h"

enum { OPENING, FIRST_ROUND, SEMIFINAL, FINAL };

/* One place in so many goes to a published scheme, of which there are fewer good ones. */
enum { PLACES_PER_PUBLISHED = 3 };

/* The forecast is brought up to date after each heat. A heat is small where each run must count, and
 * otherwise large enough to keep the model's copies busy. */
enum { SMALLEST_HEAT = PLACES_PER_PUBLISHED, LARGEST_HEAT = 4 * PLACES_PER_PUBLISHED };

/* The first scheme has only a rough guess at its steps. It runs until they change by less than this factor.
 */
enum { OPENING_TRIES = 8 };
static const double OPENING_TOLERANCE = 1.3;

enum { FIRST_ROUND_CASES = 3, SEMIFINALISTS = 96, FINALISTS = 12 };

/* The cases of the first round, where each gives one noisy number. */
enum { LEAST_NOISY_CASES = 6, MOST_NOISY_CASES = 32 };

/* The first round and the semifinal each take this share of the runs that are left. */
static const double ROUND_SHARE = 0.5;

/* Rare cases dominate the error if all training and validation cases are worth fewer even ones than the first
 * number. It takes the second number of cases to tell, and the first answer has so many tries to find its
 * steps on them. */
static const double FEW_EFFECTIVE_CASES = 5;
enum { CASES_TO_SHOW_RARITY = 24, SURVEY_TRIES = 8 };

/* A scheme's chance to lead is judged by its cost at so many standard deviations below the forecast. */
static const double OPTIMISM = 1.5;

/* No scheme is run whose single step costs this many times the best whole run, nor any for longer than that.
 */
static const double HOPELESS = 1.5;

/* Harder cases raise the costs of both sides alike. If one side's have risen by this factor more, its
 * finalists were lucky in the earlier rounds. */
static const double DISAPPOINTING = 1.2;

/* The logarithm of a scheme's error on one case scatters by the first, and by the second over the root of the
 * answer's length. A projection to other steps is uncertain by this share of its own logarithm. */
static const double CASE_NOISE = 0.15, NUMBER_NOISE = 0.8, PROJECTION_NOISE = 0.3;

static side side_of_place(int place) {
    return place % PLACES_PER_PUBLISHED == 1 ? PUBLISHED_SIDE : OUR_SIDE;
}

static double forecast_steps(const tuner *t, int place, int round, double deviations) {
    return forecast_cost(t->forecast, place, round, deviations) / t->candidates[place]->step_cost;
}

static double forecast_whole_cost(const tuner *t, int place, int round, double deviations) {
    const candidate *c = t->candidates[place];
    const double steps = fmin(forecast_steps(t, place, round, deviations), t->evaluator->most_flows);
    return c->first_cost + further_steps(steps) * c->step_cost;
}

static void estimate(tuner *t, int place, int round) {
    t->candidates[place]->steps = forecast_steps(t, place, round, 0);
    t->candidates[place]->estimate = forecast_whole_cost(t, place, round, 0);
}

static double telling_error(const tuner *t, pooled_error error) {
    return error.error < t->evaluator->largest_error ? error.error : INFINITY;
}

static void observe(tuner *t, int place, int round, long steps, pooled_error error) {
    const entry *e = &t->candidates[place]->entry;
    const double projected = projected_steps(t, e, (double)steps, telling_error(t, error));
    const double of_one_case = hypot(CASE_NOISE, NUMBER_NOISE / sqrt(t->evaluator->answer_length));
    const double noise = hypot(of_one_case / sqrt(error.cases) / apparent_order(t, e),
                               PROJECTION_NOISE * log(projected / (double)steps));
    forecast_observe(t->forecast, place, round, projected * evaluator_step_cost(t->evaluator, e), noise);
}

/* The least estimate of a side, or of any if it has none yet; infinite before the first. */
static double cost_to_beat(const tuner *t, side s) {
    const candidate *leader = tuner_leader(t, side_filter(s));
    if (!leader)
        leader = tuner_leader(t, candidate_is_any);
    return leader ? leader->estimate : INFINITY;
}

/* The cases of a round. Their error times the weight stands for that of all cases. */
typedef struct {
    case_range cases;
    double weight;
} course;

typedef struct {
    int count;
    int places[LARGEST_HEAT]; /* in the tuner's list */
} heat;

static bool is_in_heat(const heat *h, int place) {
    for (int k = 0; k < h->count; k++)
        if (h->places[k] == place)
            return true;
    return false;
}

/* The scheme of a side that costs least at so many deviations from the forecast, among those that have not
 * run; or -1. */
static int choose_newcomer(const tuner *t, side s, const heat *h, int round, double deviations) {
    const double dearest = HOPELESS * cost_to_beat(t, s);
    double least = INFINITY;
    int chosen = -1;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (candidate_side(c) != s || c->has_run || is_in_heat(h, k))
            continue;
        const double chance = forecast_whole_cost(t, k, round, deviations);
        if (chance < least && c->first_cost <= dearest) {
            least = chance;
            chosen = k;
        }
    }
    return chosen;
}

/* A newcomer runs at the cost to beat, where its error says most about whether it leads. Any other runs at
 * its own estimate. False if none could be run. */
static bool run_heat(tuner *t, const heat *h, int round, course c) {
    attempt attempts[LARGEST_HEAT];
    for (int k = 0; k < h->count; k++) {
        const candidate *runner = t->candidates[h->places[k]];
        const double to_beat = cost_to_beat(t, candidate_side(runner));
        const double cost = isfinite(runner->estimate) ? fmin(runner->estimate, HOPELESS * to_beat) : to_beat;
        const long steps = lround(evaluator_steps_for(t->evaluator, &runner->entry, cost));
        attempts[k] = (attempt){.method = &runner->entry, .steps = steps, .cases = c.cases};
    }
    pooled_error errors[LARGEST_HEAT];
    run_cache_measure(errors, t->cache, attempts, h->count);

    bool has_run = false;
    for (int k = 0; k < h->count; k++) {
        if (isnan(errors[k].error))
            continue;
        errors[k].error *= c.weight;
        observe(t, h->places[k], round, attempts[k].steps, errors[k]);
        estimate(t, h->places[k], round);
        t->candidates[h->places[k]]->has_run = true;
        has_run = true;
    }
    for (int k = 0; k < t->count; k++)
        if (isfinite(t->candidates[k]->estimate))
            estimate(t, k, round);
    return has_run;
}

/* Whether it has come near the accuracy. */
static bool run_opener(tuner *t, int place) {
    candidate *c = t->candidates[place];
    const double most_steps = evaluator_most_steps(t->evaluator, &c->entry);
    double guess = forecast_steps(t, place, OPENING, 0);
    c->has_run = true;
    for (int k = 1;; k++) {
        const double steps = fmin(ceil(guess), most_steps);
        const pooled_error error = run_cache_error(t->cache, &c->entry, (long)steps, (case_range){0, 1});
        if (isnan(error.error))
            return false;
        guess = projected_steps(t, &c->entry, steps, telling_error(t, error));
        const bool is_near = fabs(log(ceil(guess) / steps)) < log(OPENING_TOLERANCE);
        if (is_near || k == OPENING_TRIES || guess > most_steps) {
            observe(t, place, OPENING, (long)steps, error);
            return is_near || error.error <= t->settings.accuracy;
        }
    }
}

/* The first answer sets the cost at which the others run, so it is the likeliest scheme and no gamble. */
void race_open(tuner *t) {
    t->forecast = forecast_new(t->candidates, t->count, t->count + SEMIFINALISTS, tuner_workload(t, 1).cost);
    if (!t->forecast)
        budget_fail_for_memory(t->budget);
    while (!budget_is_spent(t->budget)) {
        int place = choose_newcomer(t, OUR_SIDE, &(heat){0}, OPENING, 0);
        if (place < 0)
            place = choose_newcomer(t, PUBLISHED_SIDE, &(heat){0}, OPENING, 0);
        if (place < 0)
            return;
        if (run_opener(t, place)) {
            estimate(t, place, OPENING);
            return;
        }
    }
}

static int heat_size(const tuner *t) {
    return t->is_short ? min_int(max_int(SMALLEST_HEAT, t->evaluator->width), LARGEST_HEAT) : LARGEST_HEAT;
}

/* Until the stage is spent, or all have run. */
static void run_first_round(tuner *t, int round, course c) {
    heat h;
    do {
        h.count = 0;
        for (int k = 0; k < heat_size(t); k++) {
            const int place = choose_newcomer(t, side_of_place(k), &h, round, -OPTIMISM);
            if (place >= 0)
                h.places[h.count++] = place;
        }
    } while (run_heat(t, &h, round, c));
}

/* The scheme of a side with the least estimate, among those that have not entered the round; or -1. */
static int find_leading(const tuner *t, side s, int round) {
    int chosen = -1;
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (c->round < round && candidate_side(c) == s && c->estimate < least) {
            least = c->estimate;
            chosen = k;
        }
    }
    return chosen;
}

/* The same, which then has entered it. */
static int take_leading(tuner *t, side s, int round) {
    const int chosen = find_leading(t, s, round);
    if (chosen >= 0)
        t->candidates[chosen]->round = round;
    return chosen;
}

static void run_semifinal(tuner *t, int places, course c) {
    for (int first = 0; first < places; first += heat_size(t)) {
        heat h = {0};
        for (int k = first; k < min_int(first + heat_size(t), places); k++) {
            const int place = take_leading(t, side_of_place(k), SEMIFINAL);
            if (place >= 0)
                h.places[h.count++] = place;
        }
        run_heat(t, &h, SEMIFINAL, c);
    }
}

/* By what factor the side's next finalist may beat its best so far. */
static double promise_of_side(const tuner *t, side s) {
    const int next = find_leading(t, s, FINAL);
    const candidate *best = tuner_best(t, side_filter(s));
    if (next < 0)
        return 0;
    return best ? best->cost / t->candidates[next]->estimate : INFINITY;
}

static void judge_next(tuner *t, side s) {
    const int place = take_leading(t, s, FINAL);
    if (place >= 0)
        judge_candidate(t, t->candidates[place]);
}

/* Half of the places go to the sides in turn, and the others to the side that promises more. Each side has a
 * finalist, however few the runs, and one more if its own have disappointed. So has a class that the user has
 * named.
 */
static void run_final(tuner *t, double runs) {
    const int places = (int)fmin(fmax(runs / judging_runs(t), SIDES), FINALISTS);
    for (int k = 0; k <= places; k++) {
        const double ours = promise_of_side(t, OUR_SIDE);
        const double published = promise_of_side(t, PUBLISHED_SIDE);
        if (k < max_int(places / 2, SIDES))
            judge_next(t, side_of_place(k));
        else if (k < places || fmax(ours, published) > DISAPPOINTING * fmin(ours, published))
            judge_next(t, ours > published ? OUR_SIDE : PUBLISHED_SIDE);
    }
    for (side s = 0; s < SIDES; s++)
        if (t->incumbents[s] && !t->incumbents[s]->was_judged)
            judge_candidate(t, t->incumbents[s]);
    while (!tuner_best(t, candidate_may_be_fitted) && !budget_is_spent(t->budget)) {
        const int place = take_leading(t, OUR_SIDE, FINAL);
        if (place < 0)
            break;
        if (candidate_may_be_fitted(t, t->candidates[place]))
            judge_candidate(t, t->candidates[place]);
    }
}

/* Where rare cases dominate, the usual ones would rank the schemes at quite other steps than those that
 * count. The first round is then on the hardest case, the semifinal on the set that has it, and the forecast
 * begins again. False, with nothing changed, for other equations. */
static bool follow_hard_cases(course *first_round, course *semifinal, tuner *t) {
    if (evaluator_is_noisy(t->evaluator) || t->training.count + t->validation.count < CASES_TO_SHOW_RARITY)
        return false;
    candidate *first = tuner_leader(t, candidate_is_any);
    const entry *e = &first->entry;
    const yardstick y = {.cases = t->validation, .adds_training = true};
    const crossing found = find_crossing(t, &y, e, first->steps, 1, SURVEY_TRIES);
    if (!found.steps || found.error.effective_cases >= FEW_EFFECTIVE_CASES)
        return false;

    const hard_case of_training = cases_find_hardest(t, e, found.steps, t->training);
    const hard_case of_validation = cases_find_hardest(t, e, found.steps, t->validation);
    const bool is_in_training = of_training.error > of_validation.error;
    const hard_case hardest = is_in_training ? of_training : of_validation;
    const case_range set = is_in_training ? t->training : t->validation;
    const double of_set = run_cache_error(t->cache, e, found.steps, set).error;
    const double cost = expected_cost(t, e, found.interpolated);
    forecast *afresh =
        of_set > 0 ? forecast_new(t->candidates, t->count, t->count + SEMIFINALISTS, cost) : NULL;
    if (!afresh)
        return false;

    *first_round = (course){.cases = {hardest.number, 1}, .weight = found.error.error / hardest.error};
    *semifinal = (course){.cases = set, .weight = found.error.error / of_set};
    forecast_free(t->forecast);
    t->forecast = afresh;
    first->steps = found.interpolated;
    first->estimate = cost;
    first->has_run = false;
    return true;
}

static int first_round_cases(const tuner *t) {
    const bool is_noisy = evaluator_is_noisy(t->evaluator);
    const double least = is_noisy ? ceil((double)LEAST_NOISY_CASES / t->evaluator->size.laps) : 1;
    const double most = is_noisy ? fmin(MOST_NOISY_CASES, t->training.count / 3.0) : FIRST_ROUND_CASES;
    const int affordable = (int)fmax(least, fmin(most, ROUND_SHARE * tuner_runs_left(t) / t->count));
    return min_int(max_int(affordable, t->evaluator->free_cases), t->training.count);
}

/* The first round, and a semifinal on training cases that it has not seen. */
static void run_rounds(tuner *t) {
    budget *b = t->budget;
    const int few = first_round_cases(t);
    course first_round = {.cases = {t->training.first, few}, .weight = 1};
    course semifinal = {.cases = {t->training.first + few, t->training.count - few}, .weight = 1};
    const bool has_rare_cases = follow_hard_cases(&first_round, &semifinal, t);

    const budget_limit whole_race = budget_take_share(b, ROUND_SHARE);
    const bool shares_opening = has_rare_cases || (first_round.cases.first == 0 && few == 1);
    run_first_round(t, shares_opening ? OPENING : FIRST_ROUND, first_round);
    b->present = whole_race;

    const double semifinal_runs = ROUND_SHARE * tuner_runs_left(t);
    if (!has_rare_cases)
        semifinal.cases.count =
            (int)fmin(semifinal.cases.count, fmax(2 * few, semifinal_runs / SEMIFINALISTS));
    if (semifinal.cases.count > 0)
        run_semifinal(t, (int)fmin(SEMIFINALISTS, semifinal_runs / semifinal.cases.count), semifinal);
}

void race_run(tuner *t, double share) {
    if (!t->forecast)
        return;
    const budget_limit outer = budget_take_share(t->budget, share);
    run_rounds(t);
    const double final_runs = tuner_runs_left(t);
    t->budget->present = outer;
    run_final(t, final_runs);
}

/* Each candidate is as before any race, but with the forecast for its reputation. */
static void keep_only_reputations(const tuner *view, double typical_cost) {
    for (int k = 0; k < view->count; k++) {
        candidate *c = view->candidates[k];
        const double cost = forecast_cost(view->forecast, k, SEMIFINAL, 0);
        c->reputation.mean = log(cost / typical_cost);
        c->has_run_briefly = c->has_run;
        c->has_run = false;
        c->round = 0;
        c->estimate = INFINITY;
    }
}

/* The error of the state grows with the run, so brief runs need a finer accuracy. That of an invariant grows
 * only by a drift, which they cannot foresee. At the real accuracy, they show what each scheme costs at best.
 */
void race_rehearse(tuner *t, double share) {
    candidate *first = tuner_leader(t, candidate_is_any);
    const double cost = first->estimate;
    const double steps = first->steps;
    tuner view = lengths_brief_view(t);
    if (t->evaluator->measure == MEASURE_STATE && !lengths_calibrate(&view, &first->entry, steps))
        return;
    view.forecast = forecast_new(t->candidates, t->count, t->count + SEMIFINALISTS, cost);
    if (!view.forecast) {
        budget_fail_for_memory(t->budget);
        return;
    }
    first->has_run = false;
    const budget_limit outer = budget_take_share(t->budget, share);
    run_rounds(&view);
    t->budget->present = outer;
    keep_only_reputations(&view, cost);
    first->estimate = cost;
    first->steps = steps;

    forecast_free(view.forecast);
    forecast_free(t->forecast);
    t->forecast = forecast_new(t->candidates, t->count, t->count + SEMIFINALISTS, cost);
    if (!t->forecast)
        budget_fail_for_memory(t->budget);
}
