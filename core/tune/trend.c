#include "core/tune/trend.h"

/* An error within the first factor of the accuracy is near. One beyond the second is no matter of noise. */
static const double NEAR = 1.6, CLEAR_MISS = 3;

/* So many near errors end the search, or one with a short budget. */
enum { NEAR_SIGHTINGS = 2, MOST_SIGHTINGS = 16 };

/* The line is straight only near the accuracy. A logarithm that is further off is uncertain by this share of
 * its distance. */
static const double BENDING = 0.3;

/* The slope is expected to be the scheme's apparent order, give or take that much again, since a drift falls
 * faster than any power. It is never taken for less than this. */
static const double LEAST_SLOPE = 1.5;

/* The run may blow up at any steps below those that have been seen to be sound. So the result is at least
 * this share of them. */
static const double UNSEEN_SHARE = 0.95;

/* From one try to the next, the steps change by at most this factor. */
static const double MOST_CHANGE = 3;

typedef struct {
    double log_steps, log_excess, weight;
} sighting;

typedef struct {
    sighting all[MOST_SIGHTINGS];
    int count, near;
    double most_failing; /* the most steps of a clear miss; or 0 */
    double fewest_sound; /* the fewest whose error was near or below the accuracy; or infinite */
} sightings;

static void note(sightings *seen, double steps, double excess, double effective_cases) {
    if (excess < NEAR)
        seen->fewest_sound = fmin(seen->fewest_sound, steps);
    if (excess > CLEAR_MISS)
        seen->most_failing = fmax(seen->most_failing, steps);
    if (seen->fewest_sound <= seen->most_failing)
        seen->fewest_sound = INFINITY;
    if (!isfinite(log(excess)))
        return;
    /* The logarithm of a mean square has the variance 1/n, and that of its root a quarter of it. */
    const double variance = 1 / (4 * effective_cases) + pow(BENDING * log(excess), 2);
    seen->all[seen->count++] =
        (sighting){.log_steps = log(steps), .log_excess = log(excess), .weight = 1 / variance};
    seen->near += fabs(log(excess)) < log(NEAR);
}

/* By weighted least squares, with a normal prior on the slope. NaN if there is no sighting. */
static double line_crossing(const sightings *seen, double order) {
    sighting mean = {0};
    for (const sighting *s = seen->all; s < seen->all + seen->count; s++) {
        mean.log_steps += s->weight * s->log_steps;
        mean.log_excess += s->weight * s->log_excess;
        mean.weight += s->weight;
    }
    mean.log_steps /= mean.weight;
    mean.log_excess /= mean.weight;
    double precision = 1 / (order * order);
    double fall = precision * order;
    for (const sighting *s = seen->all; s < seen->all + seen->count; s++) {
        precision += s->weight * pow(s->log_steps - mean.log_steps, 2);
        fall -= s->weight * (s->log_steps - mean.log_steps) * (s->log_excess - mean.log_excess);
    }
    return exp(mean.log_steps + mean.log_excess / fmax(fall / precision, LEAST_SLOPE));
}

/* Where the line leads into runs that have failed, the gap is halved instead. */
static double next_guess(const sightings *seen, double order, double latest) {
    double guess = line_crossing(seen, order);
    if (!(guess > seen->most_failing))
        guess = seen->most_failing > 0 ? sqrt(seen->most_failing * seen->fewest_sound) : 0;
    return fmin(fmax(guess, latest / MOST_CHANGE), latest * MOST_CHANGE);
}

static bool was_run(const sightings *seen, double steps) {
    for (const sighting *s = seen->all; s < seen->all + seen->count; s++)
        if (s->log_steps == log(steps))
            return true;
    return false;
}

crossing trend_find_crossing(const tuner *t, const yardstick *y, const entry *e, double guess, long least,
                             int tries) {
    const double most_steps = evaluator_most_steps(t->evaluator, e);
    const int wanted = t->is_short ? 1 : NEAR_SIGHTINGS;
    sightings seen = {.fewest_sound = INFINITY};
    crossing found = {.error = {.error = NAN}, .interpolated = NAN};
    for (int k = 0; k < min_int(tries, MOST_SIGHTINGS) && seen.near < wanted; k++) {
        double steps = fmin(ceil(fmax(guess, fmax((double)least, seen.most_failing + 1))), most_steps);
        steps += was_run(&seen, steps);
        if (was_run(&seen, steps) || steps <= seen.most_failing)
            break;
        const pooled_error error = yardstick_error(t, y, e, (long)steps);
        found.was_cut_short = isnan(error.error);
        if (found.was_cut_short)
            break;
        const double excess = yardstick_margin(t, y, error) * error.error / t->settings.accuracy;
        note(&seen, steps, excess, error.effective_cases);
        guess = next_guess(&seen, apparent_order(t, e), steps);
        found.last_steps = (long)steps;
        found.interpolated = guess;
        found.error = error;
    }
    if (!isfinite(seen.fewest_sound))
        return found;
    const double safe = seen.near ? UNSEEN_SHARE * seen.fewest_sound : seen.fewest_sound;
    found.interpolated = fmax(fmax(guess, safe), (double)least);
    found.steps = (long)ceil(found.interpolated);
    /* Along the line, the error is just what the margin leaves of the accuracy. */
    found.error.error = t->settings.accuracy / yardstick_margin(t, y, found.error);
    return found;
}
