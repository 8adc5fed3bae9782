#include "core/homotopy/tracker.h"

/* The ratio of the two corrections that the step size aims at; a step stands up to TOLERATED times that. The
 * first correction aims at a share of the step itself. */
typedef struct {
    double contraction, error_share;
} manner;

/* A path mostly fails where rounding in the Jacobian slows Newton's method, however short the step. So its
 * second try asks less of that, and more of the prediction. */
static const manner USUAL = {0.01, 0.05}, CAREFUL = {0.005, 0.01}, SECOND_TRY = {0.06, 0.005};
static const double TOLERATED = 5;

/* Where two paths nearly cross, a step may go straight on to the other one, and Newton's method sees nothing
 * wrong. But the determinant changes its sign. So its phase may be only this far from where it was heading.
 */
static const double MOST_SURPRISE = 0.7;

/* Corrections below this are rounding, and their ratio says nothing. */
static const double NOISE[] = {1e-10, 1e-13};

static const double FIRST_MOVE = 0.01, LONGEST_STEP = 2, LARGEST_CORRECTION = 0.2;

/* Past this condition number, the residual needs twice the precision. */
static const double PLAIN_CONDITION = 1e9;

/* Rounding in the Jacobian then holds the steps back more and more. A path has reached that limit when its
 * step is below CREEPING_STEP, or below its condition number over LOST_CONDITION. Nothing else makes a late
 * step as short as STUCK_STEP. */
static const double CREEPING_STEP = 1e-4, STUCK_STEP = 1e-9, LOST_CONDITION = 1e17;

/* No path is called singular or infinite before the first of these times, and none goes on after the second.
 */
static const double EARLIEST_END = 8, LATEST_END = 100;

/* A faster path is not at its end, but passes close to a pole or a branch point. */
static const double FASTEST_END = 8;

/* How far the rates at which the speed and the determinant fall may be from 1 and 0, for a landing. */
static const double SETTLED = 0.2;

/* A path to a singular end is slower than this by the time that rounding makes its Jacobian seem to settle.
 */
static const double ROUNDING_SPEED = 1e-6;

static const double LANDED = 1e-15;

/* A path goes to infinity if it has passed the size FAR, or grew at this rate over the last TREND_TIME or
 * more. */
static const double FAR = 1e3, GROWTH = 0.02, TREND_TIME = 4;

enum {
    TERMS = 6,
    DOUBTFUL_REJECTIONS = 4,
    MOST_REJECTIONS = 12,
    ANCHORING_STEPS = 5,
    MOST_STEPS = 3000,
    LANDING_STEPS = 24
};

typedef enum { GOES_ON, NEEDS_PRECISION, ENDED } verdict;

typedef struct {
    double time, size;
} mark;

typedef struct {
    path_outcome *outcome;
    verdict state;
    int points, steps, rejections, corrections;
    enum { STEPPING, ANCHORING, LANDING } phase;
    double time, step, gaps[2]; /* back to the two points before */
    double correction;          /* the last one */
    double speed, spin;         /* at the last point; the second is that of the determinant's phase */
    double complex determinant;
    double next_landing;
    mark marks[2];                                  /* the older first */
    double complex terms[MAX_PATH_UNKNOWNS][TERMS]; /* divided differences: the point, the velocity, ... */
} path;

/* Number i of a lane is at [i · lanes]. */
typedef struct {
    double *in;
    const double *out;
    int lanes, n, parameters;
    bool compensated;
    manner aim;
} lane_view;

static double complex output(const lane_view *v, int j) {
    return make_complex(v->out[2 * j * v->lanes], v->out[(2 * j + 1) * v->lanes]);
}

static double measured(const lane_view *v, int what) {
    return sqrt(v->out[(4 * v->n + what) * v->lanes]);
}

static double complex determinant(const lane_view *v) {
    return output(v, 2 * v->n + NEWTON_DETERMINANT);
}

static void set_input(const lane_view *v, int j, double complex x) {
    v->in[2 * j * v->lanes] = creal(x);
    v->in[(2 * j + 1) * v->lanes] = cimag(x);
}

