#include "core/search/helpers.h"

#include <string.h>

#include "core/conditions/reduced.h"
#include "core/search/starts.h"

bool problem_is_oversized(const problem *p) {
    if (!problem_has_spare_parameters(p))
        return false;
    const reduction_spec spec = class_reduction(&p->spec.worker, true);
    arena scratch = {0};
    const int errors = reduction_count(&spec, LABEL_ERROR, &scratch);
    arena_clear(&scratch);
    return p->parameters - p->conditions > errors;
}

static bool is_same_shape(const scheme_class *c, const scheme_class *d) {
    return !strcmp(c->pattern, d->pattern) && c->symmetry == d->symmetry &&
           c->composition == d->composition && c->sweeps == d->sweeps;
}

static void add_subclasses(search_plan *plan, int v, bool goes_deeper);

/* A class that has more conditions than parameters, or that does not fit into its parent, is just no helper.
 */
static void add_helper(search_plan *plan, int parent, const scheme_class *c, bool goes_deeper) {
    fault ignored;
    int h = 0;
    if (!pattern_contains(plan_problem(plan, parent)->spec.worker.pattern, c->pattern))
        return;
    for (; h < plan->count; h++)
        if (is_same_shape(&plan_problem(plan, h)->spec.worker, c)) {
            plan->variants[h].parents |= h ? 1U << parent : 0;
            return;
        }
    program_set *k =
        plan->count < MAX_HELPERS
            ? program_set_new(&(problem_spec){.kind = ENTRY_SCHEME, .worker = *c}, plan->spec.simd, &ignored)
            : NULL;
    if (!k || k->problem.parameters < k->problem.conditions) {
        program_set_free(k);
        return;
    }
    plan->variants[plan->count++] = (variant){.programs = k,
                                              .parents = 1U << parent,

                                              .is_oversized = problem_is_oversized(&k->problem)};
    if (goes_deeper && !c->sweeps)
        add_subclasses(plan, h, false);
}

/* The class with the first `letters` of its pattern, or with that as its Strang step. */
static bool related_class(scheme_class *related, const scheme_class *c, int letters, int composition,
                          symmetry_kind symmetry) {
    char pattern[MAX_FLOWS + 1] = "";
    fault ignored;
    memcpy(pattern, c->pattern, (size_t)max_int(letters, 0));
    const class_shape shape = {.order = c->order,
                               .operators = c->operators,
                               .composition = composition,
                               .pattern = pattern,
                               .symmetry_given = true,
                               .symmetry = symmetry};
    return class_init(related, &shape, &c->goal, &ignored);
}

static int strang_flows(const scheme_class *c) {
    return 2 * c->operators - 1;
}

/* The same kind of class, with so many steps fewer. */
static bool shorter_class(scheme_class *shorter, const scheme_class *c, int steps) {
    if (c->composition)
        return c->composition > steps &&
               related_class(shorter, c, strang_flows(c), c->composition - steps, c->symmetry);
    return class_period(c) && related_class(shorter, c, c->flows - class_period(c) * steps, 0, c->symmetry);
}

/* The longest composition that the class could hold, less so many steps. */
static bool composed_class(scheme_class *composed, const scheme_class *c, int steps) {
    const int count = (c->flows - 1) / (strang_flows(c) - 1) - steps;
    return !c->composition && class_period(c) && count > 0 &&
           related_class(composed, c, strang_flows(c), count, c->symmetry);
}

/* One step on each side keeps a tied class's centre as it is. */
static int step_of(const scheme_class *c) {
    return c->symmetry == SYMMETRY_NONE ? 1 : 2;
}

/* The class one step shorter, and its compositions, sweeps and palindromes; and perhaps theirs in turn. */
static void add_subclasses(search_plan *plan, int v, bool goes_deeper) {
    const scheme_class *c = &plan_problem(plan, v)->spec.worker;
    scheme_class h;
    if (shorter_class(&h, c, step_of(c)))
        add_helper(plan, v, &h, goes_deeper);
    if (composed_class(&h, c, 0)) {
        add_helper(plan, v, &h, goes_deeper);
        h.composition = 0;
        h.sweeps = true;
        if (class_may_sweep(c))
            add_helper(plan, v, &h, goes_deeper);
    }
    if (!c->composition && class_period(c) && c->symmetry == SYMMETRY_NONE &&
        structure_is_general(&c->goal.structure) && related_class(&h, c, c->flows, 0, SYMMETRY_PALINDROMIC))
        add_helper(plan, v, &h, goes_deeper);
}

/* Classes with another centre, and the symmetric ones within a class that has no ties. An even composition
 * has no step at its centre, and so holds no odd one. */
static void add_cousins(search_plan *plan) {
    const scheme_class *c = &plan_problem(plan, 0)->spec.worker;
    scheme_class h, symmetric;
    if (c->symmetry != SYMMETRY_NONE && (!c->composition || c->composition % 2) && shorter_class(&h, c, 1))
        add_helper(plan, 0, &h, false);
    if (c->symmetry == SYMMETRY_SYMMETRIC && composed_class(&h, c, 1))
        add_helper(plan, 0, &h, false);
    if (c->symmetry != SYMMETRY_NONE ||
        !related_class(&symmetric, c, c->composition ? strang_flows(c) : c->flows - (c->flows + 1) % 2,
                       c->composition, SYMMETRY_SYMMETRIC))
        return;
    add_helper(plan, 0, &symmetric, false);
    for (int steps = 0; steps < 2; steps++)
        if (composed_class(&h, &symmetric, steps))
            add_helper(plan, 0, &h, false);
}

void helpers_add(search_plan *plan) {
    add_subclasses(plan, 0, true);
    add_cousins(plan);
}
