#include "core/search/plan.h"

#include <string.h>

#include "core/conditions/reduced.h"
#include "core/search/helpers.h"
#include "core/search/rotation.h"

const char *const method_names[] = {"auto", "slsqp", "homotopy", NULL};

enum {
    MAX_VARIANTS = 1024,
    SPARE_EXTRA_FLOWS = 4, /* without --extra, the costs tried go this far past the number of conditions */
};

static bool add_variant(search_plan *plan, const problem_spec *spec, int extra, fault *why) {
    if (plan->count == MAX_VARIANTS)
        return REFUSE(why, "there are more than %d ways to %s", MAX_VARIANTS,
                      spec->kind == ENTRY_EMBEDDED
                          ? "embed a worker; give --extra"
                          : "place the gradients; use --symmetry symmetric or fewer stages");
    program_set *k = program_set_new(spec, plan->spec.simd, why);
    if (!k)
        return false;
    plan->variants[plan->count++] = (variant){.programs = k, .extra = extra};
    plan->targets++;
    plan->stride = max_int(plan->stride, k->problem.unknowns);
    return true;
}

static bool plan_scheme(search_plan *plan, fault *why) {
    const search_spec *s = &plan->spec;
    if (s->given.flows && s->given.operators != s->class.operators)
        return REFUSE(why, "the scheme to start from has %d operators, and the class %d", s->given.operators,
                      s->class.operators);
    if (s->given.flows && class_wants_adjoint(s->class.pattern, &s->given))
        scheme_reverse(&plan->spec.given);
    if (!pattern_contains(s->class.pattern, s->given.pattern))
        return REFUSE(why, "the scheme to start from, %s, does not fit the class's pattern %s",
                      s->given.pattern, s->class.pattern);
    if (scheme_is_complex(&s->given) && !s->class.goal.is_complex)
        return REFUSE(why, "the scheme to start from is complex: add --complex");
    if (scheme_gradient_count(&s->given) > s->class.goal.gradients)
        return REFUSE(why, "the scheme to start from has %d gradients, and the class %d",
                      scheme_gradient_count(&s->given), s->class.goal.gradients);
    problem_spec spec = {.kind = ENTRY_SCHEME, .worker = s->class};
    for (bool placed = class_first_placement(&spec.worker); placed;
         placed = class_next_placement(&spec.worker))
        if ((s->given.flows || !rotation_repeats_placement(&spec.worker)) &&
            !add_variant(plan, &spec, 0, why))
            return false;
    const bool oversized = problem_is_oversized(plan_problem(plan, 0));
    for (int v = 0; v < plan->targets; v++)
        plan->variants[v].is_oversized = oversized;
    if (s->method == METHOD_AUTO && !s->given.flows && !s->class.goal.gradients &&
        plan_keeps(plan, RULE_HELPERS))
        helpers_add(plan);
    return true;
}

/* If the partner has spare parameters, a free gamma would drift to 1 or 0, so a few are prescribed: the
 * mirror image of the error, and a modest and a large multiple. */
static bool plan_milne(search_plan *plan, fault *why) {
    static const double gammas[] = {-1, 2, 10};
    const search_spec *s = &plan->spec;
    problem_spec spec = {.kind = ENTRY_MILNE,
                         .worker = s->class,
                         .partner = s->class,
                         .gamma = s->gamma,
                         .gamma_fixed = s->gamma_given};
    if (s->class.goal.next_order_weight > 0)
        return REFUSE(why, "a Milne pair takes no --next-order-weight");
    if (s->gamma_given && !(modulus(s->gamma - 1) >= MIN_GAMMA_GAP && modulus(s->gamma) >= MIN_GAMMA))
        return REFUSE(why, "--gamma must be at least %g away from 1, and %g away from 0", MIN_GAMMA_GAP,
                      MIN_GAMMA);
    if (cimag(s->gamma) != 0 && !s->class.goal.is_complex)
        return REFUSE(why, "a complex --gamma needs --complex");
    if (!add_variant(plan, &spec, 0, why))
        return false;
    if (s->gamma_given || !plan_problem(plan, 0)->tie_break)
        return true;
    program_set_free(plan->variants[0].programs);
    plan->count = plan->targets = 0;
    spec.gamma_fixed = true;
    for (int i = 0; i < COUNT_OF(gammas); i++) {
        spec.gamma = gammas[i];
        if (!add_variant(plan, &spec, 0, why))
            return false;
    }
    return true;
}

