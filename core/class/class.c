#include "core/class/class.h"

#include <string.h>

const char *const symmetry_names[] = {"none", "symmetric", "palindromic", NULL};
const char *const objective_names[] = {"lem", "commutator", NULL};

static bool is_mirrored(const char *pattern) {
    const size_t n = strlen(pattern);
    for (size_t i = 0; i < n; i++)
        if (pattern[i] != pattern[n - 1 - i])
            return false;
    return true;
}

/* Repeats the first `period` letters of `unit` up to `flows` letters. */
static bool repeat(scheme_class *c, const char *unit, int period, int flows, fault *why) {
    if (flows > MAX_CLASS_FLOWS)
        return REFUSE(why, "the class has %d flows; the limit is %d", flows, MAX_CLASS_FLOWS);
    for (int i = 0; i < flows; i++)
        c->pattern[i] = unit[i % period];
    c->pattern[flows] = '\0';
    c->flows = flows;
    return true;
}

static bool check_word(const char *pattern, int operators, fault *why) {
    if (pattern[strspn(pattern, OPERATOR_LETTERS)])
        return REFUSE(why, "--pattern takes only the capital letters A to F, as in BABAB");
    for (int i = 0; pattern[i]; i++)
        if (pattern[i] == pattern[i + 1])
            return REFUSE(why, "--pattern has %c twice in a row at flow %d; such neighbours are one flow",
                          pattern[i], i + 1);
    if (pattern_operators(pattern) > operators)
        return REFUSE(why, "--pattern holds %c, which contradicts --operators %d",
                      'A' + pattern_operators(pattern) - 1, operators);
    for (int k = 0; k < operators; k++)
        if (!strchr(pattern, 'A' + k))
            return REFUSE(why, "--pattern never advances %c, so it reaches no order", 'A' + k);
    return true;
}

/* A symmetric class is made of whole Strang steps, and each adds a stage for each operator but one. */
static bool check_symmetric_stages(int stages, int operators, fault *why) {
    const int beyond = (stages - 1) % (operators - 1);
    const int next = stages - beyond + operators - 1;
    if (stages < operators)
        return REFUSE(why, "a symmetric scheme of %d operators needs --stages %d or more", operators,
                      operators);
    if (beyond && operators == 3)
        return REFUSE(why, "a symmetric scheme of 3 operators needs an odd --stages, such as %d", next);
    return !beyond || REFUSE(why,
                             "a symmetric scheme of %d operators needs one of --stages more than a multiple "
                             "of %d, such as %d",
                             operators, operators - 1, next);
}

static bool set_pattern(scheme_class *c, const class_shape *shape, fault *why) {
    const int period = 2 * c->operators - 2;
    char strang[2 * MAX_OPERATORS] = "";
    for (int i = 0; i <= period; i++)
        strang[i] = (char)('A' + min_int(i, period - i));
    if (shape->stages && (shape->pattern || shape->composition))
        return REFUSE(why, "--stages and --%s both give the shape; use one",
                      shape->composition ? "composition" : "pattern");
    if (shape->pattern && !check_word(shape->pattern, c->operators, why))
        return false;
    if (shape->composition) {
        const char *step = shape->pattern ? shape->pattern : strang;
        if ((int)strlen(step) != period + 1 || !is_mirrored(step))
            return REFUSE(why, "with --composition, --pattern is one Strang step, such as BAB or CBABC");
        return repeat(c, step, period, shape->composition * period + 1, why);
    }
    if (shape->pattern)
        return repeat(c, shape->pattern, MAX_FLOWS, (int)strlen(shape->pattern), why);
    if (!shape->stages)
        return REFUSE(why, "give the shape with --stages, --pattern or --composition");
    if (c->symmetry != SYMMETRY_SYMMETRIC)
        return repeat(c, OPERATOR_LETTERS, c->operators, shape->stages * c->operators, why);
    return check_symmetric_stages(shape->stages, c->operators, why) &&
           repeat(c, strang, period, 2 * shape->stages - 1, why);
}