static verdict predict(path *p, const lane_view *v) {
    const bool landing = p->phase == LANDING;
    const double h = p->phase == ANCHORING ? 0 : p->step, a = h + p->gaps[0], b = h + p->gaps[1];
    for (int j = 0; j < v->n; j++) {
        const double complex *c = p->terms[j];
        set_input(v, j,
                  landing ? c[0] + c[1]
                          : c[0] + h * (c[1] + h * (c[2] + a * (c[3] + a * (c[4] + b * c[5])))));
    }
    /* The smaller weight needs all its digits. */
    const double time = p->time + h;
    double small = 0;
    if (!landing)
        small = time < 1 ? -expm1(-time) : exp(-time);
    set_input(v, v->n, time < 1 ? make_complex(1 - small, small) : make_complex(small, 1 - small));
    p->corrections = 0;
    return GOES_ON;
}

static verdict correct(path *p, const lane_view *v, double correction) {
    for (int j = 0; j < v->n; j++)
        set_input(v, j, output(v, j));
    p->correction = correction;
    p->corrections++;
    return GOES_ON;
}

static void add_point(path *p, const lane_view *v) {
    p->time += p->step;
    p->gaps[1] = p->gaps[0] + p->step;
    p->gaps[0] = p->step;
    const double near = 1 / p->gaps[0], far = p->points > 1 ? 1 / p->gaps[1] : 0;
    for (int j = 0; j < v->n; j++) {
        double complex *c = p->terms[j];
        const double complex x = output(v, j), velocity = output(v, v->n + j), chord = (x - c[0]) * near,
                             bend = (chord - c[1]) * near, third = (bend - c[2]) * far,
                             fourth = (third - c[3]) * far;
        c[0] = x;
        c[1] = velocity;
        c[2] = (velocity - chord) * near;
        c[3] = (c[2] - bend) * near;
        c[4] = (c[3] - third) * far;
        c[5] = (c[4] - fourth) * far;
    }
    p->points++;
}

/* Multipliers that grow while the scheme stays mark a singular point of the conditions. */
static mark mark_of(const path *p, const lane_view *v) {
    double square = 1;
    for (int j = 0; j < v->parameters; j++)
        square += squared_modulus(p->terms[j][0]);
    return (mark){p->time, sqrt(square)};
}

/* Where the Jacobian's entries cancel, as far out, rounding harms it more than its condition number shows. */
static bool is_near_rounding(const path *p, const lane_view *v) {
    const double condition = p->outcome->condition;
    return p->time > EARLIEST_END && (p->speed < FASTEST_END || condition > SURE_CONDITION) &&
           (condition > PLAIN_CONDITION || p->step < STUCK_STEP || mark_of(p, v).size > FAR);
}

/* Steps that rounding has cut short say nothing about those in the higher precision. */
static verdict ask_for_precision(path *p) {
    if (p->phase != LANDING && p->step * (1 + p->speed) < FIRST_MOVE) {
        p->phase = ANCHORING;
        p->points = 0;
    }
    return NEEDS_PRECISION;
}

static verdict give_up(path *p, const lane_view *v) {
    if (!v->compensated)
        return ask_for_precision(p);
    const mark now = mark_of(p, v), then = p->marks[0];
    const bool exhausted = p->time > LATEST_END || is_near_rounding(p, v);
    const bool grows = now.size > FAR || log(now.size / then.size) > GROWTH * (now.time - then.time);
    p->outcome->end = grows ? PATH_INFINITE : PATH_SINGULAR;
    if (!exhausted)
        p->outcome->end = PATH_FAILED;
    for (int j = 0; j < v->n; j++)
        p->outcome->root[j] = p->terms[j][0];
    return ENDED;
}

static bool settles(const path *p, double speed, double complex now) {
    if (p->time < p->next_landing || !(speed < p->speed || speed < NOISE[0]) ||
        (p->outcome->condition > SURE_CONDITION && speed < ROUNDING_SPEED))
        return false;
    return modulus(now - p->determinant) < SETTLED * p->step * modulus(now) &&
           (speed < NOISE[0] || fabs(log(p->speed / speed) - p->step) < SETTLED * p->step);
}

