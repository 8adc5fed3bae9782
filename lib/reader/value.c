#include "lib/reader/value.h"

#include <stdarg.h>
#include <stdlib.h>

#include <flint/fmpq.h>

#include "lib/record/coefficients.h"

/* A formula of exact numbers is written with so many digits, which refinement can extend. */
enum { FORMULA_DIGITS = 50, LEAST_WORKING_DIGITS = 100, LARGEST_WHOLE = 1 << 24 };

void pool_init(value_pool *p, int digits) {
    *p = (value_pool){.precision =
                          ball_precision(min_int(max_int(digits, LEAST_WORKING_DIGITS), 2 * MAX_DIGITS))};
}

void pool_clear(value_pool *p) {
    for (value *v = p->values; v; v = v->next)
        acb_clear(&v->z);
    arena_clear(&p->memory);
    p->values = NULL;
}

char *pool_text(value_pool *p, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    char *text = must_have(ARENA_NEW(&p->memory, char, size));
    vsnprintf(text, size, format, again);
    va_end(again);
    va_end(arguments);
    return text;
}

static const char *longer(const char *x, const char *y) {
    return !x || (y && part_digits(y) > part_digits(x)) ? y : x;
}

value *value_new(value_pool *p, const value *x, const value *y) {
    value *v = must_have(ARENA_NEW(&p->memory, value, 1));
    acb_init(&v->z);
    v->source = longer(x ? x->source : NULL, y ? y->source : NULL);
    v->next = p->values;
    return p->values = v;
}

value *value_of_parts(value_pool *p, const char *re, const char *im) {
    value *v = value_new(p, NULL, NULL);
    v->part[0] = pool_text(p, "%s", re + (*re == '+'));
    v->part[1] = strcmp(im, "0") ? pool_text(p, "%s", im + (*im == '+')) : "0";
    ball_of_part(acb_realref(&v->z), re, p->precision);
    ball_of_part(acb_imagref(&v->z), im, p->precision);
    v->source = longer(v->part[0], v->part[1]);
    v->source = part_digits(v->source) > SHORT_DIGITS ? v->source : NULL;
    return v;
}

value *value_of_integer(value_pool *p, long n) {
    value *v = value_new(p, NULL, NULL);
    acb_set_si(&v->z, n);
    return v;
}

value *value_of_items(value_pool *p, const value *const *items, int count) {
    value *v = value_new(p, NULL, NULL);
    v->kind = VALUE_LIST;
    v->bracket = '[';
    v->count = count;
    v->items = must_have(ARENA_NEW(&p->memory, const value *, count + 1));
    for (int i = 0; i < count; i++) {
        v->items[i] = items[i];
        v->source = longer(v->source, items[i]->source);
    }
    return v;
}

value *value_combine(value_pool *p, const value *x, char op, const value *y) {
    value *v = value_new(p, x, y);
    if (op == '+')
        acb_add(&v->z, &x->z, &y->z, p->precision);
    else if (op == '-')
        acb_sub(&v->z, &x->z, &y->z, p->precision);
    else if (op == '*')
        acb_mul(&v->z, &x->z, &y->z, p->precision);
    else
        acb_div(&v->z, &x->z, &y->z, p->precision);
    v->is_integer = x->is_integer && y->is_integer;
    return v;
}

static const char *negated_text(value_pool *p, const char *text) {
    if (*text == '-')
        return text + 1;
    return part_value(text) == 0 ? text : pool_text(p, "-%s", text);
}

const value *value_negate(value_pool *p, const value *x) {
    value *v = value_new(p, x, NULL);
    acb_neg(&v->z, &x->z);
    v->is_integer = x->is_integer;
    v->is_fortran = x->is_fortran;
    for (int k = 0; x->part[0] && k < 2; k++)
        v->part[k] = negated_text(p, x->part[k]);
    return v;
}

const value *value_complex(value_pool *p, const value *re, const value *im) {
    value *v = value_new(p, re, im);
    acb_set_arb_arb(&v->z, acb_realref(&re->z), acb_realref(&im->z));
    v->part[0] = im->part[0] ? re->part[0] : NULL;
    v->part[1] = im->part[0];
    return v;
}

