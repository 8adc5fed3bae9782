/* Arithmetic. */
#include "lib/reader/formula.h"

#include <stdarg.h>
#include <stdlib.h>

#include "lib/reader/names.h"

/* Numbers stay between 2^-MAX_BITS and 2^MAX_BITS, and keep at least so many good bits. */
enum { MAX_BITS = 1000, GOOD_BITS = 180, MAX_POWER = 1000, POWER_COST = 25 };

static const char IMAGINARY_UNITS[] = "i j im";

const value *parser_fail(const parser *p, const token *at, const char *format, ...) {
    char text[sizeof p->context->why->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fault_set(p->context->why, FAULT_REQUEST, "line %d: %s", at->line->number, text);
    return NULL;
}

static const value *unexpected(const parser *p, const token *at) {
    if (at >= p->end)
        return parser_fail(p, at - 1, "the formula ends too soon");
    if (is_sign_of(at, "( [ { (/") && !at->span)
        return parser_fail(p, at, "the bracket is never closed");
    return parser_fail(p, at, "\"%.*s\" is not understood here",
                       min_int((int)strcspn(at->raw + 1, ",;\t ") + 1, 40), at->raw);
}

static bool is_modest(const arb_t x) {
    return arb_is_finite(x) && arf_cmpabs_2exp_si(arb_midref(x), MAX_BITS) < 0 &&
           mag_cmp_2exp_si(arb_radref(x),
                           -GOOD_BITS +
                               (arb_contains_zero(x) ? 0 : arf_abs_bound_lt_2exp_si(arb_midref(x)))) < 0 &&
           (arb_contains_zero(x) || arf_cmpabs_2exp_si(arb_midref(x), -MAX_BITS) > 0);
}

const value *parser_checked(const parser *p, const token *at, const value *x, int cost) {
    p->context->scope->work -= cost;
    if (p->context->scope->work < 0)
        return parser_fail(p, at, "the file's formulas take more work than the limit allows");
    return is_modest(acb_realref(&x->z)) && is_modest(acb_imagref(&x->z))
               ? x
               : parser_fail(p, at, "a number here is undefined, or beyond the limits of 1e-300 and 1e300");
}

const value *formula_number(formula_context *c, const value *x, const token *at) {
    if (!x || x->kind == VALUE_NUMBER)
        return x;
    if (x->kind == VALUE_LIST && x->count == 2 && (x->bracket == '(' || c->is_complex) &&
        value_is_real(x->items[0]) && value_is_real(x->items[1]))
        return value_complex(&c->scope->pool, x->items[0], x->items[1]);
    return parser_fail(&(parser){c}, at,
                       "expected one number; the reader does not join, repeat or change lists");
}

const value *formula_as_real(scope *s, const value *x) {
    if (!x || x->kind != VALUE_NUMBER || !x->is_integer)
        return x;
    return value_combine(&s->pool, x, '*', value_of_integer(&s->pool, 1));
}

/* Replaces both operands by the numbers that they stand for. False if either is none. */
static bool as_numbers(const value **x, const value **y, const parser *p, const token *at) {
    *x = formula_number(p->context, *x, at);
    *y = *x ? formula_number(p->context, *y, at) : NULL;
    return *y != NULL;
}

const value *parser_power(const parser *p, const token *at, const value *x, const value *y) {
    if (!as_numbers(&x, &y, p, at))
        return NULL;
    int n;
    const bool whole = value_is_whole(&n, y);
    if (!(modulus(value_double(y)) <= MAX_POWER))
        return parser_fail(p, at, "an exponent is beyond the limit of %d", MAX_POWER);
    if (!whole && value_is_real(x) && creal(value_double(x)) < 0)
        return parser_fail(
            p, at, "languages differ on this power of a negative number; use cbrt, or a complex number");
    value *v = value_new(pool_of(p), x, whole ? NULL : y);
    whole ? acb_pow_si(&v->z, &x->z, n, pool_of(p)->precision)
          : acb_pow(&v->z, &x->z, &y->z, pool_of(p)->precision);
    return parser_checked(p, at, v, POWER_COST);
}

static const value *parse_unary(parser *p);

static bool begins_operand(const parser *p, const token *t) {
    return t < p->end && (t->kind == TOKEN_NUMBER || t->kind == TOKEN_NAME || is_sign_of(t, "( -"));
}

static bool names_real_type(const parser *p, const token *t) {
    return t->kind == TOKEN_NAME && !scope_find(p->context->scope, p->context->part, t->text) &&
           (is_one_of(t->text, "long T") || strcasestr(t->text, "real") || strcasestr(t->text, "double") ||
            strcasestr(t->text, "float"));
}

/* Brackets group, hold a tuple, or cast as in (double)1 and (double *)calloc(4, 8). */
static const value *parse_round(parser *p) {
    const token *open = p->at;
    const token_range r = token_inside(open);
    bool is_list = tokens_find(r, ", ;") < r.end, is_cast = r.first < r.end;
    p->at = token_after(open);
    for (const token *t = r.first; t < r.end; t = token_after(t)) {
        is_list |= t->kind == TOKEN_NUMBER && t[-1].kind == TOKEN_NUMBER;
        is_cast &= names_real_type(p, t) || (t > r.first && t + 1 == r.end && is_sign(t, "*"));
    }
    if (!is_cast || !begins_operand(p, p->at))
        return is_list ? parser_list(p, r, open) : parser_whole(p, r);
    const value *x = parse_unary(p);
    if (is_sign(r.end - 1, "*"))
        return x;
    return formula_as_real(p->context->scope, formula_number(p->context, x, open));
}

/* Go puts a list's size and type before its braces, as in []float64{…} and [3]float64{…}. */
static const token *skip_go_type(const parser *p, const token *open) {
    const token *type = token_after(open);
    const bool is_typed_list = is_sign(open, "[") && open->span <= 2 && type + 1 < p->end &&
                               type->kind == TOKEN_NAME && is_sign(type + 1, "{") && type[1].span;
    return is_typed_list ? type + 1 : open;
}

static const value *parse_operand(parser *p) {
    const token *t = p->at;
    if (t >= p->end)
        return unexpected(p, t);
    if (t->kind == TOKEN_NUMBER)
        return parser_number(p);
    if (t->kind == TOKEN_STRING)
        return parser_string(p, p->at++);
    if (t->kind == TOKEN_NAME)
        return parser_name(p);
    if (!t->span)
        return unexpected(p, t);
    if (is_sign(t, "("))
        return parse_round(p);
    t = skip_go_type(p, t);
    p->at = token_after(t);
    return parser_list(p, token_inside(t), t);
}

/* An operand within another stands in that one's brackets. */
static const value *parse_primary(parser *p) {
    if (p->depth > MAX_DEPTH)
        return parser_fail(p, p->at, "brackets are nested more than %d deep, which is the limit", MAX_DEPTH);
    p->depth++;
    const value *x = parse_operand(p);
    p->depth--;
    return x;
}

static bool take(parser *p, const char *signs) {
    const bool found = p->at < p->end && is_sign_of(p->at, signs);
    p->at += found;
    return found;
}

/* MATLAB's ' would also conjugate. */
static bool is_real_list(const value *x) {
    bool real = x->kind == VALUE_LIST && !x->is_matrix;
    for (int i = 0; real && i < x->count; i++)
        real = value_is_real(x->items[i]);
    return real;
}

static const value *refuse_remainder(const parser *p, const token *sign) {
    return parser_fail(p, sign,
                       "C, Fortran and their kin drop the remainder when they divide whole numbers, so 1/3 "
                       "is 0; write 1.0/3");
}

static bool drops_remainders(const parser *p) {
    return p->context->is_typed || p->context->scope->dialect.division == DIVISION_WHOLE;
}

/* In Fortran a power of whole numbers is whole, so 2**(-1) is 0. */
static const value *raise_to(const parser *p, const token *sign, const value *x, const value *y) {
    const value *power = parser_power(p, sign, x, y);
    int n;
    if (!power || !x->is_integer || !y->is_integer || !drops_remainders(p))
        return power;
    if (!value_is_whole(&n, power) && creal(value_double(y)) < 0)
        return refuse_remainder(p, sign);
    value *whole = value_new(pool_of(p), power, NULL);
    acb_set(&whole->z, &power->z);
    whole->is_integer = true;
    return whole;
}

static const value *parse_power(parser *p) {
    const value *x = parse_primary(p);
    if (x && is_real_list(x))
        take(p, "'");
    const token *sign = p->at;
    if (!x || !take(p, "^"))
        return x;
    const bool negative = take(p, "-");
    const value *y = formula_number(p->context, parse_primary(p), sign);
    if (y && take(p, "^"))
        return parser_fail(p, sign, "languages differ on a power of a power; add brackets");
    if (!y)
        return NULL;
    return raise_to(p, sign, x, negative ? value_negate(pool_of(p), y) : y);
}

static const value *parse_unary(parser *p) {
    const token *sign = p->at;
    if (!take(p, "+ -"))
        return parse_power(p);
    if (p->signs == MAX_SIGNS)
        return parser_fail(p, sign, "signs are nested more than %d deep, which is the limit", MAX_SIGNS);
    p->signs++;
    const value *x = formula_number(p->context, parse_unary(p), sign);
    p->signs--;
    return x && is_sign(sign, "-") ? parser_checked(p, sign, value_negate(pool_of(p), x), 1) : x;
}

static bool check_division(const parser *p, const token *sign, const value *quotient) {
    json_t *notes = p->context->scope->notes;
    int whole;
    if (!quotient->is_integer || !is_sign(sign, "/") || value_is_whole(&whole, quotient))
        return true;
    if (drops_remainders(p))
        return refuse_remainder(p, sign);
    if (p->context->scope->dialect.division == DIVISION_DOUBTFUL && !json_array_size(notes))
        json_array_append_new(notes, json_sprintf("Line %d divides whole numbers. That is read as a "
                                                  "fraction, but C and Fortran drop the remainder.",
                                                  sign->line->number));
    return true;
}

/* A list may be divided, or multiplied by a fraction; by a whole number, Python would repeat it. */
static const value *scale(const parser *p, const token *sign, const value *list, char op,
                          const value *factor) {
    value *scaled = value_of_items(pool_of(p), list->items, list->count);
    for (int i = 0; i < list->count; i++) {
        const value *x = formula_number(p->context, list->items[i], sign);
        scaled->items[i] = x ? parser_checked(p, sign, value_combine(pool_of(p), x, op, factor), 1) : NULL;
        if (!scaled->items[i] || !check_division(p, sign, scaled->items[i]))
            return NULL;
    }
    return scaled;
}

static const value *multiply(const parser *p, const token *sign, const value *x, char op, const value *y) {
    int n;
    const value *list = x->kind == VALUE_LIST || op == '/' ? x : y, *factor = list == x ? y : x;
    if (list->kind == VALUE_LIST && list->bracket != '(' && !list->is_matrix &&
        factor->kind == VALUE_NUMBER) {
        if (op == '/' || !value_is_whole(&n, factor))
            return scale(p, sign, list, op, factor);
        if (list->count == 1 && list->items[0]->kind == VALUE_NUMBER && acb_is_zero(&list->items[0]->z)) {
            value *blank = value_new(pool_of(p), NULL, NULL);
            blank->kind = VALUE_BLANK;
            blank->is_zeroed = true;
            blank->count = n > 0 && n <= MAX_ENTRIES ? n : 0;
            return blank;
        }
    }
    if (!as_numbers(&x, &y, p, sign))
        return NULL;
    const value *v = parser_checked(p, sign, value_combine(pool_of(p), x, op, y), 1);
    return v && check_division(p, sign, v) ? v : NULL;
}

/* As in 2(a1 + a2), 2a1 and 3 sqrt(2). Brackets around numbers alone may be an error bar, an equation's
 * number or a mixed fraction, and two names may be a list. */
static bool is_implied_product(const parser *p) {
    const token *t = p->at;
    if (t >= p->end || (t->spaced && p->spaces_part))
        return false;
    if (t->kind == TOKEN_NAME)
        return t[-1].kind != TOKEN_NAME || t[1].span || is_word_of(t, IMAGINARY_UNITS);
    bool is_formula = t[-1].kind != TOKEN_NUMBER;
    for (const token *inner = t + 1; inner < t + t->span; inner++)
        is_formula |= inner->kind == TOKEN_NAME || (inner > t + 1 && is_sign_of(inner, "+ - ^"));
    return is_formula && is_sign(t, "(") && t->span;
}

static const value *parse_term(parser *p) {
    const value *x = parse_unary(p);
    for (char op = '*'; x;) {
        const token *sign = p->at;
        if (take(p, "* / //"))
            op = *sign->text;
        else if (!is_implied_product(p))
            break;
        else if (op == '/')
            return parser_fail(p, sign, "it is unclear how far this division reaches; add brackets or *");
        const value *y = parse_unary(p);
        x = y ? multiply(p, sign, x, op, y) : NULL;
    }
    return x;
}

/* The terms that the dots stand for in "a1 + ... + a5". p->at is at the dots. */
static const value *parse_dots(parser *p) {
    const token *dots = p->at++, *before = dots - 2, *after = dots + 2;
    int from = 0, to = 0;
    const int stem =
        before->kind == TOKEN_NAME && is_sign(dots - 1, "+") ? name_stem(&from, before->text) : 0;
    if (!stem || after >= p->end || !is_sign(p->at, "+") || name_stem(&to, after->text) != stem ||
        strncmp(before->text, after->text, (size_t)stem) != 0 || to <= from ||
        !is_sign_of(before - 1, "+ ( =") || (after + 1 < p->end && !is_sign_of(after + 1, "+ -")))
        return unexpected(p, dots);
    const value *sum = value_of_integer(pool_of(p), 0);
    for (int k = from + 1; sum && k < to; k++) {
        const char *name = pool_text(pool_of(p), "%.*s%d", stem, before->text, k);
        const variable *v = scope_find(p->context->scope, p->context->part, name);
        const value *x = formula_number(
            p->context, v ? parser_variable(p, dots, v) : parser_fail(p, dots, "%s is never given", name),
            dots);
        sum = x ? parser_checked(p, dots, value_combine(pool_of(p), sum, '+', x), 1) : NULL;
    }
    return sum;
}

const value *parser_formula(parser *p) {
    const token *first = p->at;
    const value *x = parse_term(p);
    for (const token *sign; x && (sign = p->at) < p->end && is_sign_of(sign, "+ -");) {
        if (p->spaces_part && sign->spaced && !sign[1].spaced)
            break;
        p->at++;
        const value *y = p->at < p->end && is_sign(p->at, "...") ? parse_dots(p) : parse_term(p);
        if (!y || !as_numbers(&x, &y, p, sign))
            return NULL;
        x = parser_checked(p, sign, value_combine(pool_of(p), x, *sign->text, y), 1);
    }
    bool is_plain = x && x->kind == VALUE_NUMBER && !x->part[0] && p->at[-1].line == first->line,
         decimal_comma = false;
    for (const token *t = first; is_plain && t < p->at; t++) {
        is_plain = t->kind != TOKEN_NAME || (is_word_of(t, IMAGINARY_UNITS) &&
                                             !scope_find(p->context->scope, p->context->part, t->text));
        decimal_comma |= t->has_decimal_comma;
    }
    value *written = is_plain ? parser_literal(p, first->raw, p->at[-1].raw_end, decimal_comma) : NULL;
    if (written)
        written->is_integer = x->is_integer && drops_remainders(p);
    return written ? written : x;
}

const value *parser_exact_formula(parser *p) {
    dialect *d = &p->context->scope->dialect;
    const division_rule around = d->division;
    d->division = around == DIVISION_WHOLE ? DIVISION_DOUBTFUL : around;
    const value *x = parser_formula(p);
    d->division = around;
    return x;
}

const value *parser_whole(const parser *outer, token_range r) {
    parser p = *outer;
    p.at = r.first;
    p.end = r.end;
    p.spaces_part = false;
    const value *x = parser_formula(&p);
    return !x || p.at == p.end ? x : unexpected(&p, p.at);
}

/* Without brackets, numbers that only spaces part are a list, and a formula with names is one number. */
const value *formula_evaluate(formula_context *c, token_range r) {
    const parser p = {c};
    bool is_formula = false;
    c->waits = false;
    for (const token *t = r.first; t < r.end; t = token_after(t))
        is_formula |= (t->kind == TOKEN_NAME && !is_word_of(t, IMAGINARY_UNITS)) ||
                      (t->span && !t->spaced && t > r.first) ||
                      (is_sign(t, "(") && tokens_find(token_inside(t), ",") == t + t->span &&
                       token_inside(t).end[-1].kind != TOKEN_NUMBER);
    if (is_formula && tokens_find(r, ", ; & |") == r.end)
        return parser_whole(&p, r);
    const value *list = parser_list(&p, r, NULL);
    return list && list->count == 1 ? list->items[0] : list;
}
