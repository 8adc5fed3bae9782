#include "core/solver/projection.h"

#include "core/solver/step.h"

/* Projection makes no demand that the residual falls: with little damping and a cap on the step, a start
 * wanders past the local minima of the residual that trap Levenberg-Marquardt. */
static const double PROJECTION_DAMPING = 1e-4;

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

/* The work of a lane's step, beside its program. */
static const double WORK_PER_STEP = 150;

enum { MAX_LANES = PROGRAM_MAX_GROUPS * PROGRAM_MAX_LANES, LANE_BITS = 64 };
_Static_assert(MAX_LANES < LANE_BITS, "a set of lanes is one word");

typedef enum { GOES_ON, ARRIVED, GIVEN_UP } verdict;

typedef struct {
    int start, began; /* the latter counts the stage's steps */
    double before;    /* on the path: the merit before the previous step, at the present μ */
} lane;

/* A lane's numbers in the slots, each `stride` from the next. */
typedef struct {
    double *in;        /* the step's inputs after the unknowns */
    const double *out; /* and its outputs after those */
    size_t stride;
} lane_view;

/* Of one that has ended. */
static verdict judge_projection(const lane_view *v) {
    return v->out[STEP_CONDITIONS * v->stride] <= STEP_FEASIBLE ? ARRIVED : GIVEN_UP;
}

static double least_damping(const projection_settings *settings) {
    return fmax(settings->damping, settings->penalty ? PATH_DAMPING : PROJECTION_DAMPING);
}

static verdict judge_path(lane *l, const lane_view *v, const projection_settings *settings, bool is_last) {
    const double conditions = v->out[STEP_CONDITIONS * v->stride], errors = v->out[STEP_ERRORS * v->stride];
    const double length = v->out[STEP_LENGTH * v->stride];
    double *mu = &v->in[STEP_MU * v->stride], *damping = &v->in[STEP_DAMPING * v->stride];
    const double merit = conditions + *mu * errors, bound = *mu * settings->cutoff * settings->cutoff;
    if (!(merit < DIVERGED))
        return GIVEN_UP;
    const bool worse = merit > l->before;
    *damping = worse ? fmin(*damping * DAMPING_RISE, MAX_DAMPING)
                     : fmax(*damping * DAMPING_FALL, least_damping(settings));
    const bool settled = length < SETTLED_STEP;
    /* At a minimum of the merit, merit / μ is a lower bound on the squared objective further down the path.
     */
    if (settled && merit > bound && !worse && merit > STALLED * l->before)
        return GIVEN_UP;
    if (is_last || (*mu <= FINAL_MU && length < FINAL_STEP))
        return conditions < NEARLY_FEASIBLE && errors <= settings->cutoff * settings->cutoff ? ARRIVED
                                                                                             : GIVEN_UP;
    *mu = fmax(*mu * (settled ? MU_DROP : MU_DRIFT), FINAL_MU);
    l->before = conditions + *mu * errors;
    return GOES_ON;
}

/* The starts under way fill the first `live` lanes. */
typedef struct {
    const program *code;
    projection_settings settings;
    double *slots, *points;
    projection_outcome *outcomes;
    int n, count, next, live, steps;
    lane lanes[MAX_LANES];
} stage;

static double *unknowns_of(const stage *s, int i) {
    return program_group(s->code, s->slots, i / s->code->lanes) + i % s->code->lanes;
}

/* Passes over the points that take no part. */
static bool has_next(stage *s) {
    while (s->next < s->count && s->settings.continues && !s->outcomes[s->next].arrived)
        s->next++;
    return s->next < s->count;
}

static void load_next(stage *s, int i) {
    const int stride = s->code->lanes;
    double *unknowns = unknowns_of(s, i), *in = unknowns + s->n * stride;
    for (int j = 0; j < s->n; j++)
        unknowns[j * stride] = s->points[(size_t)s->next * s->n + j];
    in[STEP_MU * stride] = s->settings.mu;
    in[STEP_DAMPING * stride] = least_damping(&s->settings);
    in[STEP_CAP * stride] = s->settings.cap;
    in[STEP_PATIENCE * stride] = s->settings.patience ? s->settings.patience : s->settings.steps;
    in[STEP_LEAST * stride] = INFINITY;
    in[STEP_SINCE * stride] = 0;
    s->lanes[i] = (lane){s->next++, s->steps, INFINITY};
}