/* `excess` is the step's error over the one aimed at, and `turn` how far the determinant's phase has moved.
 */
static verdict accept(path *p, const lane_view *v, double excess, double turn) {
    const double speed = measured(v, NEWTON_SPEED);
    add_point(p, v);
    p->outcome->condition = measured(v, NEWTON_CONDITION);
    p->phase = settles(p, speed, determinant(v)) ? LANDING : STEPPING;
    p->speed = speed;
    p->spin = turn / p->step;
    p->determinant = determinant(v);
    p->rejections = 0;
    p->step = fmin(p->step * fmin(2, powf((float)excess, -1.0F / TERMS)), LONGEST_STEP);
    if (p->time >= p->marks[1].time + TREND_TIME) {
        p->marks[0] = p->marks[1];
        p->marks[1] = mark_of(p, v);
    }
    if (p->time > LATEST_END ||
        (!v->compensated && (p->phase == LANDING || p->outcome->condition > PLAIN_CONDITION)))
        return give_up(p, v);
    return predict(p, v);
}

static double aimed_contraction(const path *p, const lane_view *v) {
    return p->outcome->condition > SURE_CONDITION ? SECOND_TRY.contraction : v->aim.contraction;
}

/* Settles on the path at its present time, and forgets the past. A path begins so, and does it again when
 * steps keep failing: a large correction can hide a small one that has not converged. */
static verdict anchor(path *p, const lane_view *v, double correction) {
    if (p->corrections < ANCHORING_STEPS && correction > NOISE[0] && correction < LARGEST_CORRECTION)
        return correct(p, v, correction);
    if (!(correction < LARGEST_CORRECTION))
        return give_up(p, v);
    for (int j = 0; j < v->n; j++)
        for (int k = 0; k < TERMS; k++)
            p->terms[j][k] = k < 2 ? output(v, k * v->n + j) : 0;
    p->speed = measured(v, NEWTON_SPEED);
    p->determinant = determinant(v);
    p->step = p->points ? p->step : FIRST_MOVE / (1 + p->speed);
    p->spin = 0;
    p->points = 1;
    p->phase = STEPPING;
    return predict(p, v);
}

/* The determinant must stay as it was: at a singular end it would fall to 0. */
static verdict land(path *p, const lane_view *v, double correction) {
    const bool stays = modulus(determinant(v) - p->determinant) < modulus(p->determinant) / 2;
    const bool contracts = p->corrections ? correction < p->correction / 2 || correction < LANDED
                                          : correction < LARGEST_CORRECTION;
    const bool is_near =
        p->corrections != 1 || correction < TOLERATED * aimed_contraction(p, v) * (p->correction + NOISE[1]);
    if (!(contracts && is_near && stays && p->corrections < LANDING_STEPS)) {
        p->phase = STEPPING;
        p->next_landing = p->time + 1;
        return predict(p, v);
    }
    if (!(correction < LANDED))
        return correct(p, v, correction);
    p->outcome->end = PATH_REGULAR;
    p->outcome->condition = measured(v, NEWTON_CONDITION);
    for (int j = 0; j < v->n; j++)
        p->outcome->root[j] = output(v, j);
    return ENDED;
}

static bool is_lost(const path *p, const lane_view *v) {
    if (!v->compensated)
        return p->time > EARLIEST_END && p->step * (1 + p->speed) < CREEPING_STEP;
    return (p->step < CREEPING_STEP || p->outcome->condition > p->step * LOST_CONDITION) &&
           is_near_rounding(p, v);
}

