#include "core/tune/race.h"

#include "core/tune/judging.h"

/* The cost to beat and the order of the families are brought up to date after so many schemes. */
enum { HEAT_SIZE = 12 };

/* The first answer is the best of so many schemes. The first that reaches the accuracy has only a rough guess
 * at its steps, and gets more tries than the others. */
enum { OPENERS = 3, FIRST_OPENER_TRIES = 8, LATER_OPENER_TRIES = 2 };

enum { FIRST_ROUND_CASES = 3, SEMIFINALISTS = 96 };

/* Both sides need finalists: ours are the starts of the fitting, and the published ones its standard. */
enum { OWN_FINALISTS = 6, PUBLISHED_FINALISTS = 4 };

/* No scheme is run whose single step costs this many times the best whole run, nor any for longer than that.
 */
static const double HOPELESS = 1.5;

/* On the ensembles, the cost rises about as the tenth root of the place. A family's estimate is the luckiest
 * of few runs, so the place counts double beside it. */
static const double PLACE_EXPONENT = 0.2;

/* A run that blows up counts as this many times dearer than one that is only far off. */
static const double BLOW_UP_PENALTY = 4;

/* What a scheme asks of the equation. Of several, the first counts. */
typedef enum { COMPLEX_FLOWS, GRADIENTS, PROCESSOR, BACKWARD_FLOWS, FORWARD_FLOWS, DEMANDS } demand;

/* Lengths are told apart by powers of two: up to 3 flows, up to 7, up to 15, and more. Longer schemes are all
 * projected alike. */
enum { LENGTHS = 4, FAMILIES = DEMANDS * LENGTHS };

static demand demand_of(const entry *e) {
    if (scheme_is_complex(&e->worker))
        return COMPLEX_FLOWS;
    if (e->worker.has_gradients)
        return GRADIENTS;
    if (e->processor.flows)
        return PROCESSOR;
    for (int f = 0; f < e->worker.flows; f++)
        if (creal(e->worker.x[f]) < 0)
            return BACKWARD_FLOWS;
    return FORWARD_FLOWS;
}

static int family_of(const candidate *c) {
    const int length = min_int(max_int(ilogb(c->entry.worker.flows) - 1, 0), LENGTHS - 1);
    return (int)demand_of(&c->entry) * LENGTHS + length;
}

/* Of each family, the member with the least estimate, or before any run that with the best place; or NULL. */
static void find_leaders(candidate *leaders[FAMILIES], const tuner *t) {
    candidate **standings = tuner_standings(t);
    for (int family = 0; family < FAMILIES; family++)
        leaders[family] = NULL;
    for (int k = t->count - 1; k >= 0; k--)
        leaders[family_of(standings[k])] = standings[k];
}

static bool is_hopeless(const tuner *t, const candidate *c, double cost) {
    return evaluator_cost(t->evaluator, &c->entry, 1) > HOPELESS * cost;
}

/* Runs each at its own estimate, or without one at `cost`, and estimates it anew. Returns the least estimate.
 */
static double run_heat(tuner *t, candidate *const *runners, int count, double cost, case_range cases) {
    attempt attempts[HEAT_SIZE];
    for (int k = 0; k < count; k++) {
        const candidate *c = runners[k];
        const double own_cost = isfinite(c->estimate) ? fmin(c->estimate, HOPELESS * cost) : cost;
        const long steps = lround(evaluator_steps_for(t->evaluator, &c->entry, own_cost));
        attempts[k] = (attempt){.method = &c->entry, .steps = steps, .cases = cases};
    }
    t->evaluator->evaluate(t->evaluator->data, attempts, count);

    double least = INFINITY;
    for (int k = 0; k < count; k++) {
        if (isnan(attempts[k].error))
            continue;
        runners[k]->estimate =
            projected_cost(t, &attempts[k]) * (attempts[k].error < 1 ? 1 : BLOW_UP_PENALTY);
        least = fmin(least, runners[k]->estimate);
    }
    return least;
}

/* Runs the best placed scheme of each demand once, to see which kind is worth the search for a first answer.
 */
