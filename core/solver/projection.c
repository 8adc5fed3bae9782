#include "core/solver/projection.h"

#include <string.h>

#include "core/solver/step.h"

/* Projection makes no demand that the residual falls: with little damping and a cap on the step, a start
 * wanders past the local minima of the residual that trap Levenberg-Marquardt. */
static const double PROJECTION_DAMPING = 1e-4;

/* From |c|² this small, one more Newton step reaches the rounding floor. */
static const double FEASIBLE = 1e-18;

/* A step this much shorter than the residual is at a local minimum of the residual. */
static const double STUCK = 1e-6;

/* A start with |c|² above this has run away. */
static const double DIVERGED = 1e30;

/* On the penalty path, μ falls by a small factor at each step and by a large one once the steps are short.
 * The damping rises after a step that made things worse. */
static const double PATH_DAMPING = 1e-3;
static const double MU_DRIFT = 0.8;
static const double MU_DROP = 0.1;
static const double SETTLED_STEP = 0.015;
static const double FINAL_MU = 1e-11;
static const double FINAL_STEP = 1e-4;
static const double DAMPING_RISE = 4;
static const double DAMPING_FALL = 0.5;
static const double MAX_DAMPING = 1e3;

/* A merit that keeps this share of its value has stopped falling. The polish can take over from a |c|² below
 * NEARLY_FEASIBLE. */
static const double STALLED = 0.9, NEARLY_FEASIBLE = 1e-4;

enum { IDLE = -1 };

typedef struct {
    int start, steps;
    double before; /* the merit before the previous step, at the present μ */
} lane;

typedef enum { GOES_ON, ARRIVED, GIVEN_UP } verdict;

/* The settings and results of lane i are at [index · lanes] of these. */
typedef struct {
    double *in;
    const double *out;
    int lanes;
} lane_view;

static verdict judge_projection(const lane_view *v) {
    const double conditions = v->out[STEP_CONDITIONS * v->lanes];
    if (conditions < FEASIBLE)
        return ARRIVED;
    const double length = v->out[STEP_LENGTH * v->lanes] * (1 / STUCK);
    const bool stuck = length * length < conditions;
    return conditions < DIVERGED && !stuck ? GOES_ON : GIVEN_UP;
}

static double path_damping(const projection_settings *settings) {
    return fmax(settings->damping, PATH_DAMPING);
}

static verdict judge_path(lane *l, const lane_view *v, const projection_settings *settings, bool last) {
    const double conditions = v->out[STEP_CONDITIONS * v->lanes], errors = v->out[STEP_ERRORS * v->lanes];
    const double length = v->out[STEP_LENGTH * v->lanes];
    double *mu = &v->in[STEP_MU * v->lanes], *damping = &v->in[STEP_DAMPING * v->lanes];
    const double merit = conditions + *mu * errors, bound = *mu * settings->cutoff * settings->cutoff;
    if (!(merit < DIVERGED))
        return GIVEN_UP;
    const bool worse = l->steps > 1 && merit > l->before;
    *damping = worse ? fmin(*damping * DAMPING_RISE, MAX_DAMPING)
                     : fmax(*damping * DAMPING_FALL, path_damping(settings));
    const bool settled = length < SETTLED_STEP;
    /* At a minimum of the merit, merit / μ is a lower bound on the squared objective further down the path.
     */
    if (settled && merit > bound && !worse && merit > STALLED * l->before)
        return GIVEN_UP;
    if (last || (*mu <= FINAL_MU && length < FINAL_STEP))
        return conditions < NEARLY_FEASIBLE && errors <= settings->cutoff * settings->cutoff ? ARRIVED
                                                                                             : GIVEN_UP;
    *mu = fmax(*mu * (settled ? MU_DROP : MU_DRIFT), FINAL_MU);
    l->before = conditions + *mu * errors;
    return GOES_ON;
}

static void load(lane *l, const lane_view *v, double *slots, const double *point, int n,
                 const projection_settings *settings) {
    for (int j = 0; j < n; j++)
        slots[j * v->lanes] = point[j];
    v->in[STEP_MU * v->lanes] = settings->mu;
    v->in[STEP_DAMPING * v->lanes] = settings->penalty ? path_damping(settings) : PROJECTION_DAMPING;
    v->in[STEP_CAP * v->lanes] = settings->cap;
    l->steps = 0;
    l->before = INFINITY;
}

bool projection_run(projection_outcome *outcomes, double *points, int count, program_set *k,
                    const projection_settings *settings, const stop_signal *stop) {
    const row_program *built = program_set_get(k, projection_program(settings));
    arena memory = {0};
    double *slots = built ? program_slots(&built->code, &memory) : NULL;
    if (!slots)
        return false;
    const int n = k->problem.unknowns, lanes = built->code.lanes;
    const double *results = program_outputs(&built->code, slots);
    lane state[PROGRAM_MAX_LANES];
    int next = 0, finished = 0;
    for (int i = 0; i < lanes; i++)
        state[i] = (lane){.start = IDLE};
    while (finished < count && !stop_is_due(stop)) {
        for (int i = 0; i < lanes; i++) {
            const lane_view view = {slots + n * lanes + i, results + n * lanes + i, lanes};
            lane *l = &state[i];
            if (l->start != IDLE) {
                const bool last = ++l->steps >= settings->steps;
                const verdict end =
                    settings->penalty ? judge_path(l, &view, settings, last) : judge_projection(&view);
                if (end == GOES_ON && !last)
                    continue;
                outcomes[l->start] =
                    (projection_outcome){end == ARRIVED, l->steps, sqrt(view.out[STEP_ERRORS * lanes])};
                for (int j = 0; end == ARRIVED && j < n; j++)
                    points[(size_t)l->start * n + j] = slots[j * lanes + i];
                l->start = IDLE;
                finished++;
            }
            if (next < count) {
                load(l, &view, slots + i, points + (size_t)next * n, n, settings);
                l->start = next++;
            }
        }
        program_run(&built->code, slots);
        memcpy(slots, results, sizeof *slots * n * lanes);
    }
    arena_clear(&memory);
    return finished == count;
}
