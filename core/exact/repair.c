#include "core/exact/repair.h"

#include <string.h>

#include "core/exact/ball.h"
#include "core/exact/refine.h"
#include "core/exact/standing.h"
#include "core/solver/polish.h"
#include "core/solver/projection.h"

/* How far a repair may move a coefficient, as a share of the largest: for too few good digits, and for a slip
 * of copying. A wrong formula, such as the triple jump with another root, moves them by up to FARTHEST. */
static const double ROUNDING_SHARE = 1e-3, SLIP_SHARE = 0.5, FARTHEST = 1.5;

/* No slip and no wrong formula leaves a table this order. */
enum { DELIBERATE_ORDER = 3 };

enum { REPAIRED_DIGITS = 20 };

typedef struct {
    repair *r;
    const table *given;
    const structure *structure;
    int order;
    bool out_of_memory;
} attempt;

/* Takes over the mended, and keeps it if it has the order. */
static bool accept(attempt *a, table *mended, bool made, repair_kind kind) {
    table normal;
    verdict v;
    fault why;
    table_init(&normal, 2);
    made = made && table_normalize(&normal, mended) &&
           (structure_is_general(a->structure)
                ? verdict_of_table(&v, &normal, a->order, &why)
                : standing_judge(&v, &(judged_table){&normal}, a->structure, a->order, &why));
    a->out_of_memory |= !made;
    table_clear(&normal);
    if (!made || v.order < a->order) {
        table_clear(mended);
        return false;
    }
    a->r->kind = kind;
    a->r->repaired = *mended;
    return true;
}

static bool try_exchange(attempt *a, int first, int second) {
    const scheme *s = &a->given->values;
    int stage[MAX_FLOWS], source[MAX_FLOWS][MAX_OPERATORS];
    const int stages = pattern_stages(stage, s->pattern);
    table mended;
    bool made = true;
    if (stages * s->operators > MAX_CLASS_FLOWS || s->has_gradients)
        return false;
    memset(source, -1, sizeof source);
    for (int i = 0; i < s->flows; i++) {
        const int op = scheme_operator(s, i);
        const bool is_exchanged = op == first || op == second;
        source[stage[i]][is_exchanged ? first + second - op : op] = i;
    }
    table_init(&mended, s->operators);
    for (int k = 0; k < stages * s->operators; k++) {
        const int i = source[k / s->operators][k % s->operators];
        made &= i < 0 || table_append(&mended, k % s->operators, a->given->part[i][0], a->given->part[i][1]);
    }
    a->r->columns[0] = first;
    a->r->columns[1] = second;
    return accept(a, &mended, made, REPAIR_EXCHANGE);
}

/* The coefficients of an operator add up to 1, which says what a wrong entry should be. */
static bool try_entry(attempt *a, int flow, int twin) {
    const scheme *s = &a->given->values;
    const int digits = table_digits(a->given) > SHORT_DIGITS ? table_digits(a->given) : REPAIRED_DIGITS;
    const slong precision = ball_precision(digits);
    arb_ptr x = balls_of_table(a->given, precision), value = _arb_vec_init(2);
    table mended;
    bool made = true;
    arb_one(value);
    for (int i = 0; i < s->flows; i++)
        if (s->pattern[i] == s->pattern[flow] && i != flow && i != twin)
            _arb_vec_sub(value, value, x + 2 * i, 2, precision);
    _arb_vec_scalar_mul_2exp_si(value, value, 2, flow == twin ? 0 : -1);
    table_init(&mended, s->operators);
    for (int i = 0; i < s->flows; i++)
        made &= i == flow || i == twin
                    ? table_append_balls(&mended, scheme_operator(s, i), value, value + 1, digits) &&
                          table_set_gradient(&mended, a->given->gradient_part[i][0],
                                             a->given->gradient_part[i][1])
                    : table_append_flow(&mended, a->given, i);
    a->r->flows[0] = flow;
    a->r->flows[1] = twin;
    a->r->distance = made ? modulus(mended.values.x[flow] - s->x[flow]) : 0;
    _arb_vec_clear(x, table_balls(a->given));
    _arb_vec_clear(value, 2);
    return accept(a, &mended, made, REPAIR_ENTRY);
}

