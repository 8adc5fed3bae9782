/* The evaluator. It knows arithmetic, lists, earlier entries and a few functions, and runs no code. */
#pragma once

#include "clients/reader/scope.h"

typedef struct {
    scope *scope;
    int part;
    bool is_typed;   /* a declaration of C or Fortran, where 1/2 is 0 */
    bool is_complex; /* of that, so that {x, y} is one number */
    bool is_late;    /* it stands before what it needs, so "all entries so far" means nothing */
    bool waits;      /* out: it failed for want of a name that the file gives later */
    fault *why;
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
    int depth;
} parser;

/* Sets the fault, and gives NULL. */
const value *parser_fail(const parser *p, const token *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* One formula that fills the range. */
const value *parser_whole(const parser *p, token_range r);

/* One formula from p->at on, as far as it goes. */
const value *parser_formula(parser *p);

/* The items of a list. `open` is its bracket, or NULL. */
const value *parser_list(const parser *p, token_range r, const token *open);

/* A name that is no variable: a constant, a function with its arguments, or a type before a list. */
const value *parser_call(parser *p);

/* Takes a computed number from the work that is left, and refuses one that is not finite and modest. */
const value *parser_checked(const parser *p, const token *at, const value *x, int cost);

const value *parser_power(const parser *p, const token *at, const value *x, const value *y);

/* A number in a string, as in mpf("0.5"). */
const value *parser_string(const parser *p, const token *t);
