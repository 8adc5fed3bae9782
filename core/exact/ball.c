#include "core/exact/ball.h"

#include <stdlib.h>
#include <string.h>

enum { GUARD_BITS = 128, EXACT_DIGITS = 40 };

void ball_thread_done(void) {
    flint_cleanup();
}

slong ball_precision(int digits) {
    return (slong)(digits * M_LN10 / M_LN2) + GUARD_BITS;
}

static void set_constant(arb_t x, tape_fraction value, slong precision) {
    if (value.numerator == floor(value.numerator)) {
        arb_set_d(x, value.numerator);
    } else {
        char text[DOUBLE_TEXT_SIZE];
        double_text(text, value.numerator);
        arb_set_str(x, text, precision);
    }
    arb_t denominator;
    arb_init(denominator);
    arb_set_d(denominator, value.denominator);
    arb_div(x, x, denominator, precision);
    arb_clear(denominator);
}

void ball_run(arb_ptr outputs, const program *p, arb_srcptr inputs, slong precision) {
    arb_ptr slots = _arb_vec_init(p->slots + 1), sum = slots + p->slots;
    _arb_vec_set(slots, inputs, p->inputs);
    for (int i = 0; i < p->constant_count; i++)
        set_constant(slots + p->inputs + p->outputs + i, p->constants[i], precision);
    for (const struct program_step *s = p->steps; s < p->steps + p->count; s++) {
        arb_set(sum, slots + s->c);
        if (s->operation == TAPE_FMA)
            arb_addmul(sum, slots + s->a, slots + s->b, precision);
        else if (s->operation == TAPE_FNMA)
            arb_submul(sum, slots + s->a, slots + s->b, precision);
        else
            arb_indeterminate(sum);
        arb_swap(sum, slots + s->target);
    }
    _arb_vec_set(outputs, slots + p->inputs, p->outputs);
    _arb_vec_clear(slots, p->slots + 1);
}

double ball_value(const arb_t x) {
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

double ball_upper_bound(const arb_t x) {
    arf_t bound;
    arf_init(bound);
    arb_get_abs_ubound_arf(bound, x, 53);
    const double value = arf_get_d(bound, ARF_RND_UP);
    arf_clear(bound);
    return value;
}

static void set_decimal(arb_t x, const char *text, size_t length, slong precision) {
    char *copy = flint_calloc(length + 1, 1);
    memcpy(copy, text, length);
    if (arb_set_str(x, copy + (*copy == '+'), precision))
        arb_indeterminate(x);
    flint_free(copy);
}

void ball_of_part(arb_t x, const char *text, slong precision) {
    const size_t length = strcspn(text, "/");
    set_decimal(x, text, length, precision);
    if (text[length]) {
        arb_t denominator;
        arb_init(denominator);
        set_decimal(denominator, text + length + 1, strlen(text + length + 1), precision);
        arb_div(x, x, denominator, precision);
        arb_clear(denominator);
    }
}

arb_ptr balls_of_table(const table *t, slong precision) {
    arb_ptr x = _arb_vec_init(table_balls(t));
    for (int i = 0; i < table_balls(t); i++)
        ball_of_part(x + i, table_part(t, i), precision);
    return x;
}

char *ball_text(const arb_t x, int digits) {
    arb_t middle;
    arb_init(middle);
    if (!arb_contains_zero(x))
        arb_get_mid_arb(middle, x);
    char *text = arb_get_str(middle, digits, ARB_STR_NO_RADIUS);
    arb_clear(middle);
    char *exponent = text + strcspn(text, "e"), *end = exponent;
    if (strchr(text, '.')) {
        while (end[-1] == '0')
            end--;
        end -= end[-1] == '.';
        memmove(end, exponent, strlen(exponent) + 1);
    }
    return text;
}

bool table_append_balls(table *t, int op, const arb_t re, const arb_t im, int digits) {
    char *parts[] = {ball_text(re, digits), ball_text(im, digits)};
    const bool appended = table_append(t, op, parts[0], parts[1]);
    flint_free(parts[0]);
    flint_free(parts[1]);
    return appended;
}

bool table_set_gradient_balls(table *t, const arb_t re, const arb_t im, int digits) {
    char *parts[] = {ball_text(re, digits), ball_text(im, digits)};
    const bool set = table_set_gradient(t, parts[0], parts[1]);
    flint_free(parts[0]);
    flint_free(parts[1]);
    return set;
}

/* A flow of the table whose numbers are x. */
static bool append_rounded(table *t, const table *from, int flow, arb_srcptr x, int digits) {
    arb_srcptr own = x + 2 * flow, g = own + 2 * from->values.flows;
    return table_append_balls(t, scheme_operator(&from->values, flow), own, own + 1, digits) &&
           (!from->values.has_gradients || table_set_gradient_balls(t, g, g + 1, digits));
}

bool table_round(table *t, const table *from, int digits) {
    arb_ptr x = balls_of_table(from, ball_precision(digits));
    bool made = true;
    table_init(t, from->values.operators);
    for (int i = 0; made && i < from->values.flows; i++)
        made = append_rounded(t, from, i, x, digits);
    _arb_vec_clear(x, table_balls(from));
    return made;
}

bool table_normalize(table *t, const table *from) {
    const int digits = max_int(table_digits(from) + 1, EXACT_DIGITS);
    const slong precision = ball_precision(digits);
    arb_ptr x = balls_of_table(from, precision);
    int kept[MAX_FLOWS], count = 0;
    bool merged[MAX_FLOWS], made = true;
    for (int i = 0; i < from->values.flows; i++) {
        bool vanishes = true;
        if (from->values.x[i] == 0 && scheme_gradient(&from->values, i) == 0)
            continue;
        merged[i] = count && from->values.pattern[kept[count - 1]] == from->values.pattern[i];
        count -= merged[i];
        for (arb_ptr list = x; list < x + table_balls(from); list += 2 * from->values.flows) {
            if (merged[i])
                _arb_vec_add(list + 2 * i, list + 2 * i, list + 2 * kept[count], 2, precision);
            vanishes &= arb_contains_zero(list + 2 * i) && arb_contains_zero(list + 2 * i + 1);
        }
        if (!vanishes)
            kept[count++] = i;
    }
    table_init(t, from->values.operators);
    t->rounding = from->rounding;
    for (int k = 0; made && k < count; k++) {
        const int i = kept[k];
        if (merged[i])
            t->rounding = 2 * table_uncertainty(NULL, from);
        made = merged[i] ? append_rounded(t, from, i, x, digits) : table_append_flow(t, from, i);
    }
    _arb_vec_clear(x, table_balls(from));
    return made;
}