/* Programs often take the closing flow, or the opening one, outside their table. In a symmetric scheme it is
 * the flow at the other end, whose digits are better than those of a difference. */
static bool try_missing(attempt *a, const table *normal, bool at_end, double slack) {
    const scheme *s = &normal->values;
    const int mirror = at_end ? 0 : s->flows - 1, op = !scheme_operator(s, s->flows - 1 - mirror);
    const int digits = table_digits(normal) > SHORT_DIGITS ? table_digits(normal) : REPAIRED_DIGITS;
    arb_ptr x = balls_of_table(normal, ball_precision(digits)), lack = _arb_vec_init(2);
    table mended;
    bool made = true;
    arb_one(lack);
    for (int i = 0; i < s->flows; i++)
        if (scheme_operator(s, i) == op)
            _arb_vec_sub(lack, lack, x + 2 * i, 2, ball_precision(digits));
    const double complex time = make_complex(ball_value(lack), ball_value(lack + 1));
    const bool is_mirrored =
        scheme_operator(s, mirror) == op && modulus(time - s->x[mirror]) <= s->flows * slack;
    a->r->flows[0] = a->r->flows[1] = at_end ? s->flows : 0;
    table_init(&mended, s->operators);
    for (int i = 0; i <= s->flows; i++) {
        if (i == a->r->flows[0])
            made &= is_mirrored ? table_append_flow(&mended, normal, mirror)
                                : table_append_balls(&mended, op, lack, lack + 1, digits);
        if (i < s->flows)
            made &= table_append_flow(&mended, normal, i);
    }
    _arb_vec_clear(x, table_balls(normal));
    _arb_vec_clear(lack, 2);
    if (made && !(modulus(time) > slack)) {
        table_clear(&mended);
        return false;
    }
    return accept(a, &mended, made, REPAIR_MISSING);
}

/* Any table gets order 1 by one more flow. */
static bool try_missing_at_ends(attempt *a, const table *t, double slack) {
    table normal;
    const bool made = table_normalize(&normal, t);
    const scheme *s = &normal.values;
    const bool may_lack = made && a->order > 1 && s->operators == 2 && s->flows > 1 && s->flows < MAX_FLOWS;
    const bool found =
        may_lack && (try_missing(a, &normal, true, slack) || try_missing(a, &normal, false, slack));
    a->out_of_memory |= !made;
    table_clear(&normal);
    return found;
}

/* Without its opening A, or its closing B, a table has two lists of one length, which hide that B acts first
 * in each stage. */
static bool try_missing_in_turned_stages(attempt *a, double slack) {
    const scheme *s = &a->given->values;
    if (s->operators != 2 || s->flows % 2)
        return false;
    table turned;
    bool made = true;
    table_init(&turned, s->operators);
    for (int i = 0; i < s->flows; i += 2)
        made &= table_append_flow(&turned, a->given, i + 1) && table_append_flow(&turned, a->given, i);
    a->r->turns_stages = made && try_missing_at_ends(a, &turned, slack);
    a->out_of_memory |= !made;
    table_clear(&turned);
    return a->r->turns_stages;
}

static bool try_entries(attempt *a, double slack) {
    const scheme *s = &a->given->values;
    double complex missing[MAX_OPERATORS] = FOR_EACH_OPERATOR(1);
    for (int i = 0; i < s->flows; i++)
        missing[scheme_operator(s, i)] -= s->x[i];
    for (int pairs = 0; pairs < 2; pairs++)
        for (int i = 0; i < s->flows; i++)
            for (int j = i + pairs; j < (pairs ? s->flows : i + 1); j++)
                if (modulus(missing[scheme_operator(s, i)]) > slack && s->pattern[j] == s->pattern[i] &&
                    modulus(s->x[j] - s->x[i]) <= slack && try_entry(a, i, j))
                    return true;
    return false;
}