/* Two flows that merge would have a parameter between them that changes nothing. */
static bool merge_commuting_flows(scheme_class *c, fault *why) {
    if (c->composition)
        return true;
    scheme s;
    scheme_init(&s, c->operators);
    for (int i = 0; i < c->flows; i++)
        scheme_append(&s, c->pattern[i] - 'A', 1);
    scheme_merge_commuting(&s, &c->goal.structure, c->symmetry == SYMMETRY_SYMMETRIC);
    if (s.flows < c->flows && c->symmetry == SYMMETRY_PALINDROMIC)
        return REFUSE(
            why, "this palindromic --pattern has flows that merge across commuting ones; leave them out");
    c->flows = s.flows;
    memcpy(c->pattern, s.pattern, (size_t)s.flows + 1);
    return true;
}

static bool check_symmetry(scheme_class *c, fault *why) {
    int renamed[MAX_OPERATORS];
    if (c->symmetry == SYMMETRY_PALINDROMIC) {
        if (c->composition)
            return REFUSE(why, "--composition takes --symmetry symmetric or none, not palindromic");
        if (!pattern_mirror(renamed, c->pattern))
            return REFUSE(why, "--symmetry palindromic needs a --pattern that, read backwards, only renames "
                               "the operators");
        if (is_mirrored(c->pattern))
            c->symmetry = SYMMETRY_SYMMETRIC;
    }
    if (c->symmetry != SYMMETRY_SYMMETRIC)
        return true;
    if (!is_mirrored(c->pattern))
        return REFUSE(why, "--symmetry symmetric needs a --pattern that reads the same backwards");
    if (c->order % 2)
        return REFUSE(why, "a symmetric scheme has even order: use --order %d, or --symmetry none",
                      c->order + 1);
    return true;
}

static bool check_bounds(const scheme_class *c, fault *why) {
    const class_goal *goal = &c->goal;
    for (int k = 0; k < c->operators; k++) {
        int flows = 0;
        for (int i = 0; i < c->flows; i++)
            flows += c->pattern[i] == 'A' + k;
        if (flows * goal->max_coefficient < 1)
            return REFUSE(why, "%d flows of %c cannot add up to 1 under --max-coefficient %g", flows, 'A' + k,
                          goal->max_coefficient);
        if (flows * goal->min_real_part > 1)
            return REFUSE(why, "%d flows of %c cannot add up to 1 with --min-real-part %g", flows, 'A' + k,
                          goal->min_real_part);
    }
    if (!goal->is_complex && goal->min_real_part >= 0 && c->order > 2 && !goal->gradients)
        return REFUSE(why, "every real scheme above order 2 has a negative coefficient: lower "
                           "--min-real-part, or add --complex or --gradients");
    return true;
}

static bool check_generalized_order(const scheme_class *c, fault *why) {
    const structure *s = &c->goal.structure;
    if (s->generalized.count && c->order != order_list_last(&s->generalized))
        return REFUSE(why, "--order %d contradicts --generalized-order, whose last number is the order",
                      c->order);
    /* With one B, the order is the processor's affair alone. */
    for (int k = s->processed; c->symmetry == SYMMETRY_SYMMETRIC && k < s->generalized.count; k++)
        if (s->generalized.values[k] % 2)
            return REFUSE(why, "a symmetric scheme has even orders: use %d for %d in --generalized-order",
                          s->generalized.values[k] + 1, s->generalized.values[k]);
    return true;
}

static bool check_order(const scheme_class *c, fault *why) {
    const structure *s = &c->goal.structure;
    const int highest = structure_highest_order(s, c->operators);
    if (c->order > highest)
        return REFUSE(
            why,
            "with %d operators%s, the limit is --order %d. A scheme of two operators serves any number "
            "at its own order; see \"splitopt export --format sweep\"",
            c->operators, structure_is_general(s) ? "" : " and a structure", highest);
    return structure_commuting_with_all(s, c->operators) != letter_set_first(c->operators) ||
           REFUSE(why, "all operators commute, so one flow of each is exact");
}

