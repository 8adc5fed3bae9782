/* The evaluator. It knows arithmetic, lists, earlier entries and a few functions, and runs no code. */
#pragma once

#include "lib/reader/scope.h"

typedef struct {
    scope *scope;
    int part;
    bool is_typed;   /* a declaration of C or Fortran, where 1/2 is 0 */
    bool is_complex; /* of that, so that {x, y} is one number */
    bool is_late;    /* it stands before what it needs, so "all entries so far" means nothing */
    bool waits;      /* out: it failed for want of a name that the file gives later */
    fault *why;
    const char *step_name; /* if not NULL, this name has the next value */
    const value *step;
} formula_context;

/* A number or a list, with or without brackets; or NULL, with the line and the cause. */
const value *formula_evaluate(formula_context *c, token_range r);

/* A tuple of two stands for a complex number where only a number can stand. */
const value *formula_number(formula_context *c, const value *x, const token *at);

/* An index, or the two ends of a slice such as 1:3, where the second is past the last entry. */
bool formula_index(int *index, formula_context *c, token_range r);
bool formula_slice(int ends[2], formula_context *c, const variable *v, const token *open, int count);

/* What follows serves the evaluator's own files. */
typedef struct {
    formula_context *context;
    const token *at, *end;
    bool spaces_part; /* "1 -2" is two numbers */
    int depth, signs; /* the brackets and the signs that are open within the formula */
    int lists;        /* that the formula stands in */
} parser;

/* Far beyond any table, and far within the stack. */
enum { MAX_DEPTH = 60, MAX_SIGNS = 30 };

static inline value_pool *pool_of(const parser *p) {
    return &p->context->scope->pool;
}

/* Sets the fault, and gives NULL. */
const value *parser_fail(const parser *p, const token *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* One formula that fills the range. */
const value *parser_whole(const parser *p, token_range r);

/* One formula from p->at on, as far as it goes. */
const value *parser_formula(parser *p);

/* The same where 1/2 is a half, whatever the language of the text around it. */
const value *parser_exact_formula(parser *p);

/* The items of a list. `open` is its bracket, or NULL. */
const value *parser_list(const parser *p, token_range r, const token *open);

/* A name that is no variable: a constant, a function with its arguments, or a type before a list. */
const value *parser_call(parser *p);

/* Takes a computed number from the work that is left, and refuses one that is not finite and modest. */
const value *parser_checked(const parser *p, const token *at, const value *x, int cost);

const value *parser_power(const parser *p, const token *at, const value *x, const value *y);

/* The number, or the name with any index or arguments, at p->at. */
const value *parser_number(parser *p);
const value *parser_name(parser *p);

/* The whole value of the variable that `name` stands for. */
const value *parser_variable(const parser *p, const token *name, const variable *v);

/* The number that fills the text, with its digits as they stand; or NULL. */
value *parser_literal(const parser *p, const char *text, const char *end, bool decimal_comma);

/* A number in a string, as in mpf("0.5"). */
const value *parser_string(const parser *p, const token *t);

/* A whole number that ceases to be one to C and Fortran, as by a cast. Anything else stays. */
const value *formula_as_real(scope *s, const value *x);
