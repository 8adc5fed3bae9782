/* The functions, conversions and constants that formulas may use. */
#include <ctype.h>
#include <stdlib.h>

#include "lib/reader/formula.h"

enum { MAX_ARGUMENTS = 4, FUNCTION_COST = 25 };

typedef struct {
    const parser *p;
    value_pool *pool;
    const token *name, *open;
    token_range argument[MAX_ARGUMENTS];
    int count; /* of those that are no types or keywords */
} call;

static const value *number_at(const call *c, int k) {
    return formula_number(c->p->context, parser_whole(c->p, c->argument[k]), c->name);
}

static const value *checked(const call *c, const value *x) {
    return parser_checked(c->p, c->name, x, FUNCTION_COST);
}

static const value *apply(const call *c, void (*function)(acb_t, const acb_t, slong)) {
    const value *x = number_at(c, 0);
    value *v = x ? value_new(c->pool, x, NULL) : NULL;
    if (v)
        function(&v->z, &x->z, c->pool->precision);
    return v ? checked(c, v) : NULL;
}

static void conjugate(acb_t y, const acb_t x, slong precision) {
    acb_conj(y, x);
}

static void imaginary_part(acb_t y, const acb_t x, slong precision) {
    acb_set_arb(y, acb_imagref(x));
}

/* An odd root of a real number is real. */
static const value *take_root(const call *c, const value *x, const value *degree) {
    int n;
    if (!x || !degree)
        return NULL;
    const bool negative =
        value_is_whole(&n, degree) && n % 2 && value_is_real(x) && creal(value_double(x)) < 0;
    const value *exponent = checked(c, value_combine(c->pool, value_of_integer(c->pool, 1), '/', degree));
    if (!exponent)
        return NULL;
    const value *root = parser_power(c->p, c->name, negative ? value_negate(c->pool, x) : x, exponent);
    return root && negative ? value_negate(c->pool, root) : root;
}

static const value *call_cbrt(const call *c) {
    return take_root(c, number_at(c, 0), value_of_integer(c->pool, 3));
}

static const value *call_root(const call *c) {
    const value *x = number_at(c, 0);
    return x ? take_root(c, x, number_at(c, 1)) : NULL;
}

static const value *call_power(const call *c) {
    const value *x = number_at(c, 0);
    return x ? parser_power(c->p, c->name, x, number_at(c, 1)) : NULL;
}

static const value *converted(const call *c, const value *x) {
    return formula_as_real(c->p->context->scope, x);
}

static const value *call_conversion(const call *c) {
    return converted(c, parser_whole(c->p, c->argument[0]));
}

static const value *call_real(const call *c) {
    const value *x = call_conversion(c);
    if (!x || x->kind != VALUE_NUMBER || value_is_real(x))
        return x;
    value *v = value_new(c->pool, x, NULL);
    acb_set_arb(&v->z, acb_realref(&x->z));
    return v;
}

static const value *call_fraction(const call *c) {
    const value *x = number_at(c, 0);
    if (c->count == 1)
        return converted(c, x);
    const value *y = x ? number_at(c, 1) : NULL;
    return converted(c, y ? checked(c, value_combine(c->pool, x, '/', y)) : NULL);
}

static const value *call_complex(const call *c) {
    const value *x = number_at(c, 0), *y = x && c->count > 1 ? number_at(c, 1) : NULL;
    if (c->count == 1 || !y)
        return c->count == 1 ? converted(c, x) : NULL;
    return value_is_real(x) && value_is_real(y)
               ? value_complex(c->pool, x, y)
               : parser_fail(c->p, c->name, "the parts of a complex number must be real");
}

