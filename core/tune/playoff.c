#include "core/tune/playoff.h"

/* The steps are mostly known from judging, so one or two tries are usual. With a short budget, those that the
 * second try promises are left for the test cases to check. */
enum { TRIES = 8, SHORT_TRIES = 2 };
static const double USUAL_TRIES = 1.5, USUAL_NOISY_TRIES = 2.2;

/* A scheme that loses the accuracy at finer steps more often than this is given up. */
enum { MOST_RELAPSES = 5 };

/* So many schemes of a side are considered. The steps are fixed for fewer of them, by this share of the
 * budget.
 */
enum { CONTENDERS = 24, MOST_FIXED = 6 };
static const double PLAYOFF_SHARE = 0.03;

/* Two schemes meet the same cases, so the ratio of their errors scatters by about this share of what each
 * does. Costs within the least noise are the same in practice, however many the cases. */
static const double PAIRED_SHARE = 0.5, LEAST_NOISE = 0.015;

/* The middles of four equally likely parts of the normal distribution. */
static const double QUARTERS[] = {-1.15, -0.32, 0.32, 1.15};

static yardstick choosing_yardstick(const tuner *t, caution how) {
    return (yardstick){.cases = t->validation, .adds_training = true, .has_margin = how == WITH_MARGIN};
}

/* With a short budget or a noisy error, the convergence is checked on the test cases alone. */
static bool checks_convergence(const tuner *t) {
    return !t->is_short && !evaluator_is_noisy(t->evaluator);
}

fixed_steps playoff_fix_steps(const tuner *t, const entry *e, double guess, caution how) {
    const yardstick y = choosing_yardstick(t, how);
    long least = 1;
    for (int relapses = 0; relapses < MOST_RELAPSES; relapses++) {
        const crossing found = find_crossing(
            t, &y, e, guess, least, t->is_short && !evaluator_is_noisy(t->evaluator) ? SHORT_TRIES : TRIES);
        if (!found.steps && (found.was_cut_short || t->is_short)) {
            const double estimate = fmax(found.last_steps ? found.interpolated : guess, (double)least);
            return (fixed_steps){.steps = (long)ceil(estimate),
                                 .error = {.error = NAN},
                                 .unrounded = estimate,
                                 .has_margin = y.has_margin,
                                 .was_cut_short = found.was_cut_short};
        }
        double errors[CONVERGENCE_POINTS];
        least = found.steps && checks_convergence(t) ? check_convergence(errors, t, &y, e, found.steps) : 0;
        if (!least)
            return (fixed_steps){.steps = found.steps,
                                 .error = found.error,
                                 .unrounded = found.interpolated,
                                 .has_margin = y.has_margin};
    }
    return (fixed_steps){.error = {.error = NAN}};
}

double playoff_fixing_runs(const tuner *t) {
    const double finer = checks_convergence(t) ? CONVERGENCE_POINTS - 1 : 0;
    const double attempts =
        t->evaluator->measure == MEASURE_INVARIANT && !t->is_short ? USUAL_NOISY_TRIES : USUAL_TRIES + finer;
    return attempts * (t->training.count + t->validation.count);
}

static int most_fixed(const tuner *t) {
    const double affordable = PLAYOFF_SHARE * t->whole_runs / playoff_fixing_runs(t);
    return (int)fmin(fmax(affordable, t->is_short ? 1 : 2), MOST_FIXED);
}

/* With a short budget, half of the runs are known from judging. */
double playoff_runs(const tuner *t) {
    return SIDES * most_fixed(t) * playoff_fixing_runs(t) / (t->is_short ? 2 : 1);
}

typedef struct {
    const candidate *candidate;
    fixed_steps fixed;
    bool is_fixed;
} contender;

/* The relative uncertainty of a scheme's steps, within which the higher order wins. The noise of an invariant
 * is no reason to pay for an order. */