static demand likeliest_demand(tuner *t, double cost, case_range cases) {
    candidate **standings = tuner_standings(t);
    candidate *scouts[DEMANDS] = {0};
    bool has_scout[DEMANDS] = {0};
    int count = 0;
    for (int k = 0; k < t->count; k++) {
        const demand own = demand_of(&standings[k]->entry);
        if (!has_scout[own])
            scouts[count++] = standings[k];
        has_scout[own] = true;
    }
    run_heat(t, scouts, count, cost, cases);
    const demand best = demand_of(&tuner_standings(t)[0]->entry);
    for (int k = 0; k < count; k++)
        scouts[k]->estimate = INFINITY;
    return best;
}

/* The best placed schemes of that demand, and then any others for as long as none has reached the accuracy.
 */
void race_open(tuner *t) {
    const case_range first_case = {0, 1};
    double cost = t->evaluator->typical_flows;
    if (!t->count)
        return;
    const demand likeliest = likeliest_demand(t, cost, first_case);
    candidate **standings = tuner_standings(t);
    int openers = 0;
    for (int k = 0; k < 2 * t->count && openers < OPENERS && !budget_is_spent(t->budget); k++) {
        candidate *c = standings[k % t->count];
        const bool is_first_pass = k < t->count;
        if ((demand_of(&c->entry) == likeliest) != is_first_pass)
            continue;
        const double guess = evaluator_steps_for(t->evaluator, &c->entry, cost);
        const crossing found =
            find_crossing(t, &c->entry, guess, first_case, openers ? LATER_OPENER_TRIES : FIRST_OPENER_TRIES);
        if (found.steps) {
            c->steps = found.interpolated;
            c->cost = c->estimate = expected_cost(t, &c->entry, c->steps);
            cost = tuner_best(t, candidate_is_any)->cost;
        }
        if (found.steps || openers)
            openers++;
    }
}

/* What a scheme that has not run is likely to cost: as much as its family's leader, and more for a worse
 * place. In a family that has not run, the leader goes before all others, and the rest wait for it. */
static double likely_cost(const candidate *c, candidate *const leaders[FAMILIES]) {
    const candidate *leader = leaders[family_of(c)];
    if (c == leader)
        return 0;
    return leader->estimate * pow((1.0 + c->place) / (1.0 + leader->place), PLACE_EXPONENT);
}

/* Chooses up to `most` of the likeliest schemes that have not run. Returns their number. */
static int choose_newcomers(candidate *heat[HEAT_SIZE], int most, const tuner *t, double cost) {
    candidate *leaders[FAMILIES];
    double likely[HEAT_SIZE];
    int count = 0;
    find_leaders(leaders, t);
    for (int k = 0; k < t->count; k++) {
        candidate *c = t->candidates[k];
        if (isfinite(c->estimate) || is_hopeless(t, c, cost))
            continue;
        const double own = likely_cost(c, leaders);
        if (count == most && own >= likely[most - 1])
            continue;
        count = min_int(count + 1, most);
        int at = count - 1;
        for (; at > 0 && own < likely[at - 1]; at--) {
            heat[at] = heat[at - 1];
            likely[at] = likely[at - 1];
        }
        heat[at] = c;
        likely[at] = own;
    }
    return count;
}

/* Returns how many schemes it has run. `cost` falls to the least estimate. */
static int run_first_round(tuner *t, int places, double *cost, case_range cases) {
    double least = INFINITY;
    int entered = 0;
    while (entered < places) {
        candidate *heat[HEAT_SIZE];
        const int count = choose_newcomers(heat, min_int(HEAT_SIZE, places - entered), t, *cost);
        const double least_of_heat = run_heat(t, heat, count, *cost, cases);
        if (!isfinite(least_of_heat))
            break;
        least = fmin(least, least_of_heat);
        *cost = least;
        entered += count;
    }
    return entered;
}

/* Returns the standings after it, in which those that took part come first. */
static candidate **run_semifinal(tuner *t, int count, double cost, case_range cases) {
    candidate **standings = tuner_standings(t);
    double least = INFINITY;
    for (int first = 0; first < count; first += HEAT_SIZE) {
        least = fmin(least, run_heat(t, standings + first, min_int(HEAT_SIZE, count - first), cost, cases));
        if (isfinite(least))
            cost = least;
    }
    for (int k = 1; k < count; k++) {
        candidate *c = standings[k];
        int at = k;
        for (; at > 0 && c->estimate < standings[at - 1]->estimate; at--)
            standings[at] = standings[at - 1];
        standings[at] = c;
    }
    return standings;
}