static bool is_planned(const search_plan *plan, const problem_spec *spec) {
    for (int v = plan->count - 1; v >= 0 && plan_problem(plan, v)->spec.shared == spec->shared; v--)
        if (!strcmp(plan_problem(plan, v)->spec.worker.pattern, spec->worker.pattern))
            return true;
    return false;
}

/* Two operators alternate. More go in cycles in either direction, in sweeps, or as in the controller. The
 * list ends with NULL. */
typedef struct {
    char cycle[MAX_OPERATORS + 1], backward_cycle[MAX_OPERATORS + 1], sweeps[2 * MAX_OPERATORS];
    const char *all[5];
} worker_rules;

static void worker_rules_init(worker_rules *r, const scheme *controller) {
    const int n = controller->operators;
    *r = (worker_rules){.all = {r->cycle, n > 2 ? r->backward_cycle : NULL, r->sweeps, controller->pattern}};
    for (int i = 0; i < n; i++) {
        r->cycle[i] = (char)('A' + i);
        r->backward_cycle[i] = (char)('A' + (n - i) % n);
    }
    for (int i = 0; i < 2 * n - 2; i++)
        r->sweeps[i] = (char)('A' + min_int(i, 2 * n - 2 - i));
}

/* The worker goes on after the shared flows by each rule in turn, from each place in the rule. */
static bool add_workers(search_plan *plan, int shared, int extra, fault *why) {
    const scheme *controller = &plan->spec.given;
    worker_rules rules;
    worker_rules_init(&rules, controller);
    for (const char *const *rule = rules.all; *rule; rule++) {
        const int period = (int)strlen(*rule);
        for (int phase = 0; phase < period && shared + extra <= MAX_CLASS_FLOWS; phase++) {
            const bool follows =
                !shared || (*rule)[(phase + period - 1) % period] == controller->pattern[shared - 1];
            char pattern[MAX_FLOWS + 1] = "";
            problem_spec spec = {.kind = ENTRY_EMBEDDED, .controller = *controller, .shared = shared};
            const class_shape shape = {
                .order = plan->spec.class.order, .operators = controller->operators, .pattern = pattern};
            ties tied;
            fault ignored;
            memcpy(pattern, controller->pattern, (size_t)shared);
            for (int i = 0; i < extra; i++)
                pattern[shared + i] = (*rule)[(phase + i) % period];
            if ((*rule == controller->pattern ? phase == shared : follows) &&
                class_init(&spec.worker, &shape, &plan->spec.class.goal, &ignored) &&
                spec.worker.flows == shared + extra && ties_init(&tied, &spec.worker, shared) &&
                !is_planned(plan, &spec) && !add_variant(plan, &spec, extra, why))
                return false;
        }
    }
    return true;
}

static bool plan_embedded(search_plan *plan, fault *why) {
    const search_spec *s = &plan->spec;
    const scheme_class untied = {
        .order = s->class.order, .operators = s->given.operators, .goal = s->class.goal};
    const reduction_spec rows = class_reduction(&untied, false);
    const int conditions = s->given.operators + reduction_count(&rows, LABEL_CONDITION, &plan->memory);
    const int least = s->extra ? s->extra : conditions;
    const int most =
        s->extra ? s->extra : min_int(max_int(s->given.flows, conditions), conditions + SPARE_EXTRA_FLOWS);
    if (s->class.order < 1)
        return REFUSE(why, "a controller needs order 2 or more");
    if (scheme_is_complex(&s->given) && !s->class.goal.is_complex)
        return REFUSE(why, "the controller is complex, so the worker must be");
    for (int extra = least; extra <= most; extra++)
        for (int shared = 0; shared < s->given.flows; shared++)
            if (!add_workers(plan, shared, extra, why))
                return false;
    return plan->count ||
           REFUSE(why,
                  "no worker fits: it needs a free flow of each operator (--extra %d or more), "
                  "and bounds that leave room for order %d",
                  s->given.operators, s->class.order);
}

