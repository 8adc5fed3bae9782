#include "core/exact/verdict.h"

#include <string.h>

#include "core/exact/fit.h"
#include "core/exact/lambda.h"

static bool judge(verdict *v, fit *m, const table *t, const word *words, const double *uncertainty,
                  int highest) {
    const int given = table_digits(t) > 3 ? table_digits(t) : EXACT_TEST_DIGITS;
    const slong precision = ball_precision(max_int(given, EXACT_TEST_DIGITS));
    arb_ptr x = balls_of_table(t, precision);
    double coarse[MAX_FLOWS];
    bool made = true, holding = true;
    for (int f = 0; f < m->numbers; f++)
        coarse[f] = pow(10, -APPARENT_DIGITS);
    for (int q = 1; made && q <= highest; q++) {
        const int first = m->rows, count = lyndon_words(NULL, (alphabet){.letters = t->values.operators}, q);
        m->rows += count;
        made = lambda_balls(m->balls + 2 * first, m->jacobian + (size_t)first * m->numbers, &t->values, x,
                            words + first, count, precision);
        fit_prepare(m);
        if (holding && !fit_holds(m, uncertainty)) {
            holding = false;
            const int row = fit_worst_row(m, first, uncertainty);
            v->failing_word = words[row];
            v->failing_lambda = fit_residual(m, row);
        }
        if (!holding && !fit_holds(m, coarse))
            break;
        v->apparent_order = q;
        v->apparent_digits = fit_digits(m, given);
        if (holding)
            *v = (verdict){q, v->apparent_digits, m->exact, 0, 0, q, v->apparent_digits};
    }
    _arb_vec_clear(x, 2 * m->numbers);
    return made;
}

static bool judge_lists(verdict *v, const table *t, int highest) {
    double uncertainty[MAX_FLOWS];
    arena memory = {0};
    fit m = {0};
    int count;
    *v = (verdict){0};
    for (int op = 0; op < t->values.operators; op++)
        if (!strchr(t->values.pattern, 'A' + op)) {
            *v = (verdict){.failing_word = word_append(0, op), .failing_lambda = -1};
            return true;
        }
    table_uncertainty(uncertainty, t);
    const word *words = lyndon_list(&count, (alphabet){.letters = t->values.operators}, 1, highest, &memory);
    const bool made =
        words && fit_init(&m, t->values.flows, count) && judge(v, &m, t, words, uncertainty, highest);
    fit_clear(&m);
    arena_clear(&memory);
    return made;
}

bool verdict_of_table(verdict *v, const table *t, int highest, fault *why) {
    table lists = *t;
    lists.values.has_gradients = false;
    return judge_lists(v, &lists, highest) || OUT_OF_MEMORY(why);
}
