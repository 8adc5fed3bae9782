#include "core/exact/verdict.h"

#include <string.h>

#include "core/exact/fit.h"
#include "core/exact/lambda.h"
#include "core/exact/series.h"

typedef struct {
    const flow_view *flows;
    const part_list *parts;
    const scheme *short_form; /* or NULL */
} subject;

/* The tape gives the Jacobian in balls too, which is too dear for many words or flows. */
static bool is_for_tape(const subject *t) {
    return t->short_form && t->flows->operators <= MAX_COLUMNS && t->flows->flows <= MAX_CLASS_FLOWS;
}

static bool judge(verdict *v, fit *m, const subject *t, const word *words, int highest) {
    const int given = parts_digits(t->parts) > SHORT_DIGITS ? parts_digits(t->parts) : EXACT_TEST_DIGITS;
    const slong precision = ball_precision(max_int(given, EXACT_TEST_DIGITS));
    double *uncertainty = ARENA_NEW(&m->memory, double, 2 * m->numbers), *coarse = uncertainty + m->numbers;
    if (!uncertainty)
        return false;
    arb_ptr x = _arb_vec_init(2 * m->numbers);
    bool made = true, holding = true;
    parts_uncertainty(uncertainty, t->parts);
    for (int i = 0; i < 2 * m->numbers; i++) {
        ball_of_part(x + i, t->parts->parts[i / 2][i % 2], precision);
        coarse[i / 2] = pow(10, -APPARENT_DIGITS);
    }
    for (int q = 1; made && q <= highest; q++) {
        const int first = m->rows, count = lyndon_words(NULL, (alphabet){.letters = t->flows->operators}, q);
        arb_ptr balls = m->balls + 2 * first;
        double complex *jacobian = m->jacobian + (size_t)first * m->numbers;
        m->rows += count;
        made = is_for_tape(t)
                   ? lambda_balls(balls, jacobian, t->short_form, x, words + first, count, precision)
                   : series_balls(balls, jacobian, t->flows, x, words + first, count, precision);
        fit_prepare(m);
        if (holding && !fit_holds(m, uncertainty)) {
            holding = false;
            const int row = fit_worst_row(m, first, uncertainty);
            v->failing_word = words[row];
            v->failing_lambda = fit_residual(m, row);
        }
        /* Thousands of coefficients that each move in their sixth digit can reach any order. */
        if (!holding && (!t->short_form || !fit_holds(m, coarse)))
            break;
        v->apparent_order = q;
        v->apparent_digits = fit_digits(m, given);
        if (holding)
            *v = (verdict){q, v->apparent_digits, m->exact, 0, 0, q, v->apparent_digits};
    }
    _arb_vec_clear(x, 2 * m->numbers);
    return made;
}

static bool judge_lists(verdict *v, const subject *t, int highest) {
    arena memory = {0};
    fit m = {0};
    int count;
    highest = min_int(highest, highest_order_of(t->flows->operators));
    *v = (verdict){0};
    for (int op = 0; op < t->flows->operators; op++)
        if (!strchr(t->flows->pattern, 'A' + op)) {
            *v = (verdict){.failing_word = word_append(0, op), .failing_lambda = -1};
            return true;
        }
    const word *words = lyndon_list(&count, (alphabet){.letters = t->flows->operators}, 1, highest, &memory);
    const bool made =
        words && fit_init(&m, t->flows->flows, count, !t->short_form) && judge(v, &m, t, words, highest);
    fit_clear(&m);
    arena_clear(&memory);
    return made;
}

bool verdict_of_table(verdict *v, const table *t, int highest, fault *why) {
    table lists = *t;
    lists.values.has_gradients = false;
    const flow_view flows = scheme_view(&lists.values);
    const part_list parts = table_parts(&lists);
    return judge_lists(v, &(subject){&flows, &parts, &lists.values}, highest) || OUT_OF_MEMORY(why);
}

bool verdict_of_long_table(verdict *v, const flow_view *flows, const part_list *parts, int highest,
                           fault *why) {
    return judge_lists(v, &(subject){flows, parts}, highest) || OUT_OF_MEMORY(why);
}
