#include "core/exact/repair.h"

#include <string.h>

#include "core/exact/ball.h"
#include "core/exact/refine.h"
#include "core/exact/standing.h"
#include "core/solver/polish.h"
#include "core/solver/projection.h"

/* A scheme further off than this has nothing to do with the table. */
static const double NEARBY = 1.5;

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
                : standing_judge(&v, &(candidate){&normal}, a->structure, a->order, &why));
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
    if (stages * s->operators > MAX_FLOWS || s->has_gradients)
        return false;
    memset(source, -1, sizeof source);
    for (int i = 0; i < s->flows; i++) {
        const int op = scheme_operator(s, i);
        source[stage[i]][op == first ? second : op == second ? first : op] = i;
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

static bool try_entries(attempt *a, double slack) {
    const scheme *s = &a->given->values;
    double complex missing[MAX_OPERATORS] = {1, 1, 1};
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

static bool project(scheme *result, const scheme *s, const scheme_class *c, double cap) {
    const projection_settings settings = {.cap = cap, .steps = 400};
    const atomic_bool stop = false;
    double point[MAX_UNKNOWNS];
    projection_outcome outcome;
    polish_info info;
    fault ignored;
    workspace w = {0};
    entry e;
    kernels *k = kernels_new(&(problem_spec){.kind = ENTRY_SCHEME, .worker = *c}, KERNEL_AUTO, &ignored);
    bool found = k && workspace_init(&w, k);
    if (found) {
        entry_of_scheme(&e, s, c->order);
        problem_point(point, &k->problem, &e);
        found = projection_run(&outcome, point, 1, k, &settings, &stop) && polish_feasible(&info, point, &w);
    }
    *result = *s;
    for (int f = 0; found && f < s->flows; f++)
        result->x[f] = problem_flow(&k->problem, point, f);
    for (int f = 0; found && f < s->flows; f++)
        scheme_set_gradient(result, f, problem_gradient(&k->problem, point, f));
    workspace_clear(&w);
    kernels_free(k);
    return found;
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
        if (!project(&nearest, &s, &c, caps[k / COUNT_OF(tolerances)]) ||
            !((a->r->distance = scheme_difference(&nearest, &s, false, false)) <= NEARBY))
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
    table_init(&r->repaired, given->values.operators);
    for (int first = 0; first < given->values.operators; first++)
        for (int second = first + 1; second < given->values.operators; second++)
            if (try_exchange(&a, first, second))
                return true;
    return try_entries(&a, slack) || try_nearby(&a, slack) || !a.out_of_memory || OUT_OF_MEMORY(why);
}
