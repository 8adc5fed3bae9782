#include "core/tune/classes.h"

#include <stdlib.h>

#include "core/conditions/problem.h"

/* A search aims at this share of the best cost. */
static const double TARGET_SHARE = 0.945;

/* Whole steps of a class must use this share of that cost, or its schemes would have to be far better than
 * the best. Where steps are few, a class that does not gets other stages, within a factor, and if possible so
 * that they use nearly all of it. */
static const double LEAST_FILL = 0.88, GOOD_FILL = 0.95, MOST_RESIZING = 1.6;

/* Each class that has been searched around a scheme counts against it like this much cost, so that others get
 * a turn. So does never having been judged. */
static const double PENALTY_PER_SEARCH = 0.025;

/* Beyond these, a search finds nothing in seconds. Without a structure, that holds above order 6 for all but
 * compositions. */
enum { HIGHEST_ORDER = 8, HIGHEST_ORDER_OF_ANY_SHAPE = 6, LONGEST_PARENT = 75 };

/* The metric's highest degree takes four times as long as the one below. Only schemes of order 8, or with
 * more flows than these, can make use of it. */
enum { LONG_RKN_SCHEME = 24, LONG_SCHEME = 32 };

typedef struct {
    int more_order, more_stages;
    bool begins_with_other_operator;
    bool starts_afresh; /* not around the scheme, which does not fit into the class or would hold the search
                           back */
} neighbour;

/* In the order in which they are tried. A lower order frees the parameters that the equation does not need.
 */
static const neighbour NEIGHBOURS[] = {
    {.more_stages = 0},
    {.more_stages = 2},
    {.more_order = -2},
    {.more_stages = 1, .begins_with_other_operator = true, .starts_afresh = true},
    {.more_stages = 4},
    {.more_stages = -1, .starts_afresh = true},
    {.more_stages = 3, .starts_afresh = true},
    {.more_order = 2, .more_stages = 6, .starts_afresh = true},
    {.more_stages = -2, .begins_with_other_operator = true, .starts_afresh = true},
    {.more_order = -2, .more_stages = 2},
};

static double target_cost(const tuner *t) {
    const candidate *best = t->settings.has_class ? tuner_best(t, candidate_may_be_fitted) : NULL;
    if (!best)
        best = tuner_best(t, candidate_is_any);
    return TARGET_SHARE * evaluator_cost(t->evaluator, &best->entry, (long)ceil(best->steps));
}

long classes_target_steps(const tuner *t, const entry *e) {
    return (long)evaluator_steps_for(t->evaluator, e, target_cost(t));
}

static bool may_be_parent(const tuner *t, const candidate *c) {
    return candidate_is_own(t, c) && !c->is_relaxed && c->entry.worker.flows <= LONGEST_PARENT &&
           c->searches < COUNT_OF(NEIGHBOURS) && candidate_is_measurable(t, c);
}

static candidate *choose_parent(const tuner *t) {
    candidate *best = NULL;
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        candidate *c = t->candidates[k];
        const double cost = isfinite(c->cost) ? c->cost : c->estimate * (1 + PENALTY_PER_SEARCH);
        const double score = cost * (1 + PENALTY_PER_SEARCH * c->searches);
        if (score < least && may_be_parent(t, c)) {
            least = score;
            best = c;
        }
    }
    return best;
}

static bool has_spare_parameter(const scheme_class *c) {
    problem p;
    fault ignored;
    const bool has_one =
        problem_init(&p, &(problem_spec){.worker = *c}, &ignored) && p.parameters > p.conditions;
    problem_clear(&p);
    return has_one;
}

/* The highest that leaves a parameter to spare, since a fitted scheme may claim less than it nearly has. */
static int natural_order(const tuner *t, const scheme_class *c) {
    scheme_class higher = *c;
    higher.goal.structure = (structure){.rkn = t->settings.rkn};
    do
        higher.order += 2;
    while (higher.order <= HIGHEST_ORDER && has_spare_parameter(&higher));
    return higher.order - 2;
}

/* A generalized order is left to the metric, which knows how small B is. */
static void describe_neighbour(class_search *next, const tuner *t, const entry *parent,
                               const neighbour *change) {
    scheme_class own;
    class_of_entry(&own, parent, ZERO_COEFFICIENT);
    const int natural = parent->structure.generalized.count ? parent->order : natural_order(t, &own);
    const int order = natural + change->more_order;
    const int stages = parent->worker.flows / 2 + change->more_stages;
    const bool is_high =
        order > HIGHEST_ORDER_OF_ANY_SHAPE || (own.composition > 1 && natural > HIGHEST_ORDER_OF_ANY_SHAPE);
    const bool is_composition = is_high && !t->settings.rkn && !own.goal.gradients;

    *next = (class_search){.gradients = own.goal.gradients,
                           .start = change->starts_afresh ? NULL : &parent->worker};
    const int first = scheme_operator(&parent->worker, 0) ^ change->begins_with_other_operator;
    const int letters = is_composition ? 3 : min_int(2 * stages + 1, MAX_FLOWS);
    for (int f = 0; f < letters; f++)
        next->pattern[f] = (char)('A' + (first + f) % 2);
    next->shape = (class_shape){.order = order,
                                .composition = is_composition ? stages : 0,
                                .pattern = next->pattern,
                                .symmetry_given = true,
                                .symmetry = SYMMETRY_SYMMETRIC};
}