/* The list that is named, or a slice of it. */
static const value *listed(const call *c, int ends[2]) {
    formula_context *context = c->p->context;
    const token_range r = c->argument[0];
    const variable *v =
        r.first->kind == TOKEN_NAME ? scope_find(context->scope, context->part, r.first->text) : NULL;
    const bool is_slice = v && r.first[1].span && token_after(r.first + 1) == r.end &&
                          tokens_find(token_inside(r.first + 1), ":") < r.end - 1;
    const bool in_entries =
        v && !v->problem && v->highest >= 0 && !context->is_late && (is_slice || r.first + 1 == r.end);
    const token_range subject = {r.first, is_slice ? r.first + 1 : r.end};
    const value *list =
        in_entries ? variable_list(context->scope, v, context->why) : parser_whole(c->p, subject);
    if (!list || list->kind != VALUE_LIST || list->is_matrix)
        return list ? parser_fail(c->p, c->name, "%s needs a list", c->name->text) : NULL;
    ends[0] = 0;
    ends[1] = list->count;
    if (!is_slice)
        return list;
    if (!formula_slice(ends, context, v, r.first + 1, list->count))
        return NULL;
    const int base = is_sign(r.first + 2, ":") && is_sign(r.first + 1, "[")
                         ? 0
                         : variable_base(context->scope, v, *r.first[1].text);
    ends[0] -= base;
    ends[1] -= base;
    return ends[1] <= list->count && (!in_entries || v->lowest == base)
               ? list
               : parser_fail(c->p, c->name, "%s has no such entries at this point", v->name);
}

static const value *call_sum(const call *c) {
    int ends[2] = {0};
    const value *list = listed(c, ends), *sum = list ? value_of_integer(c->pool, 0) : NULL;
    for (int i = ends[0]; sum && i < ends[1]; i++) {
        const value *x = formula_number(c->p->context, list->items[i], c->name);
        sum = x ? parser_checked(c->p, c->name, value_combine(c->pool, sum, '+', x), 1) : NULL;
    }
    return sum;
}

static const value *call_length(const call *c) {
    const value *list = parser_whole(c->p, c->argument[0]);
    if (!list || list->kind != VALUE_LIST || list->is_matrix)
        return list ? parser_fail(c->p, c->name, "%s needs a list", c->name->text) : NULL;
    value *length = value_of_integer(c->pool, list->count);
    length->is_integer = true;
    return length;
}

/* As zeros(4), zeros(1, 4) or zeros(T, 4). A size that is not understood is left open. */
static const value *call_blank(const call *c) {
    value *blank = value_new(c->pool, NULL, NULL);
    blank->kind = VALUE_BLANK;
    blank->is_zeroed = strcasestr(c->name->text, "zeros") || is_word_of(c->name, "calloc make");
    for (int k = 0, size; k < c->count && blank->is_zeroed; k++) {
        const value *x = parser_whole(c->p, c->argument[k]);
        if (x && value_is_whole(&size, x) && size <= MAX_ENTRIES)
            blank->count = max_int(blank->count, size);
    }
    return blank;
}

static const value *call_container(const call *c) {
    const value *x = parser_whole(c->p, c->argument[0]);
    return x && x->kind == VALUE_NUMBER ? call_blank(c) : x;
}

static const value *call_list(const call *c) {
    const value *list = parser_list(c->p, token_inside(c->open), NULL);
    return list && list->count == 1 && list->items[0]->kind == VALUE_LIST ? list->items[0] : list;
}