static bool check_structure(scheme_class *c, fault *why) {
    const class_goal *goal = &c->goal;
    const structure *s = &goal->structure;
    int kicks = 0;
    if (c->operators > 2 && goal->gradients)
        return REFUSE(why, "--gradients is for two operators");
    if (!structure_is_general(s) && goal->next_order_weight > 0)
        return REFUSE(why, "--next-order-weight is for general orders, and goes with no structure");
    /* The last flow of a kernel can be moved to its front, and would be a parameter that changes nothing. */
    if (s->processed && c->symmetry == SYMMETRY_NONE && !c->composition &&
        c->pattern[0] == c->pattern[c->flows - 1])
        c->pattern[--c->flows] = '\0';
    for (int i = 0; i < c->flows; i++)
        kicks += c->pattern[i] == 'B';
    if (goal->gradients > kicks)
        return REFUSE(why, "--gradients %d is more than the %d kicks (flows of B) of a step", goal->gradients,
                      kicks);
    if (c->symmetry == SYMMETRY_SYMMETRIC && goal->gradients % 2 && kicks % 2 == 0)
        return REFUSE(why, "the %d kicks of this symmetric class come in pairs, so --gradients must be even",
                      kicks);
    return check_generalized_order(c, why);
}

static bool check_metric(const scheme_class *c, fault *why) {
    const class_goal *goal = &c->goal;
    if (!goal_has_metric(goal))
        return true;
    if (c->symmetry != SYMMETRY_SYMMETRIC || c->operators != 2 || goal->is_complex ||
        goal->structure.processed)
        return REFUSE(why, "--metric is for real symmetric schemes of two operators, with no processor");
    if (*goal->structure.vanishing.text || *goal->structure.small)
        return REFUSE(why, "--metric takes no --vanishing and no --small");
    if (goal->objective != OBJECTIVE_LEM || goal->next_order_weight > 0)
        return REFUSE(why, "--metric replaces --objective and --next-order-weight");
    if (goal->structure.rkn && !goal->metric.rkn)
        return REFUSE(why, "the metric was measured on an equation that is no RKN problem");
    return c->order < goal->metric.degree ||
           REFUSE(why, "the metric ends at degree %d, so the order must be lower", goal->metric.degree);
}

bool class_init(scheme_class *c, const class_shape *shape, const class_goal *goal, fault *why) {
    const symmetry_kind implied = shape->composition ? SYMMETRY_SYMMETRIC : SYMMETRY_NONE;
    const int letters =
        shape->pattern ? pattern_operators(shape->pattern) : structure_operators(&goal->structure);
    *c = (scheme_class){.order = shape->order,
                        .operators = shape->operators ? shape->operators : letters,
                        .symmetry = shape->symmetry_given ? shape->symmetry : implied,
                        .composition = shape->composition,
                        .goal = *goal};
    if (c->order < 1 || c->order > MAX_ORDER)
        return REFUSE(why, "give an --order from 1 to %d", MAX_ORDER);
    if (c->operators < 2 || c->operators > MAX_OPERATORS)
        return REFUSE(why, "--operators is from 2 to %d", MAX_OPERATORS);
    if (shape->stages < 0 || shape->composition < 0 ||
        max_int(shape->stages, shape->composition) > MAX_CLASS_FLOWS)
        return REFUSE(why, "--stages and --composition are from 1 to %d", MAX_CLASS_FLOWS);
    return structure_settle(&c->goal.structure, c->operators, why) && check_order(c, why) &&
           set_pattern(c, shape, why) && check_symmetry(c, why) && merge_commuting_flows(c, why) &&
           check_structure(c, why) && check_bounds(c, why) && check_metric(c, why);
}

static bool is_sweeping(const flow_view *s) {
    const int period = 2 * s->operators - 2;
    bool fits = s->flows > period && s->flows % period == 1 &&
                letter_set_of_text(s->pattern) == letter_set_first(s->operators);
    for (int i = 0; fits && i < s->flows; i++)
        fits = s->pattern[i] == s->pattern[min_int(i % period, period - i % period)];
    return fits;
}

/* Whether the scheme is a product of factors of `stride` flows, in which each flow beside the middle one has
 * `share` of its weight. */
static bool is_product(const flow_view *s, int stride, double share, double tolerance) {
    for (int i = 0; i < s->flows; i++) {
        const int middle = i / stride * stride + stride / 2;
        const double complex own = middle < s->flows ? s->x[middle] : 0;
        const double complex before = i % stride == 0 && i ? s->x[middle - stride] : 0;
        if (i != middle && !(modulus(s->x[i] - share * (own + before)) <= tolerance))
            return false;
    }
    return true;
}