double complex value_double(const value *x) {
    return make_complex(ball_value(acb_realref(&x->z)), ball_value(acb_imagref(&x->z)));
}

bool value_is_real(const value *x) {
    return x->kind == VALUE_NUMBER && arb_contains_zero(acb_imagref(&x->z));
}

bool value_is_whole(int *n, const value *x) {
    const double nearest = value_is_real(x) ? round(creal(value_double(x))) : NAN;
    if (!(fabs(nearest) < LARGEST_WHOLE) || !arb_contains_si(acb_realref(&x->z), (slong)nearest))
        return false;
    *n = (int)nearest;
    return true;
}

bool values_are_equal(const value *x, const value *y) {
    return x->kind == VALUE_NUMBER && y->kind == VALUE_NUMBER && acb_overlaps(&x->z, &y->z);
}

value_style value_style_of(const value *const *numbers, int count, int least) {
    const char *(*parts)[2] = must_have(calloc((size_t)count + 1, sizeof *parts));
    value_style style = {0};
    for (int i = 0; i < count; i++) {
        const value *x = numbers[i];
        const char *if_computed = x->source ? x->source : "0";
        parts[i][0] = x->part[0] ? x->part[0] : if_computed;
        parts[i][1] = x->part[0] ? x->part[1] : "0";
        style.has_computed |= !x->part[0];
        if (x->source)
            style.digits =
                max_int(style.digits, max_int(min_int(part_digits(x->source), MAX_DIGITS) + 2, least));
    }
    style.uncertainty = parts_uncertainty(NULL, &(part_list){count, (const char *const(*)[2])parts});
    free(parts);
    return style;
}

/* A fraction is recognized if it is far simpler than the ball's radius would need. */
static char *fraction_text(const arb_t x, slong precision) {
    fmpq_t ends[2], simplest;
    arf_t bound;
    char *text = NULL;
    arf_init(bound);
    fmpq_init(simplest);
    for (int k = 0; k < 2; k++) {
        fmpq_init(ends[k]);
        (k ? arb_get_ubound_arf : arb_get_lbound_arf)(bound, x, precision);
        arf_get_fmpq(ends[k], bound);
    }
    fmpq_simplest_between(simplest, ends[0], ends[1]);
    if ((slong)fmpq_height_bits(simplest) < arb_rel_accuracy_bits(x) / 4 &&
        (slong)fmpq_height_bits(simplest) < precision / 4)
        text = fmpq_get_str(NULL, 10, simplest);
    fmpq_clear(ends[0]);
    fmpq_clear(ends[1]);
    fmpq_clear(simplest);
    arf_clear(bound);
    return text;
}

/* A longer decimal would pass for a rounded one. */
static json_t *part_json(const value_pool *p, const arb_t x, bool is_exact, const value_style *style) {
    char *decimal = ball_text(x, style->digits ? style->digits : FORMULA_DIGITS),
         *fraction = is_exact && !style->is_decimal && part_digits(decimal) > SHORT_DIGITS
                         ? fraction_text(x, p->precision)
                         : NULL;
    json_t *json = json_string(fraction ? fraction : decimal);
    flint_free(decimal);
    flint_free(fraction);
    return json;
}

json_t *value_json(const value_pool *p, const value *x, const value_style *style) {
    json_t *re = x->part[0] ? json_string(x->part[0]) : part_json(p, acb_realref(&x->z), !x->source, style);
    if (value_is_real(x))
        return re;
    return json_pack("[oo]", re,
                     x->part[0] ? json_string(x->part[1])
                                : part_json(p, acb_imagref(&x->z), !x->source, style));
}

const value *value_of_json(value_pool *p, const json_t *coefficient) {
    char buffers[2][DOUBLE_TEXT_SIZE];
    const bool is_pair = json_array_size(coefficient) == 2;
    const char *re = part_of_json(buffers[0], is_pair ? json_array_get(coefficient, 0) : coefficient),
               *im = is_pair ? part_of_json(buffers[1], json_array_get(coefficient, 1)) : "0";
    return re && im ? value_of_parts(p, re, im) : NULL;
}
