#include "core/search/paths.h"

#include <string.h>

#include "core/homotopy/tracker.h"
#include "core/search/converge.h"
#include "core/search/rotation.h"
#include "core/solver/polish.h"

/* A batch has this many paths over the length of the system's tape: about ten milliseconds, and long enough
 * to keep the lanes full. */
static const double BATCH_NODES = 2e5;
enum { FEWEST_PATHS = 4 * PROGRAM_MAX_LANES, MOST_PATHS = 256 };

/* Of a root that is located to 1e-15. Two conjugates that were closer would make it singular. */
static const double REAL = 1e-12;

/* How far a path stops from a multiple root, and how many steps the polish has to locate that. */
static const double NEAR_MULTIPLE = 1e-3;
enum { POLISH_STEPS = 3 };

/* How many of the shard's paths are below this number. */
static int64_t share_below(const search_plan *plan, int64_t number) {
    return (number - plan->spec.shard + plan->spec.shards - 1) / plan->spec.shards;
}

int64_t paths_of_shard(const search_plan *plan) {
    return share_below(plan, plan->paths);
}

static int64_t end_of_variant(const search_plan *plan, int v) {
    return share_below(plan, v + 1 < plan->targets ? plan->variants[v + 1].first_path : plan->paths);
}

int paths_plan_round(assignment *round, const search_plan *plan, int64_t start) {
    int64_t at = paths_of_shard(plan) ? start % paths_of_shard(plan) : 0;
    int count = 0;
    for (int v = 0; v < plan->targets; v++) {
        const double fitting = BATCH_NODES / plan->variants[v].homotopy->system.t.count;
        const double size = fmin(fmax(fitting, FEWEST_PATHS), MOST_PATHS);
        for (; count < MAX_ROUND && at < end_of_variant(plan, v); at += round[count++].starts)
            round[count] =
                (assignment){.variant = v, .starts = (int)fmin(size, (double)(end_of_variant(plan, v) - at))};
    }
    return count;
}

/* Whether the coefficients, real or not, keep to the bound on their modulus. */
static bool is_small_enough(const problem *p, const double complex *root) {
    double complex units[MAX_FLOWS];
    ties_units(units, &p->ties[0], root, NULL);
    for (int f = 0; f < p->flows; f++)
        if (!(modulus(ties_flow(&p->ties[0], units, f)) <=
              p->spec.worker.goal.max_coefficient + ZERO_COEFFICIENT))
            return false;
    return true;
}

static double size_of(const problem *p, const double complex *root) {
    return 1 + norm((const double *)root, 2 * p->parameters);
}

/* The variants' keys lie apart. */
static double complex key_of(const problem *p, const double complex *root, int v) {
    double complex sum = 1;
    for (int j = 0; j < p->parameters; j++)
        sum += root[j] * cexp(make_complex(0, (j + 1) * sqrt(j + 2 + v)));
    return sum / size_of(p, root) + v * 1e-4;
}

/* False if a real class has no such point. */
static bool to_point(double *point, const problem *p, const double complex *root, double tolerance) {
    for (int j = 0; p->parts == 1 && j < p->parameters; j++)
        if (!(fabs(cimag(root[j])) < tolerance * size_of(p, root)))
            return false;
    problem_set_parameters(point, p, 0, root, p->parameters);
    return true;
}

/* A shorter scheme or a composition can be an isolated multiple root. A point of a family is no minimum, and
 * the polish would have to move it far. */
static bool locate_singular(double *point, workspace *w, const double complex *root) {
    double shift[MAX_UNKNOWNS];
    polish_info info;
    if (!to_point(point, w->problem, root, NEAR_MULTIPLE))
        return false;
    memcpy(shift, point, sizeof *point * w->n);
    const bool converged = polish_minimum(&info, point, w, POLISH_STEPS) == POLISH_CONVERGED;
    add_multiple(shift, -1, point, w->n);
    return converged && !info.active_count && norm(shift, w->n) < NEAR_MULTIPLE;
}