static bool plan_paths(search_plan *plan, fault *why) {
    double paths = 0;
    if (plan->spec.kind != ENTRY_SCHEME)
        return REFUSE(why, "it is for schemes, not for pairs");
    if (plan->spec.given.flows)
        return REFUSE(why, "it has its own starts; leave out --start-from");
    for (variant *v = plan->variants; v < plan->variants + plan->targets; v++) {
        v->homotopy = homotopy_new(&v->programs->problem, plan->spec.simd, why);
        if (!v->homotopy)
            return false;
        v->first_path = (int64_t)paths;
        paths += start_shape_paths(&v->homotopy->shape);
        if (paths > MAX_PATHS)
            return REFUSE(why,
                          "the class has %s%.0f paths; the limit is %.0f. Use fewer stages, a --symmetry or "
                          "the default method",
                          v + 1 < plan->variants + plan->targets ? "more than " : "", paths, MAX_PATHS);
    }
    plan->paths = (int64_t)paths;
    return true;
}

bool plan_check_pair(const class_goal *goal, fault *why) {
    const char *other = NULL;
    if (goal->gradients)
        other = "gradients";
    else if (goal->structure.processed)
        other = "a processor";
    else if (goal->structure.generalized.count)
        other = "a generalized order";
    if (goal_has_metric(goal))
        return REFUSE(why, "a pair takes no --metric");
    return !other ||
           REFUSE(why, "a pair cannot have %s; of the structures, pairs take only --rkn and --vanishing",
                  other);
}

static bool plan_variants(search_plan *plan, fault *why) {
    if (plan->spec.kind == ENTRY_SCHEME)
        return plan_scheme(plan, why);
    return plan->spec.kind == ENTRY_MILNE ? plan_milne(plan, why) : plan_embedded(plan, why);
}

bool plan_init(search_plan *plan, const search_spec *spec, fault *why) {
    *plan = (search_plan){.spec = *spec, .stride = 1};
    plan->variants = ARENA_NEW(&plan->memory, variant, MAX_VARIANTS);
    metric_weights *weights =
        spec->class.goal.metric.weights ? ARENA_NEW(&plan->memory, metric_weights, 1) : NULL;
    if (weights)
        *weights = *spec->class.goal.metric.weights;
    plan->spec.class.goal.metric.weights = weights;
    if (plan->memory.failed)
        return OUT_OF_MEMORY(why);
    if (spec->kind != ENTRY_SCHEME && !plan_check_pair(&spec->class.goal, why))
        return false;
    if (!plan_variants(plan, why))
        return false;
    if (spec->method != METHOD_HOMOTOPY || plan_paths(plan, why))
        return true;
    fault_prefix(why, "--method homotopy");
    return false;
}

void plan_clear(search_plan *plan) {
    for (int v = 0; v < plan->count; v++) {
        program_set_free(plan->variants[v].programs);
        homotopy_free(plan->variants[v].homotopy);
    }
    arena_clear(&plan->memory);
    plan->count = 0;
}

double plan_objective(const search_plan *plan, double objective) {
    const class_goal *goal = &plan->spec.class.goal;
    return objective * (goal_has_metric(goal)
                            ? 1 / METRIC_SCALE
                            : weights_scale(&goal->structure, plan_problem(plan, 0)->spec.worker.operators));
}