static double noise_of(const tuner *t, const candidate *c) {
    if (evaluator_is_noisy(t->evaluator))
        return LEAST_NOISE;
    const yardstick y = choosing_yardstick(t, WITHOUT_MARGIN);
    const pooled_error error = yardstick_error(t, &y, &c->entry, (long)ceil(c->steps));
    return fmax(log(scatter_factor(error, PAIRED_SHARE)) / apparent_order(t, &c->entry), LEAST_NOISE);
}

/* The cost in whole steps on new cases, in the mean. Any penalty from judging is kept. */
static double likely_cost(const tuner *t, const contender *c, double noise) {
    const entry *e = &c->candidate->entry;
    if (c->is_fixed && !c->fixed.steps)
        return INFINITY;
    const double steps = c->is_fixed ? c->fixed.unrounded : c->candidate->steps;
    double sum = 0;
    for (int k = 0; k < COUNT_OF(QUARTERS); k++)
        sum += evaluator_cost(t->evaluator, e, (long)fmax(1, ceil(steps * exp(noise * QUARTERS[k]))));
    const double penalty = c->candidate->cost / expected_cost(t, e, c->candidate->steps);
    return sum / COUNT_OF(QUARTERS) * (isfinite(penalty) ? penalty : 1);
}

/* The side's best by their judged costs, or else its leader alone. Returns their number. */
static int gather(contender all[CONTENDERS], const tuner *t, side s) {
    int count = 0;
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (candidate_side(c) != s || !isfinite(c->cost) || c->is_relaxed)
            continue;
        if (count == CONTENDERS && c->cost >= all[count - 1].candidate->cost)
            continue;
        count = min_int(count + 1, CONTENDERS);
        int at = count - 1;
        for (; at > 0 && c->cost < all[at - 1].candidate->cost; at--)
            all[at] = all[at - 1];
        all[at] = (contender){.candidate = c};
    }
    all[0].candidate = tuner_leader(t, side_filter(s));
    return all[0].candidate ? max_int(count, 1) : 0;
}

/* Of equals, the first. */
static contender *favourite(contender *all, int count, const tuner *t, double noise, bool only_fixed) {
    double costs[CONTENDERS];
    double least = INFINITY;
    for (int k = 0; k < count; k++) {
        costs[k] = all[k].is_fixed || !only_fixed ? likely_cost(t, &all[k], noise) : INFINITY;
        least = fmin(least, costs[k]);
    }
    int best = -1;
    for (int k = 0; k < count; k++) {
        if (!isfinite(costs[k]) || costs[k] > least * (1 + noise))
            continue;
        const int more_order =
            best < 0 ? 1 : all[k].candidate->entry.order - all[best].candidate->entry.order;
        if (more_order > 0 || (more_order == 0 && costs[k] < costs[best]))
            best = k;
    }
    return &all[max_int(best, 0)];
}

/* Fixing the steps can only raise a cost, so it ends when the favourite has had its turn. */
champion playoff_champion(const tuner *t, side s) {
    contender all[CONTENDERS] = {0};
    const int count = gather(all, t, s);
    if (!count)
        return (champion){0};
    const candidate *first = all[0].candidate;
    const caution how = s == OUR_SIDE ? WITH_MARGIN : WITHOUT_MARGIN;
    /* A proposal has been judged at whole steps, and on all the cases that there are to choose by. */
    if (t->evaluator->measure == MEASURE_ACCEPTANCE)
        return (champion){.candidate = first,
                          .fixed = playoff_fix_steps(t, &first->entry, first->steps, how)};
    const double noise = noise_of(t, first);
    for (int turns = 0; turns < most_fixed(t);) {
        contender *next = favourite(all, count, t, noise, false);
        if (next->is_fixed)
            break;
        next->fixed = playoff_fix_steps(t, &next->candidate->entry, next->candidate->steps, how);
        next->is_fixed = true;
        turns += next->fixed.steps > 0;
        if (next->fixed.was_cut_short)
            break;
    }
    const contender *chosen = favourite(all, count, t, noise, true);
    return (champion){.candidate = chosen->candidate, .fixed = chosen->fixed};
}
