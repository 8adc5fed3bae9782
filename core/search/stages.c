#include "core/search/stages.h"

#include <string.h>

#include "core/search/starts.h"
#include "core/solver/projection.h"

/* The first μ, times the squared objective that the starts come from. From afar, the error should steer.
 * After a projection, a small μ and more damping keep the point on the branch that it has reached. */
static const double STEERING_MU = 1e-3, DESCENT_MU = 1e-6, DESCENT_DAMPING = 0.3;
static const double LEAST_MU = 1e-9, MOST_MU = 1;

/* The work of a lane's step, beside its program. */
static const double WORK_PER_STEP = 150;

/* A start that has not arrived by then has no better chance than a new one. */
enum { PROJECTION_STEPS = 60, PENALTY_STEPS = 70 };

start_route stages_last_route(const batch *b) {
    if (b->plan->spec.method == METHOD_SLSQP)
        return BY_SLSQP;
    return problem_has_spare_parameters(plan_problem(b->plan, b->task.variant))
               ? BY_PENALTY
               : RECIPES[b->task.recipe].route;
}

/* Runs those that have arrived so far. */
static bool run_stage(passage *passages, double *points, int count, program_set *k,
                      const projection_settings *settings, const stop_signal *stop) {
    const size_t n = (size_t)k->problem.unknowns;
    arena memory = {0};
    double *gathered = ARENA_NEW(&memory, double, count *n);
    projection_outcome *outcomes = ARENA_NEW(&memory, projection_outcome, count);
    int live = 0;
    for (int i = 0; !memory.failed && i < count; i++)
        if (passages[i].arrived)
            memcpy(gathered + live++ * n, points + i * n, sizeof *points * n);
    const bool done =
        !memory.failed && (!live || projection_run(outcomes, gathered, live, k, settings, stop));
    for (int i = count - 1; done && live; i--) {
        if (!passages[i].arrived)
            continue;
        const projection_outcome *end = &outcomes[--live];
        const double step_work = program_set_get(k, projection_program(settings))->code.count + WORK_PER_STEP;
        memcpy(points + i * n, gathered + live * n, sizeof *points * n);
        passages[i] = (passage){end->arrived, end->objective, passages[i].work + step_work * end->steps};
    }
    arena_clear(&memory);
    return done;
}

bool stages_run(passage *passages, double *points, int count, const batch *b, const stage_limits *limits) {
    const recipe *r = &RECIPES[b->task.recipe];
    program_set *k = b->plan->variants[b->task.variant].programs;
    const double scale = start_scale(&k->problem), home = isfinite(limits->home) ? limits->home : 1;
    const bool projects = r->route == BY_PROJECTION;
    const projection_settings projection = {
        .cap = r->cap * scale, .steps = PROJECTION_STEPS, .damping = r->damping, .patience = r->patience};
    const projection_settings path = {
        .penalty = true,
        .mu = fmin(fmax((projects ? DESCENT_MU : STEERING_MU) / (home * home), LEAST_MU), MOST_MU),
        .cap = projects ? scale : r->cap * scale,
        .cutoff = limits->cutoff,
        .steps = PENALTY_STEPS,
        .damping = projects ? DESCENT_DAMPING : r->damping,
        .whitened = plan_keeps(b->plan, RULE_WHITENING)};
    if (projects && !run_stage(passages, points, count, k, &projection, limits->stop))
        return false;
    return stages_last_route(b) != BY_PENALTY || run_stage(passages, points, count, k, &path, limits->stop);
}