static verdict advance(path *p, const lane_view *v) {
    const double correction = measured(v, NEWTON_STEP), noise = NOISE[v->compensated];
    if (p->phase != STEPPING)
        return (p->phase == LANDING ? land : anchor)(p, v, correction);
    if (!p->corrections && correction < LARGEST_CORRECTION)
        return correct(p, v, correction);
    const double contraction =
        p->corrections ? correction / (p->correction + noise) / aimed_contraction(p, v) : INFINITY;
    p->steps++;
    if (p->steps > MOST_STEPS || is_lost(p, v))
        return give_up(p, v);
    const double complex ratio = determinant(v) * conj(p->determinant);
    const double expected = p->spin * p->step, phase = atan2(cimag(ratio), creal(ratio)) - expected;
    const double surprise = phase - 2 * M_PI * rint(phase / (2 * M_PI));
    if (contraction < TOLERATED && fabs(surprise) < MOST_SURPRISE)
        return accept(p, v,
                      fmax(contraction, p->correction / (v->aim.error_share * p->step * p->speed + noise)),
                      expected + surprise);
    p->step /= 2;
    p->phase = ++p->rejections == DOUBTFUL_REJECTIONS ? ANCHORING : STEPPING;
    return p->rejections > MOST_REJECTIONS ? give_up(p, v) : predict(p, v);
}

typedef struct {
    path *paths;
    int count;
    homotopy *h;
    const start_system *g;
    const stop_signal *stop;
} tracking;

/* Runs the paths that wait for this precision. */
static bool run_lanes(const tracking *t, bool compensated, manner aim) {
    const verdict waiting = compensated ? NEEDS_PRECISION : GOES_ON;
    const program *code = homotopy_program(t->h, compensated);
    arena memory = {0};
    double *slots = code ? program_slots(code, &memory) : NULL;
    if (!slots)
        return false;
    newton_set_start(slots, code, &t->h->shape, t->g);
    lane_view view = {NULL, NULL, code->lanes, t->h->system.n, t->h->system.parameters, compensated, aim};
    path *in_lane[PROGRAM_MAX_LANES] = {0}, *next = t->paths;
    bool live = true;
    while (live && !stop_is_due(t->stop)) {
        live = false;
        for (int i = 0; i < code->lanes; i++) {
            view.in = slots + i;
            view.out = program_outputs(code, slots) + i;
            if (in_lane[i])
                in_lane[i]->state = advance(in_lane[i], &view);
            if (in_lane[i] && in_lane[i]->state != GOES_ON)
                in_lane[i] = NULL;
            for (; !in_lane[i] && next < t->paths + t->count; next++)
                if (next->state == waiting) {
                    next->rejections = next->steps = 0;
                    predict(in_lane[i] = next, &view);
                }
            live |= in_lane[i] != NULL;
        }
        if (live)
            program_run(code, slots);
    }
    arena_clear(&memory);
    return !live;
}

static void begin(path *p, path_outcome *outcome, const tracking *t, int64_t number, verdict state) {
    *p = (path){
        .outcome = outcome, .state = state, .phase = ANCHORING, .next_landing = 1, .marks = {{0, 1}, {0, 1}}};
    *outcome = (path_outcome){.end = PATH_FAILED};
    start_system_root(outcome->root, t->g, &t->h->shape, number);
    for (int j = 0; j < t->h->system.n; j++)
        p->terms[j][0] = outcome->root[j];
}

bool tracker_run(path_outcome *outcomes, const int64_t *numbers, int count, homotopy *h,
                 const start_system *g, bool careful, const stop_signal *stop) {
    arena memory = {0};
    const tracking t = {ARENA_NEW(&memory, path, count), count, h, g, stop};
    bool done = t.paths != NULL, retried = false;
    for (int i = 0; done && i < count; i++)
        begin(&t.paths[i], &outcomes[i], &t, numbers[i], GOES_ON);
    done = done && run_lanes(&t, false, careful ? CAREFUL : USUAL) &&
           run_lanes(&t, true, careful ? CAREFUL : USUAL);
    for (int i = 0; done && i < count; i++)
        if (outcomes[i].end == PATH_FAILED) {
            begin(&t.paths[i], &outcomes[i], &t, numbers[i], NEEDS_PRECISION);
            retried = true;
        }
    done = done && (!retried || run_lanes(&t, true, SECOND_TRY));
    arena_clear(&memory);
    return done;
}