/* The last live lane takes the place of one that has ended, so that whole groups fall idle. */
static void close_gap(stage *s, int i) {
    double *to = unknowns_of(s, i);
    const double *from = unknowns_of(s, --s->live);
    for (int j = 0; j < s->n + STEP_INPUTS; j++)
        to[j * s->code->lanes] = from[j * s->code->lanes];
    s->lanes[i] = s->lanes[s->live];
}

static void end_start(stage *s, int i, const lane_view *v, verdict end) {
    const lane *l = &s->lanes[i];
    const double *unknowns = unknowns_of(s, i);
    const int steps = s->steps - l->began;
    const double earlier_work = s->settings.continues ? s->outcomes[l->start].work : 0;
    s->outcomes[l->start] = (projection_outcome){end == ARRIVED, steps, sqrt(v->out[STEP_ERRORS * v->stride]),
                                                 earlier_work + steps * (s->code->count + WORK_PER_STEP)};
    for (int j = 0; end == ARRIVED && j < s->n; j++)
        s->points[(size_t)l->start * s->n + j] = unknowns[j * v->stride];
    if (has_next(s))
        load_next(s, i);
    else
        close_gap(s, i);
}

static bool is_out_of_steps(const stage *s, const lane *l) {
    return l->began <= s->steps - s->settings.steps;
}

static void judge_lane(stage *s, int i) {
    const int width = s->code->lanes;
    double *in = unknowns_of(s, i) + s->n * width;
    const lane_view v = {in, program_outputs(s->code, in), (size_t)width};
    lane *l = &s->lanes[i];
    const verdict end =
        s->settings.penalty ? judge_path(l, &v, &s->settings, is_out_of_steps(s, l)) : judge_projection(&v);
    if (end != GOES_ON)
        end_start(s, i, &v, end);
}

/* A bit for each live lane of the path, or for each projection that has ended. The loop has no branch that
 * depends on a lane, since the processor could not predict it. */
static uint64_t lanes_to_judge(const stage *s, int groups) {
    const uint64_t live = (UINT64_C(1) << s->live) - 1;
    if (s->settings.penalty)
        return live;
    const int width = s->code->lanes;
    uint64_t ended = 0;
    for (int group = groups - 1; group >= 0; group--) {
        const double *outputs = program_outputs(s->code, program_group(s->code, s->slots, group));
        const double *goes_on = outputs + (s->n + STEP_GOES_ON) * width;
        const lane *lanes = s->lanes + group * width;
        for (int k = width - 1; k >= 0; k--)
            ended = ended << 1 | !(goes_on[k] > 0) | is_out_of_steps(s, &lanes[k]);
    }
    return ended & live;
}

/* From the last lane down, so that a lane which closes a gap has been judged. */
static void judge_lanes(stage *s, int groups) {
    for (uint64_t waiting = lanes_to_judge(s, groups); waiting;) {
        const int last = LANE_BITS - 1 - __builtin_clzll(waiting);
        waiting ^= UINT64_C(1) << last;
        judge_lane(s, last);
    }
}

bool projection_run(projection_outcome *outcomes, double *points, int count, program_set *k,
                    const projection_settings *settings, const stop_signal *stop) {
    const row_program *built = program_set_get(k, projection_program(settings));
    arena memory = {0};
    double *slots = built ? program_slots(&built->code, &memory) : NULL;
    if (!slots)
        return false;
    const program *code = &built->code;
    stage s = {code, *settings, slots, points, outcomes, k->problem.unknowns, count};
    while (s.live < code->groups * code->lanes && has_next(&s))
        load_next(&s, s.live++);
    while (s.live && !stop_is_due(stop)) {
        const int groups = (s.live + code->lanes - 1) / code->lanes;
        program_run_groups(code, slots, groups);
        s.steps++;
        judge_lanes(&s, groups);
    }
    arena_clear(&memory);
    return !s.live;
}
