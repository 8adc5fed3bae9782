#include "core/tune/proposals.h"

/* Steps are tried about this share apart. Near its least, the cost differs by less than a percent over that.
 */
static const double SPACING = 0.06;

/* Beyond the first rate of rejection, the steps are too long for the cost to show the way, and below the
 * second they are far too short. They then change by the factor. */
static const double MOSTLY_REJECTED = 0.7, HARDLY_REJECTED = 0.03, LEAP = 1.4;

/* With less rejection than this, fewer steps are tried first. */
static const double USUAL_REJECTION = 0.22;

enum { MOST_TRIES = 24 };

double proposals_cost(const tuner *t, const entry *e, long steps, pooled_error error) {
    return isnan(error.error) ? NAN : evaluator_cost(t->evaluator, e, steps) / fmax(1 - error.rejection, 0);
}

static long stride_at(long steps) {
    return (long)fmax(1, round(SPACING * (double)steps));
}

long proposals_fewer_steps(long steps) {
    return steps - stride_at(steps);
}

typedef struct {
    const tuner *t;
    const yardstick *y;
    const entry *e;
    int tries;
    double least_cost;
    crossing best;
} climb;

/* Whether these steps are the best so far. Among those that are all rejected, the latest are. */
static bool improves(climb *c, long steps) {
    if (steps < 1 || (double)steps > evaluator_most_steps(c->t->evaluator, c->e) || c->tries == MOST_TRIES)
        return false;
    c->tries++;
    const pooled_error error = yardstick_error(c->t, c->y, c->e, steps);
    const double cost = proposals_cost(c->t, c->e, steps, error);
    c->best.was_cut_short |= isnan(cost);
    if (!(cost <= c->least_cost))
        return false;
    c->least_cost = cost;
    c->best.last_steps = steps;
    c->best.interpolated = (double)steps;
    c->best.error = error;
    return true;
}

static bool leap(climb *c) {
    const double steps = (double)c->best.last_steps;
    if (c->best.error.rejection > MOSTLY_REJECTED) {
        /* The cost of nearly nothing accepted is all noise. */
        c->least_cost = INFINITY;
        return improves(c, (long)ceil(LEAP * steps));
    }
    return c->best.error.rejection < HARDLY_REJECTED && improves(c, (long)(steps / LEAP));
}

/* Whether it has moved. */
static bool walk(climb *c, int direction) {
    const long start = c->best.last_steps;
    bool has_improved = true;
    while (has_improved)
        has_improved = improves(c, c->best.last_steps + direction * stride_at(c->best.last_steps));
    return c->best.last_steps != start;
}

crossing proposals_find_steps(const tuner *t, const yardstick *y, const entry *e, double guess) {
    climb c = {.t = t,
               .y = y,
               .e = e,
               .least_cost = INFINITY,
               .best = {.error = {.error = NAN}, .interpolated = NAN}};
    bool is_far = improves(&c, lround(fmin(fmax(guess, 1), evaluator_most_steps(t->evaluator, e))));
    while (is_far)
        is_far = leap(&c);
    if (!c.best.last_steps || !isfinite(c.least_cost))
        return c.best;
    const int direction = c.best.error.rejection < USUAL_REJECTION ? -1 : 1;
    if (!walk(&c, direction))
        walk(&c, -direction);
    c.best.steps = c.best.last_steps;
    return c.best;
}
