#include "clients/tune/classes.h"

#include "core/conditions/problem.h"
#include "daemon/request/request.h"

/* A search aims at this share of the best cost. */
static const double AMBITION = 0.93;

/* Each search that began from a scheme counts against it like this much cost. */
static const double WEARINESS = 0.025;

enum { HIGHEST_NATURAL_ORDER = 8, LONGEST_PARENT = 75 };

/* In the order in which they are tried. A lower order frees the parameters that the equation does not need.
 */
static const struct {
    int order, stages;
    bool other_first, is_fresh; /* a fresh search does not start from the scheme */
} NEIGHBOURS[] = {{0, 0},
                  {0, 2},
                  {-2, 0},
                  {0, 1, true, true},
                  {0, 4},
                  {0, -1, false, true},
                  {0, 3, false, true},
                  {2, 6, false, true},
                  {0, -2, true, true},
                  {-2, 2}};

long classes_typical_steps(const tuner *t, const contender *c) {
    return (long)testbed_steps_for(&t->bed, &c->entry, AMBITION * tuner_best(t, contender_is_any)->cost);
}

static contender *choose_parent(const tuner *t) {
    contender *best = NULL;
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        contender *c = t->field[k];
        const double score =
            (isfinite(c->cost) ? c->cost : c->estimate * (1 + WEARINESS)) * (1 + WEARINESS * c->searches);
        if (contender_is_own(c) && !c->is_relaxed && c->entry.worker.flows <= LONGEST_PARENT &&
            c->searches < COUNT_OF(NEIGHBOURS) && score < least && entry_is_measurable(&c->entry)) {
            least = score;
            best = c;
        }
    }
    return best;
}

static json_t *start_json(const entry *e) {
    json_t *start = json_object();
    table digits;
    must(table_of_scheme(&digits, &e->worker));
    table_add_columns(start, &digits, AS_GIVEN);
    table_clear(&digits);
    return start;
}

/* The highest that leaves a parameter to spare, since a fitted scheme may claim less than it nearly has. */
static int natural_order(const tuner *t, scheme_class c) {
    problem_spec spec = {.worker = c};
    spec.worker.goal.structure = (structure){.rkn = t->rkn};
    for (bool room = true; room && spec.worker.order + 2 <= HIGHEST_NATURAL_ORDER;
         c.order = room ? spec.worker.order : c.order) {
        problem p;
        fault ignored;
        spec.worker.order += 2;
        room = problem_init(&p, &spec, &ignored) && p.parameters > p.conditions;
        problem_clear(&p);
    }
    return c.order;
}

/* A generalized order is left to the metric, which knows how small B is. */
static json_t *neighbour_request(const tuner *t, const entry *e, int index) {
    scheme_class c;
    char pattern[MAX_FLOWS + 1] = "";
    class_of_entry(&c, e, ZERO_COEFFICIENT);
    const int natural = e->structure.generalized.count ? e->order : natural_order(t, c),
              order = natural + NEIGHBOURS[index].order,
              stages = e->worker.flows / 2 + NEIGHBOURS[index].stages,
              first = scheme_operator(&e->worker, 0) ^ NEIGHBOURS[index].other_first;
    /* Without a structure, only compositions of high order can be found in seconds. */
    const bool composed = !t->rkn && (order > 6 || (c.composition > 1 && natural > 6)) && !c.goal.gradients;
    for (int f = 0; f < (composed ? 3 : min_int(2 * stages + 1, MAX_FLOWS)); f++)
        pattern[f] = (char)('A' + (first + f) % 2);
    json_t *request =
        json_pack("{sisssssb}", "order", order, "pattern", pattern, "symmetry", "symmetric", "rkn", t->rkn);
    if (composed)
        set_integer(request, "composition", stages);
    if (c.goal.gradients)
        set_integer(request, "gradients", c.goal.gradients);
    if (!NEIGHBOURS[index].is_fresh)
        json_object_set_new(request, "start_from", start_json(e));
    return request;
}

static json_t *given_request(const tuner *t) {
    const option_set classes = {.groups = GROUP_CLASS};
    json_t *request = json_object();
    for (const option *o = options_next(&classes, NULL); o; o = options_next(&classes, o))
        copy_fields(request, t->in->options, (const char *const[]){o->key, NULL});
    if (!has_field(request, "symmetry"))
        set_text(request, "symmetry", "symmetric");
    if (t->rkn && !has_field(request, "rkn"))
        set_flag(request, "rkn", true);
    return request;
}

/* False for a request that is no class. */
static bool complete(class_choice *choice, const tuner *t) {
    static const char *const bounds[] = {"max_coefficient", "min_real_part", NULL};
    scheme_class c;
    scheme shape;
    entry e;
    fault ignored;
    copy_fields(choice->request, t->in->options, bounds);
    if (!request_class(&c, choice->request, &ignored) || !class_first_placement(&c))
        return false;
    scheme_init(&shape, 2);
    for (int f = 0; f < c.flows; f++) {
        scheme_append(&shape, c.pattern[f] - 'A', 1);
        scheme_set_gradient(&shape, f, c.gradient_at[f]);
    }
    entry_of_scheme(&e, &shape, c.order);
    const contender *best =
        t->has_class && tuner_best_start(t) ? tuner_best_start(t) : tuner_best(t, contender_is_any);
    choice->steps = (long)testbed_steps_for(&t->bed, &e, AMBITION * best->cost);
    /* The highest degree takes four times as long, and only many stages can make use of it. */
    choice->degree = c.order >= 8 || c.flows > (t->rkn ? 24 : 32) ? MAX_METRIC_DEGREE : 9;
    if (!t->regression || c.symmetry != SYMMETRY_SYMMETRIC || c.goal.is_complex ||
        c.goal.structure.processed || c.goal.structure.generalized.count || c.order >= MAX_ORDER)
        choice->degree = 0;
    return true;
}

/* Starts from different schemes of a class mostly end alike. */
static bool is_new(tuner *t, const json_t *request) {
    json_t *key = json_deep_copy(request);
    set_flag(key, "start_from", has_field(request, "start_from"));
    size_t i = 0;
    while (i < json_array_size(t->tried) && !json_equal(json_array_get(t->tried, i), key))
        i++;
    const bool is_unknown = i == json_array_size(t->tried) && !json_array_append(t->tried, key);
    json_decref(key);
    return is_unknown;
}

bool classes_next(class_choice *choice, tuner *t) {
    if (t->has_class) {
        choice->request = given_request(t);
        if (complete(choice, t))
            return true;
        json_decref(choice->request);
        return false;
    }
    for (contender *parent; t->regression && (parent = choose_parent(t));) {
        choice->request = neighbour_request(t, &parent->entry, parent->searches++);
        if (get_int(choice->request, "order", 0) >= t->min_order && complete(choice, t) &&
            is_new(t, choice->request))
            return true;
        json_decref(choice->request);
    }
    return false;
}