/* A root is listed as it is, also a saddle or a maximum, unless it has a higher order. */
static void add_find(batch *b, workspace *w, double *point, int64_t start, const stop_signal *stop) {
    find f = {
        .variant = b->task.variant, .order = w->problem->spec.worker.order, .first_start = start, .hits = 1};
    find risen = f;
    double moved[MAX_UNKNOWNS];
    entry e;
    f.objective = sqrt(2 * workspace_evaluate(w, point));
    memcpy(moved, point, sizeof *point * w->n);
    if (workspace_leading_error(w) < SUSPICIOUSLY_SMALL &&
        converge(&risen, moved, &(convergence){b->plan, w, stop, &b->out_of_memory}, BY_PENALTY) &&
        risen.order > f.order) {
        f = risen;
        point = moved;
    }
    if (!f.at_bound)
        rotation_choose(point, w->problem);
    find_describe(&f, &e, b->plan, point);
    b->out_of_memory |= !find_set_add(&b->finds, b->plan, &f, point);
}

static void count_path(batch *b, workspace *w, const path_outcome *outcome, int64_t start,
                       const stop_signal *stop) {
    static const end_kind ends[] = {[PATH_REGULAR] = END_OUTSIDE,
                                    [PATH_SINGULAR] = END_SINGULAR,
                                    [PATH_INFINITE] = END_INFINITE,
                                    [PATH_FAILED] = END_FAILED};
    const problem *p = w->problem;
    const int pass = (int)(start / paths_of_shard(b->plan));
    const bool regular = outcome->end == PATH_REGULAR;
    double point[MAX_UNKNOWNS];
    const bool in_class =
        regular && to_point(point, p, outcome->root, REAL) && problem_worst_bound(p, point) < 0;
    const end_kind end = in_class ? END_REGULAR : ends[outcome->end];
    b->census.ends[pass][end]++;
    if (regular && outcome->condition <= SURE_CONDITION && is_small_enough(p, outcome->root))
        b->out_of_memory |=
            !census_add_arrival(&b->census, (arrival){key_of(p, outcome->root, b->task.variant), pass, end});
    if (in_class || (end == END_SINGULAR && locate_singular(point, w, outcome->root)))
        add_find(b, w, point, start, stop);
}

static bool track(path_outcome *outcomes, const batch *b, const stop_signal *stop) {
    const search_spec *spec = &b->plan->spec;
    const variant *target = &b->plan->variants[b->task.variant];
    const int64_t first = b->first_start + b->from, each = paths_of_shard(b->plan), pass = first / each;
    int64_t numbers[MOST_PATHS];
    start_system g;
    pcg random;
    pcg_seed_start(&random, spec->seed, (uint64_t)pass);
    start_system_draw(&g, &target->homotopy->shape, &target->homotopy->system, &random);
    for (int i = 0; i < b->to - b->from; i++)
        numbers[i] = (first % each + i) * spec->shards + spec->shard - target->first_path;
    return tracker_run(outcomes, numbers, b->to - b->from, target->homotopy, &g, pass >= CLEAN_PASSES, stop);
}

/* A batch that is stopped reports nothing. */
void paths_run_batch(batch *b, const stop_signal *stop) {
    workspace w;
    const bool ready = workspace_init(&w, b->plan->variants[b->task.variant].programs);
    path_outcome *outcomes = ARENA_NEW(&w.memory, path_outcome, b->to - b->from);
    const bool tracked = ready && outcomes && track(outcomes, b, stop);
    for (int i = b->from; tracked && i < b->to; i++)
        count_path(b, &w, &outcomes[i - b->from], b->first_start + i, stop);
    if (stop_is_due(stop)) {
        find_set_clear(&b->finds);
        census_clear(&b->census);
    } else {
        b->out_of_memory |= !tracked;
        b->done = tracked ? b->to : b->from;
    }
    workspace_clear(&w);
}