static void judge_leading(tuner *t, candidate **standings, candidate_filter *passes, int places) {
    for (int k = 0; k < t->count && places > 0 && isfinite(standings[k]->estimate); k++) {
        if (passes(t, standings[k])) {
            judge_at_estimate(t, standings[k]);
            places--;
        }
    }
}

static void run_final(tuner *t, candidate **standings, double runs) {
    const int all_places = OWN_FINALISTS + PUBLISHED_FINALISTS;
    const int places = (int)fmin(runs / judging_runs(t), all_places);
    const int published_places = max_int(places * PUBLISHED_FINALISTS / all_places, 1);

    /* The openers' costs are from one case. The best counts only if no finalist of its side can be judged. */
    candidate *opener = tuner_best(t, candidate_is_any);
    const double opening_cost = opener->cost;
    for (int k = 0; k < t->count; k++)
        t->candidates[k]->cost = INFINITY;

    /* Should the runs not last, a gain that is claimed against no standard would be the worse loss. */
    judge_leading(t, standings, candidate_is_published, published_places);
    judge_leading(t, standings, candidate_is_own, max_int(places - published_places, 1));
    for (int k = 0; t->settings.has_class && k < t->count && !tuner_best(t, candidate_may_be_fitted); k++)
        if (candidate_may_be_fitted(t, standings[k]) && isfinite(standings[k]->estimate))
            judge_at_estimate(t, standings[k]);
    if (!tuner_best(t, candidate_is_own(t, opener) ? candidate_is_own : candidate_is_published))
        opener->cost = opening_cost;
}

/* Each family's leader runs at no more than the winner's cost, and is judged if it has the smaller error. */
static void challenge_winner(tuner *t, case_range cases) {
    candidate *leaders[FAMILIES];
    find_leaders(leaders, t);
    const candidate *measured = NULL;
    double winning_error = NAN;
    for (int family = 0; family < FAMILIES; family++) {
        const candidate *winner = tuner_best(t, candidate_is_any);
        const long winning_steps = (long)ceil(winner->steps);
        const double cost = evaluator_cost(t->evaluator, &winner->entry, winning_steps);
        candidate *c = leaders[family];
        if (!c || isfinite(c->cost) || c->estimate > HOPELESS * cost || is_hopeless(t, c, cost))
            continue;
        if (measured != winner)
            winning_error = evaluator_error(t->evaluator, &winner->entry, winning_steps, cases);
        measured = winner;
        const long steps = (long)evaluator_steps_for(t->evaluator, &c->entry, cost);
        if (evaluator_error(t->evaluator, &c->entry, steps, cases) <
            fmax(winning_error, t->settings.accuracy))
            judge_candidate(t, c, (double)steps);
    }
}

/* The first round has half of the runs, and the semifinal half of the rest. */
void race_run(tuner *t, double runs) {
    const int64_t runs_before = t->budget->runs;
    double cost = tuner_best(t, candidate_is_any)->cost;
    const int affordable = (int)fmax(1, fmin(FIRST_ROUND_CASES, runs / 2 / t->count));
    const int few = min_int(max_int(affordable, t->evaluator->free_cases), t->training.count);
    const int places = (int)fmin(runs / 2 / few, t->count);
    const int entered = run_first_round(t, places, &cost, (case_range){0, few});

    const double semifinal_runs = (runs - (double)(t->budget->runs - runs_before)) / 2;
    const int more = (int)fmin(t->training.count, fmax(2 * few, semifinal_runs / SEMIFINALISTS));
    const int kept = (int)fmin(min_int(SEMIFINALISTS, entered), semifinal_runs / more);
    candidate **standings = run_semifinal(t, kept, cost, (case_range){0, more});

    run_final(t, standings, runs - (double)(t->budget->runs - runs_before));
    challenge_winner(t, (case_range){0, few});
}