static const struct function {
    const char *names;
    int least, most;
    const value *(*evaluate)(const call *);
    void (*of_ball)(acb_t, const acb_t, slong);
} FUNCTIONS[] = {
    {"sqrt dsqrt qsqrt csqrt sqrtf sqrtl sqrtq SUNRsqrt PetscSqrtReal", 1, 1, NULL, acb_sqrt},
    {"exp dexp cexp expl", 1, 1, NULL, acb_exp},
    {"sin dsin sinl", 1, 1, NULL, acb_sin},
    {"cos dcos cosl", 1, 1, NULL, acb_cos},
    {"tan dtan tanl", 1, 1, NULL, acb_tan},
    {"inv", 1, 1, NULL, acb_inv},
    {"conj conjg dconjg conjugate", 1, 1, NULL, conjugate},
    {"imag aimag dimag cimag", 1, 1, NULL, imaginary_part},
    {"cbrt cbrtf cbrtl cbrtq", 1, 1, call_cbrt},
    {"root nthroot", 2, 2, call_root},
    {"pow powf powl powq power SUNRpowerR SUNRpowerI PetscPowReal", 2, 2, call_power},
    {"real creal dble", 1, 2, call_real},
    {"vpa mp", 1, 2, call_conversion},
    {"convert parse oftype big mpf mpmathify sym Decimal Number Dec str2num str2double single f32 f64 "
     "from_f64 num! dec! lit! flt! f!",
     1, 1, call_conversion},
    {"Fraction Rational mpq", 1, 2, call_fraction},
    {"complex cmplx dcmplx cmplxl cmplxf ComplexF64 complex128 mpc", 1, 3, call_complex},
    {"sum fsum", 1, 1, call_sum},
    {"len length size numel", 1, 1, call_length},
    {"zeros empty malloc calloc make", 0, MAX_ARGUMENTS, call_blank},
    {"array asarray vector VectorXd tensor collect matrix vec vec! valarray", 0, 1, call_container},
    {"list tuple Seq SVector MVector SA c arrayOf listOf doubleArrayOf floatArrayOf", 0, MAX_ARGUMENTS,
     call_list}};

static const struct function CONVERSION = {"", 1, 1, call_conversion};

/* Names of types and macros, such as T, Float64, SUN_RCONST and static_cast. */
static bool names_conversion(const char *name) {
    static const char *const marks[] = {"const",   "real",   "float", "double",
                                        "literal", "scalar", "cast",  "prec"};
    for (int k = 0; k < COUNT_OF(marks); k++)
        if (strcasestr(name, marks[k]))
            return true;
    return isupper((unsigned char)name[*name == '_']) &&
           is_one_of(name + (*name == '_'), "T T1 T2 R F S FT RT TT DP WP FP DBL FLT LIT NUM QUAD VAL Value");
}

static const struct function *find_function(const token *t) {
    const char *name = token_last_name(t) + (*t->text == '@');
    for (int k = 0; k < COUNT_OF(FUNCTIONS); k++)
        if (is_one_of(name, FUNCTIONS[k].names) && strcmp(name, "C") != 0)
            return &FUNCTIONS[k];
    return names_conversion(name) || !strcmp(name, "C") ? &CONVERSION : NULL;
}

/* A type, or a keyword such as dtype=float. A name that the file gives a value may be a type's too. */
static bool is_setting(const call *c, token_range r, bool is_first) {
    if (r.first + 1 < r.end && is_sign(r.first + 1, "="))
        return is_word_of(r.first, "dtype kind precision prec dps device");
    const token *rest =
        r.first + 1 < r.end && is_sign(r.first + 1, "{") ? token_after(r.first + 1) : r.first + 1;
    if (r.first->kind != TOKEN_NAME || rest != r.end)
        return false;
    if (is_first && is_word_of(c->name, "convert parse oftype"))
        return true;
    return !scope_find(c->p->context->scope, c->p->context->part, r.first->text) &&
           (names_conversion(r.first->text) || is_word_of(r.first, "dp wp qp undef complex"));
}

static const value *call_function(const parser *p, const struct function *f, const token *name,
                                  const token *open) {
    call c = {p, &p->context->scope->pool, name, open};
    for (token_range rest = token_inside(open); rest.first < rest.end && f->evaluate != call_list;) {
        const token_range r = {rest.first, tokens_find(rest, ",")};
        if (!is_setting(&c, r, r.first == open + 1)) {
            if (c.count < MAX_ARGUMENTS)
                c.argument[c.count] = r;
            c.count++;
        }
        rest.first = r.end + 1;
    }
    if (f->evaluate == call_container && c.count > 2 && open == name + 1)
        return call_list(&c);
    if (c.count < f->least || c.count > f->most)
        return parser_fail(p, name, "%s is not understood with these arguments", name->text);
    if (f->of_ball)
        return apply(&c, f->of_ball);
    return !c.count && f->evaluate == call_container ? call_blank(&c) : f->evaluate(&c);
}

