#include "core/exact/standing.h"

#include "core/conditions/claim.h"
#include "core/exact/fit.h"

/* The Jacobian only sizes the tolerances, so central differences in double precision do. */
static const double DIFFERENCE_STEP = 1e-6;

static bool has_processor(const judged_table *c) {
    return c->processor && c->processor->values.flows;
}

/* The conditions are holomorphic, so a real step gives the derivative. Two lanes serve each number. */
static bool fill_jacobian(fit *m, claim_program *p, const claim *stated) {
    const int lanes = p->code.lanes;
    double *slots = program_slots(&p->code, &p->memory);
    if (!slots)
        return false;
    const double *results = program_outputs(&p->code, slots);
    for (int first = 0; first < m->numbers; first += lanes / 2) {
        const int count = min_int(lanes / 2, m->numbers - first);
        claim_load(slots, p, stated);
        for (int lane = 0; lane < 2 * count; lane++)
            slots[2 * (first + lane / 2) * lanes + lane] += lane % 2 ? -DIFFERENCE_STEP : DIFFERENCE_STEP;
        program_run(&p->code, slots);
        for (int k = 0; k < count * m->rows; k++) {
            const double *re = results + 2 * (k / count) * lanes + 2 * (k % count), *im = re + lanes;
            m->jacobian[(size_t)(k / count) * m->numbers + first + k % count] =
                make_complex(re[0] - re[1], im[0] - im[1]) / (2 * DIFFERENCE_STEP);
        }
    }
    return true;
}

/* Returns the digits that the tables give. */
static int fill_residuals(fit *m, double *uncertainty, const claim_program *p, const judged_table *c) {
    const table *const tables[] = {has_processor(c) ? c->processor : NULL, c->flows};
    const int written = max_int(table_digits(c->flows), tables[0] ? table_digits(tables[0]) : 0),
              given = written > SHORT_DIGITS ? written : EXACT_TEST_DIGITS;
    const slong precision = ball_precision(max_int(given, EXACT_TEST_DIGITS));
    arb_ptr inputs = _arb_vec_init(2 * m->numbers), next = inputs;
    for (int k = 0; k < COUNT_OF(tables); k++) {
        if (!tables[k])
            continue;
        table_uncertainty(uncertainty + (next - inputs) / 2, tables[k]);
        for (int i = 0; i < table_balls(tables[k]); i++)
            ball_of_part(next++, table_part(tables[k], i), precision);
    }
    ball_run(m->balls, &p->code, inputs, precision);
    _arb_vec_clear(inputs, 2 * m->numbers);
    return given;
}

static bool is_tolerated(const fit *m, double tolerance) {
    bool tolerated = tolerance > 0;
    for (int i = 0; i < m->rows; i++)
        tolerated &= modulus(fit_residual(m, i)) <= tolerance;
    return tolerated;
}

static void conclude(verdict *v, fit *m, const claim_program *p, const judged_table *c, int order) {
    double uncertainty[4 * MAX_FLOWS];
    const int given = fill_residuals(m, uncertainty, p, c);
    fit_prepare(m);
    if (is_tolerated(m, c->tolerance) || fit_holds(m, uncertainty)) {
        *v = (verdict){.order = order, .digits = fit_digits(m, given), .exact = m->exact};
        return;
    }
    const int row = fit_worst_row(m, 0, uncertainty);
    v->failing_word = p->reduction.labels[p->reduction.conditions.entries[row].column].name;
    v->failing_lambda = fit_residual(m, row);
}

bool standing_judge(verdict *v, const judged_table *c, const structure *s, int order, fault *why) {
    scheme_class shown;
    class_of_scheme(&shown, &c->flows->values, order, 2 * table_uncertainty(NULL, c->flows));
    const claim stated = {&c->flows->values,
                          has_processor(c) ? &c->processor->values : NULL,
                          *s,
                          order,
                          shown.symmetry == SYMMETRY_SYMMETRIC,
                          c->unprocessed_order};
    claim_program p;
    fit m = {0};
    *v = (verdict){0};
    bool made = claim_compile(&p, &stated, false, OBJECTIVE_LEM) &&
                fit_init(&m, p.numbers, p.code.outputs / 2, false);
    m.rows = m.room;
    made = made && fill_jacobian(&m, &p, &stated);
    if (made)
        conclude(v, &m, &p, c, order);
    made |= p.reduction.too_large;
    fit_clear(&m);
    claim_program_clear(&p);
    return made || OUT_OF_MEMORY(why);
}

bool standing_order(verdict *v, const judged_table *c, const structure *s, int least, fault *why) {
    const structure plain = structure_without_small(s);
    const int highest = structure_highest_order(&plain, c->flows->values.operators);
    *v = (verdict){0};
    for (int order = max_int(least, 1); order <= highest; order++) {
        verdict next;
        if (!standing_judge(&next, c, &plain, order, why))
            return false;
        if (!next.order) {
            v->order = order > least ? order - 1 : least;
            v->failing_word = next.failing_word;
            v->failing_lambda = next.failing_lambda;
            break;
        }
        *v = next;
    }
    return true;
}

bool standing_generalized_order(order_list *list, const judged_table *c, const structure *s, int order,
                                fault *why) {
    const int first = s->processed && !has_processor(c);
    int orders[MAX_ORDER_LIST];
    for (int k = 0; k < MAX_ORDER_LIST; k++)
        orders[k] = order;
    for (int k = first; k + 1 < MAX_ORDER_LIST && (k == first || orders[k - 1] > order); k++)
        for (verdict v = {.order = order};
             v.order && orders[k] < (k > first ? orders[k - 1] : MAX_GENERALIZED_ORDER);) {
            structure higher = *s;
            orders[k]++;
            orders[0] = orders[first];
            if (!order_list_init(&higher.generalized, orders, MAX_ORDER_LIST, why) ||
                !standing_judge(&v, c, &higher, order, why))
                return false;
            orders[k] -= !v.order;
            orders[0] = orders[first];
        }
    return order_list_init(list, orders, MAX_ORDER_LIST, why);
}
