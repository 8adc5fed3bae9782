#include "core/search/stages.h"

#include "core/search/starts.h"

/* The first μ, times the squared objective that the starts come from. From afar, the error should steer.
 * After a projection, a small μ and more damping keep the point on the branch that it has reached. */
static const double STEERING_MU = 1e-3, DESCENT_MU = 1e-6, DESCENT_DAMPING = 0.3;
static const double LEAST_MU = 1e-9, MOST_MU = 1;

/* A start that has not arrived by then has no better chance than a new one. */
enum { PROJECTION_STEPS = 60, PENALTY_STEPS = 70 };

start_route stages_last_route(const batch *b) {
    if (b->plan->spec.method == METHOD_SLSQP)
        return BY_SLSQP;
    return problem_has_spare_parameters(plan_problem(b->plan, b->task.variant))
               ? BY_PENALTY
               : RECIPES[b->task.recipe].route;
}

bool stages_run(projection_outcome *outcomes, double *points, int count, const batch *b,
                const stage_limits *limits) {
    const recipe *r = &RECIPES[b->task.recipe];
    program_set *k = b->plan->variants[b->task.variant].programs;
    const double scale = start_scale(&k->problem), home = isfinite(limits->home) ? limits->home : 1;
    const bool projects = r->route == BY_PROJECTION;
    const double mu = r->mu > 0 ? r->mu : (projects ? DESCENT_MU : STEERING_MU) / (home * home);
    const projection_settings projection = {
        .cap = r->cap * scale, .steps = PROJECTION_STEPS, .damping = r->damping, .patience = r->patience};
    const projection_settings path = {.penalty = true,
                                      .continues = projects,
                                      .mu = fmin(fmax(mu, LEAST_MU), MOST_MU),
                                      .cap = projects ? scale : r->cap * scale,
                                      .cutoff = limits->cutoff,
                                      .steps = PENALTY_STEPS,
                                      .damping = projects ? DESCENT_DAMPING : r->damping,
                                      .whitened = r->mu == 0 && plan_keeps(b->plan, RULE_WHITENING)};
    if (projects && !projection_run(outcomes, points, count, k, &projection, limits->stop))
        return false;
    return stages_last_route(b) != BY_PENALTY ||
           projection_run(outcomes, points, count, k, &path, limits->stop);
}