static const value *constant_of(const parser *p, const token *t) {
    static const char *const names[][2] = {{"zero", "0"}, {"half", "0.5"}, {"one", "1"},
                                           {"two", "2"},  {"three", "3"},  {"four", "4"}};
    value_pool *pool = &p->context->scope->pool;
    for (int k = 0; k < COUNT_OF(names); k++)
        if (is_word_of(t, names[k][0]))
            return value_of_parts(pool, names[k][1], "0");
    if (is_word_of(t, "i j im _Complex_I"))
        return value_of_parts(pool, "0", "1");
    if (!is_one_of(token_last_name(t), "pi M_PI"))
        return NULL;
    value *pi = value_new(pool, NULL, NULL);
    acb_const_pi(&pi->z, pool->precision);
    return pi;
}

/* Past the parameters of a type, as in array<double, 3> or SVector{3}. */
static const token *skip_parameters(const parser *p, const token *t) {
    if (t < p->end && is_sign(t, "{") && t->span && token_after(t) < p->end &&
        is_sign_of(token_after(t), "( ["))
        return token_after(t);
    for (const token *at = t, *last = t + 40; is_sign(t, "<") && at < p->end && at < last; at++)
        if (is_sign(at, ">") && at[1].span)
            return at + 1;
    return t;
}

const value *parser_call(parser *p) {
    /* C# may leave out the type, as in new[] {0.5, 0.5}. */
    if (is_word_of(p->at, "new") && p->at + 3 < p->end && p->at[1].span == 1 && is_sign(p->at + 3, "{")) {
        const token *brace = p->at + 3;
        p->at = token_after(brace);
        return parser_list(p, token_inside(brace), brace);
    }
    const token *name = p->at + (is_word_of(p->at, "new") && p->at + 1 < p->end),
                *open = skip_parameters(p, name + 1);
    const struct function *f = find_function(name);
    const value *constant = f ? NULL : constant_of(p, name);
    const bool follows = open < p->end && (open->span || open->kind == TOKEN_STRING);
    p->at = name + 1;
    if (constant && follows && open->span == 2 && is_word_of(name, "zero one") && !open->spaced)
        p->at = token_after(open);
    if (constant)
        return constant;
    if (*name->text == '@' && f && f->evaluate == call_conversion && open->spaced)
        return parser_formula(p);
    if (!follows || !f)
        return parser_fail(
            p, name,
            follows && open->span
                ? "the reader knows no function or list \"%.40s\", and runs no code; write the numbers out"
                : "\"%.40s\" is not a number, and the file gives it no value",
            name->text);
    p->at = token_after(open);
    if (open->kind == TOKEN_STRING)
        return f->evaluate == call_conversion ? parser_string(p, open)
                                              : parser_fail(p, name, "%s takes no text", name->text);
    if (is_sign(open, "("))
        return call_function(p, f, name, open);
    if (f->evaluate == call_complex && is_sign(open, "{"))
        return call_function(p, f, name, open);
    if (is_word_of(name - 1, "new") && is_sign(open, "[")) {
        open = p->at < p->end && is_sign(p->at, "{") ? p->at : NULL;
        if (!open)
            return call_blank(&(call){p, &p->context->scope->pool, name});
        p->at = token_after(open);
    }
    const bool is_type = f->evaluate == call_conversion || f->evaluate == call_real ||
                         f->evaluate == call_complex || f->evaluate == call_container ||
                         f->evaluate == call_list || f->evaluate == call_fraction;
    return is_type && open->span ? parser_list(p, token_inside(open), open)
                                 : parser_fail(p, name, "%s needs round brackets", name->text);
}