static int metric_degree(const tuner *t, const scheme_class *c) {
    const class_goal *goal = &c->goal;
    const bool takes_metric = c->symmetry == SYMMETRY_SYMMETRIC && c->order < MAX_ORDER &&
                              !goal->is_complex && !goal->structure.processed &&
                              !goal->structure.generalized.count;
    if (!t->regression || !takes_metric)
        return 0;
    const bool is_long =
        c->order >= HIGHEST_ORDER || c->flows > (t->settings.rkn ? LONG_RKN_SCHEME : LONG_SCHEME);
    return is_long ? MAX_METRIC_DEGREE : MAX_METRIC_DEGREE - 2;
}

/* `fill` is the cost of its steps over the target. False for a class whose gradients have no place. */
static bool aim_search(class_search *next, double *fill, const tuner *t, scheme_class c) {
    if (!class_first_placement(&c))
        return false;
    scheme shape;
    scheme_init(&shape, 2);
    for (int f = 0; f < c.flows; f++) {
        scheme_append(&shape, c.pattern[f] - 'A', 1);
        scheme_set_gradient(&shape, f, c.gradient_at[f]);
    }
    entry typical;
    entry_of_scheme(&typical, &shape, c.order);
    next->flows = c.flows;
    next->steps = classes_target_steps(t, &typical);
    next->degree = metric_degree(t, &c);
    *fill = evaluator_cost(t->evaluator, &typical, next->steps) / target_cost(t);
    return true;
}

static bool neighbour_class(scheme_class *c, const tuner *t, const class_search *next) {
    const tuner_settings *s = &t->settings;
    const class_goal goal = {.max_coefficient =
                                 isfinite(s->max_coefficient) ? s->max_coefficient : DEFAULT_MAX_COEFFICIENT,
                             .min_real_part = s->min_real_part,
                             .structure = {.rkn = s->rkn},
                             .gradients = next->gradients};
    fault ignored;
    return next->shape.order >= s->min_order && class_init(c, &next->shape, &goal, &ignored);
}

/* A scheme fits into a symmetric class only if that has an even number of stages more. A class that has lost
 * stages may have lost the room for its order. */
static bool plan_resized(class_search *next, const tuner *t, const entry *parent, neighbour change,
                         int more_stages, double least_fill) {
    change.more_stages += more_stages;
    change.starts_afresh |= change.more_stages < 0 || change.more_stages % 2 != 0;
    if (parent->worker.flows / 2 + change.more_stages < 1)
        return false;
    describe_neighbour(next, t, parent, &change);
    scheme_class c;
    if (!neighbour_class(&c, t, next))
        return false;
    if (more_stages < 0 && !has_spare_parameter(&c)) {
        change.more_order -= 2;
        describe_neighbour(next, t, parent, &change);
        if (!neighbour_class(&c, t, next))
            return false;
    }
    double fill;
    return aim_search(next, &fill, t, c) && fill >= least_fill && fill <= 1;
}

/* With the stages nearest to the neighbour's whose whole steps fill the target. */
static bool plan_neighbour(class_search *next, const tuner *t, const entry *parent, neighbour change) {
    const int stages = parent->worker.flows / 2 + change.more_stages;
    const double fills[] = {GOOD_FILL, LEAST_FILL};
    if (plan_resized(next, t, parent, change, 0, LEAST_FILL))
        return true;
    for (int pass = 0; pass < COUNT_OF(fills); pass++)
        for (int k = 1; stages + k <= MOST_RESIZING * stages; k++)
            if (plan_resized(next, t, parent, change, k, fills[pass]) ||
                plan_resized(next, t, parent, change, -k, fills[pass]))
                return true;
    return false;
}

/* Searches around different schemes of one class mostly end alike, so the key says only whether there is a
 * start. */
static uint64_t search_key(const class_search *s) {
    const int parts[] = {s->shape.order, s->shape.composition, s->flows,
                         s->pattern[0],  s->gradients,         s->start != NULL};
    uint64_t key = 0;
    for (int k = 0; k < COUNT_OF(parts); k++)
        key = key * (MAX_FLOWS + 1) + (uint64_t)parts[k];
    return key;
}

/* False if it was searched before. */
static bool note_search(tuner *t, const class_search *s) {
    const uint64_t key = search_key(s);
    for (int k = 0; k < t->searched_count; k++)
        if (t->searched[k] == key)
            return false;
    uint64_t *longer = realloc(t->searched, sizeof *longer * (t->searched_count + 1));
    if (!longer)
        return budget_fail_for_memory(t->budget);
    t->searched = longer;
    t->searched[t->searched_count++] = key;
    return true;
}

bool classes_next(class_search *next, tuner *t) {
    if (t->settings.has_class) {
        *next = (class_search){.is_named = true};
        double fill;
        return aim_search(next, &fill, t, t->settings.class);
    }
    while (t->regression) {
        candidate *parent = choose_parent(t);
        if (!parent)
            break;
        const neighbour change = NEIGHBOURS[parent->searches];
        parent->searches++;
        if (plan_neighbour(next, t, &parent->entry, change) && note_search(t, next))
            return true;
    }
    return false;
}