/* Sets *freedom to the dimension of the solution set. */
static bool project(scheme *result, int *freedom, const scheme *s, const scheme_class *c, double cap) {
    const projection_settings settings = {.cap = cap, .steps = 400};
    const stop_signal stop = {0};
    double point[MAX_UNKNOWNS];
    projection_outcome outcome;
    polish_info info;
    fault ignored;
    workspace w = {0};
    entry e;
    program_set *k =
        program_set_new(&(problem_spec){.kind = ENTRY_SCHEME, .worker = *c}, SIMD_AUTO, &ignored);
    bool found = k && workspace_init(&w, k);
    if (found) {
        entry_of_scheme(&e, s, c->order);
        problem_point(point, &k->problem, &e);
        found = projection_run(&outcome, point, 1, k, &settings, &stop) && polish_feasible(&info, point, &w);
    }
    *result = *s;
    *freedom = found ? k->problem.parameters - k->problem.conditions : 0;
    for (int f = 0; found && f < s->flows; f++)
        result->x[f] = problem_flow(&k->problem, point, f);
    for (int f = 0; found && f < s->flows; f++)
        scheme_set_gradient(result, f, problem_gradient(&k->problem, point, f));
    workspace_clear(&w);
    program_set_free(k);
    return found;
}

static double largest_modulus(const scheme *s) {
    double largest = 0;
    for (int i = 0; i < s->flows; i++)
        largest = fmax(largest, modulus(s->x[i]));
    return largest;
}

/* A table that is a good scheme of a lower order is meant to be that. Far from any other table, a scheme can
 * be what was meant only if the table's shape singles it out. */
static bool may_be_meant(attempt *a, const scheme *s, int freedom) {
    const double share = a->r->distance / largest_modulus(s);
    verdict v;
    fault ignored;
    a->r->is_far = !(share <= SLIP_SHARE);
    a->r->is_one_of_many = freedom > 0 && !(share <= ROUNDING_SHARE);
    if (share <= ROUNDING_SHARE)
        return true;
    if (!verdict_of_table(&v, a->given, DELIBERATE_ORDER, &ignored) || v.order >= DELIBERATE_ORDER)
        return false;
    return a->r->distance <= FARTHEST && !(a->r->is_far && a->r->is_one_of_many);
}

/* First with the ties that the table shows, then with those that it shows roughly, then with none. Short
 * steps keep the result near the table; long ones get past a minimum of the residual. */
static bool try_nearby(attempt *a, double slack) {
    const double tolerances[] = {slack, 1e-2, -1}, caps[] = {0.05, 0.4, 3};
    scheme s = a->given->values, nearest;
    scheme_normalize(&s, 0);
    for (int op = 0; op < s.operators; op++)
        if (!strchr(s.pattern, 'A' + op))
            return false;
    for (int k = 0; k < COUNT_OF(tolerances) * COUNT_OF(caps); k++) {
        scheme_class c;
        table rough, mended;
        fault ignored;
        class_of_scheme(&c, &s, a->order, tolerances[k % COUNT_OF(tolerances)]);
        c.goal.structure = *a->structure;
        c.sweeps &= class_may_sweep(&c);
        int freedom;
        if (!project(&nearest, &freedom, &s, &c, caps[k / COUNT_OF(tolerances)]))
            continue;
        a->r->distance = scheme_difference(&nearest, &s, false, false);
        if (!may_be_meant(a, &s, freedom))
            continue;
        scheme_normalize(&nearest, ZERO_COEFFICIENT);
        table_init(&mended, s.operators);
        const bool refined = table_of_scheme(&rough, &nearest) &&
                             refine_table(&mended, &rough, a->structure, a->order, REPAIRED_DIGITS, &ignored);
        table_clear(refined ? &rough : &mended);
        if (accept(a, refined ? &mended : &rough, true, REPAIR_NEARBY))
            return true;
    }
    return false;
}

bool repair_table(repair *r, const table *given, const structure *s, int order, fault *why) {
    const double slack = 2 * table_uncertainty(NULL, given);
    attempt a = {r, given, s, order, false};
    r->kind = REPAIR_NONE;
    r->turns_stages = false;
    table_init(&r->repaired, given->values.operators);
    for (int first = 0; first < given->values.operators; first++)
        for (int second = first + 1; second < given->values.operators; second++)
            if (try_exchange(&a, first, second))
                return true;
    return try_missing_at_ends(&a, given, slack) || try_missing_in_turned_stages(&a, slack) ||
           try_entries(&a, slack) || try_nearby(&a, slack) || !a.out_of_memory || OUT_OF_MEMORY(why);
}