int view_composition(const flow_view *s, double tolerance) {
    const int period = 2 * s->operators - 2;
    return is_sweeping(s) && is_product(s, period, 0.5, tolerance) ? s->flows / period : 0;
}

symmetry_kind view_symmetry(const flow_view *s, double tolerance) {
    const bool mirrored = is_mirrored(s->pattern);
    int renamed[MAX_OPERATORS];
    bool tied = pattern_mirror(renamed, s->pattern);
    for (int i = 0, j = s->flows - 1; i < j; i++, j--)
        tied &= modulus(s->x[i] - s->x[j]) <= tolerance &&
                (!mirrored || ((view_gradient(s, i) != 0) == (view_gradient(s, j) != 0) &&
                               modulus(view_gradient(s, i) - view_gradient(s, j)) <= tolerance));
    if (!tied)
        return SYMMETRY_NONE;
    return mirrored ? SYMMETRY_SYMMETRIC : SYMMETRY_PALINDROMIC;
}

void class_of_scheme(scheme_class *c, const scheme *s, int order, double tolerance) {
    const flow_view view = scheme_view(s);
    const int composition = view_composition(&view, tolerance);
    *c = (scheme_class){.order = order,
                        .operators = s->operators,
                        .flows = s->flows,
                        .symmetry = view_symmetry(&view, tolerance),
                        .composition = composition,
                        .sweeps = !composition && s->operators > 2 && is_sweeping(&view) &&
                                  is_product(&view, s->operators - 1, 1, tolerance),
                        .goal = {.is_complex = scheme_is_complex(s),
                                 .max_coefficient = INFINITY,
                                 .min_real_part = -INFINITY}};
    memcpy(c->pattern, s->pattern, (size_t)s->flows + 1);
    for (int i = 0; i < s->flows; i++)
        c->goal.gradients += c->gradient_at[i] = scheme_gradient(s, i) != 0;
}

void class_of_entry(scheme_class *c, const entry *e, double tolerance) {
    class_of_scheme(c, &e->worker, e->order, tolerance);
    c->goal.structure = e->structure;
    c->sweeps &= class_may_sweep(c);
}

/* The kicks that are free to choose, and how many of them get a gradient. In a symmetric class those are the
 * kicks before the centre; a kick in the centre has a gradient if their number is odd. */
static int free_kicks(int *flow, int *chosen, const scheme_class *c) {
    const bool mirrored = c->symmetry == SYMMETRY_SYMMETRIC;
    int count = 0;
    for (int i = 0; i < (mirrored ? c->flows / 2 : c->flows); i++)
        if (c->pattern[i] == 'B')
            flow[count++] = i;
    *chosen = c->goal.gradients / (mirrored ? 2 : 1);
    return count;
}

static void place(scheme_class *c, int flow, bool has_gradient) {
    c->gradient_at[flow] = has_gradient;
    if (c->symmetry == SYMMETRY_SYMMETRIC)
        c->gradient_at[c->flows - 1 - flow] = has_gradient;
}

bool class_first_placement(scheme_class *c) {
    int flow[MAX_FLOWS], chosen;
    const int count = free_kicks(flow, &chosen, c);
    for (int k = 0; k < count; k++)
        place(c, flow[k], k < chosen);
    if (c->symmetry == SYMMETRY_SYMMETRIC && c->goal.gradients % 2)
        place(c, c->flows / 2, true);
    return chosen <= count;
}

/* The first gradient that can move on does, and those before it go back to the beginning. */
bool class_next_placement(scheme_class *c) {
    int flow[MAX_FLOWS], chosen, before = 0;
    const int count = free_kicks(flow, &chosen, c);
    for (int k = 0; k + 1 < count; before += c->gradient_at[flow[k++]])
        if (c->gradient_at[flow[k]] && !c->gradient_at[flow[k + 1]]) {
            for (int i = 0; i <= k + 1; i++)
                place(c, flow[i], i < before || i == k + 1);
            return true;
        }
    return false;
}

bool class_wants_adjoint(const char *class_pattern, const scheme *s) {
    scheme adjoint = *s;
    scheme_reverse(&adjoint);
    return !pattern_contains(class_pattern, s->pattern) && pattern_contains(class_pattern, adjoint.pattern);
}
