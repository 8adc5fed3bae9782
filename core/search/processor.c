#include "core/search/processor.h"

#include <string.h>

#include "core/conditions/processor.h"
#include "core/conditions/rows.h"
#include "core/search/starts.h"
#include "core/solver/polish.h"
#include "core/solver/projection.h"

/* A processor is lengthened until no coefficient is larger: it then errs no more than a step or two do. */
static const double SMALL_COEFFICIENT = 1;

/* Each try is this much longer than the last. */
static const double GROWTH = 1.15;

/* Rows that seem dependent may only be badly scaled, so they must be seen to vanish. */
static const double VANISHING = 1e-13;

/* An RKN problem has two operators, and gains nothing from a processor that takes any number. Up to this
 * order it gets one of single flows, which can remove more of the error. */
enum { HIGHEST_UNCOMPOSED_ORDER = 8 };

static const double DEVIATIONS[] = {0.25, 0.5}, CAP = 0.5, FIRST_MU = 1e-3;

/* Of the starts whose kicks are spread: how far, in steps, and how large they are. */
static const double LEAST_REACH = 1, MOST_REACH = 3, SMALL_KICK = 0.01;

enum { STARTS = 32, STEPS = 200, TRIES = 8, TRIES_AFTER_A_FIND = 2 };

typedef struct {
    scheme best;
    double largest, size; /* of its coefficients; infinite before the first find */
} outcome;

static void consider(outcome *o, const problem *p, const double *point) {
    entry found;
    double largest = 0, size = 0;
    problem_entry(&found, p, point);
    for (int f = 0; f < found.worker.flows; f++) {
        largest = larger(largest, modulus(found.worker.x[f]));
        size += squared_modulus(found.worker.x[f]);
    }
    const bool small = largest <= SMALL_COEFFICIENT, was_small = o->largest <= SMALL_COEFFICIENT;
    if (small != was_small ? small : size < o->size)
        *o = (outcome){found.worker, largest, size};
}

/* With one B, the conditions are linear in the kicks, and well conditioned if the kicks' times are
 * Chebyshev's nodes over a few steps. Wisdom's correctors (Wisdom, Holman and Touma, Fields Inst. Commun. 10,
 * 1996) spread them alike. */
static void start_spread(double *point, const problem *p, double reach, pcg *random) {
    const int drifts = (p->flows + 1) / 2;
    double complex x[MAX_FLOWS];
    double time = 0;
    for (int f = 0; f < p->flows; f++) {
        const int node = f / 2;
        const double next = f + 1 < p->flows ? reach * sin(2 * M_PI * (node + 0.625) / drifts) : 0;
        x[f] = f % 2 ? SMALL_KICK * pcg_normal(random) : next - time;
        time = f % 2 ? time : next;
    }
    problem_set_units(point, p, 0, x);
}

static void settle(outcome *o, double *point, workspace *w) {
    polish_info info;
    if (polish_feasible(&info, point, w) &&
        (w->space.rank == w->conditions || norm(w->rows, w->conditions) < VANISHING))
        consider(o, w->problem, point);
}

/* False past the limits. */
static bool try_length(outcome *o, const problem_spec *spec) {
    fault ignored;
    workspace w = {0};
    program_set *k = program_set_new(spec, SIMD_AUTO, &ignored);
    double *points = k && workspace_init(&w, k) ? ARENA_NEW(&w.memory, double, STARTS *w.n) : NULL;
    projection_outcome ends[STARTS];
    const projection_settings settings = {true, FIRST_MU, CAP, INFINITY, STEPS};
    const stop_signal stop = {0};
    pcg random;
    for (int i = 0; points && i < STARTS; i++) {
        pcg_seed_start(&random, (uint64_t)spec->worker.flows, (uint64_t)i);
        start_perturb(points + i * w.n, w.problem, DEVIATIONS[i % COUNT_OF(DEVIATIONS)], &random);
    }
    const bool ran = points && projection_run(ends, points, STARTS, k, &settings, &stop);
    for (int i = 0; ran && i < STARTS; i++)
        if (ends[i].arrived)
            settle(o, points + i * w.n, &w);
    for (int i = 0; ran && spec->worker.goal.structure.generalized.count && i < STARTS; i++) {
        start_spread(points, w.problem, LEAST_REACH + (MOST_REACH - LEAST_REACH) * i / STARTS, &random);
        settle(o, points, &w);
    }
    workspace_clear(&w);
    program_set_free(k);
    return ran;
}

static bool set_length(scheme_class *c, const scheme *kernel_flows, int units, bool composed) {
    const int period = composed ? 2 * c->operators - 2 : c->operators;
    c->composition = composed ? units : 0;
    c->flows = composed ? units * period + 1 : units;
    for (int f = 0; f < min_int(c->flows, MAX_FLOWS); f++)
        c->pattern[f] = (char)(composed ? kernel_flows->pattern[f % period] : 'A' + f % period);
    c->pattern[min_int(c->flows, MAX_FLOWS)] = '\0';
    return c->flows <= MAX_FLOWS;
}

static void search_lengths(outcome *o, problem_spec *spec, bool composed) {
    arena scratch = {0};
    set_length(&spec->worker, &spec->kernel_flows, 1, composed);
    const int conditions = processor_conditions(&spec->worker, spec->removing, &scratch);
    arena_clear(&scratch);
    /* One unit more is always idle, since P exp(tX) is a processor if P is. */
    int units = conditions + 1;
    for (int left = TRIES; left > 0 && !(o->largest <= SMALL_COEFFICIENT); left--) {
        if (!set_length(&spec->worker, &spec->kernel_flows, units, composed) || !try_length(o, spec))
            return;
        left = isfinite(o->size) ? min_int(left, TRIES_AFTER_A_FIND + 1) : left;
        units = max_int(units + 1, (int)(units * GROWTH));
    }
}

bool processor_search(entry *e, processor_aim aim, double slack, fault *why) {
    problem_spec spec = {.kernel_flows = e->worker};
    outcome o = {.largest = INFINITY, .size = INFINITY};
    class_of_entry(&spec.worker, e, slack);
    const bool composed = class_alphabet(&spec.worker).graded && spec.worker.composition > 1 &&
                          !(e->structure.rkn && e->order <= HIGHEST_UNCOMPOSED_ORDER);
    spec.worker = (scheme_class){
        .order = e->order, .operators = e->worker.operators, .goal = spec.worker.goal, .is_processor = true};
    spec.worker.goal.gradients = 0;
    for (int k = aim; k <= PROCESSOR_SHORT && !isfinite(o.size); k++) {
        spec.removing = k == PROCESSOR_ACCURATE;
        search_lengths(&o, &spec, composed);
    }
    if (!isfinite(o.size))
        return FAIL(why, FAULT_NEGATIVE, "no processor of at most %d flows was found for the kernel",
                    MAX_FLOWS);
    /* A kernel that needs none gets a flow of nothing, which tells it from one that has yet to get its own.
     */
    e->processor = o.best;
    if (!e->processor.flows)
        scheme_append(&e->processor, 0, 0);
    return true;
}
