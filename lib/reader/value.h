/* The numbers and lists that formulas stand for. Numbers are balls, and remember how they were written. */
#pragma once

#include "core/exact/ball.h"
#include "core/support/fault.h"
#include "lib/base/json.h"

/* A value never changes once it has been handed on. */
typedef struct value {
    enum {
        VALUE_NUMBER,
        VALUE_LIST,
        VALUE_BLANK /* a list to be filled, of `count` entries if that is known */
    } kind;
    acb_struct z;
    const char *part[2]; /* as it was written, or NULL if it was computed */
    const char *source;  /* the longest rounded number that went into it, or NULL if it is exact */
    bool is_integer;     /* to C and Fortran */
    bool is_fortran;     /* written as only Fortran does */
    bool is_letter;      /* the number of an operator, written as "A" or "kick" */
    const struct value **items;
    int count;
    int width;        /* of its rows, if they are all alike; else 0 */
    char bracket;     /* ( for a tuple, else [ */
    bool is_matrix;   /* semicolons part its rows */
    bool is_laid_out; /* its lines look like rows */
    bool is_zeroed;   /* of a blank */
    struct value *next;
} value;

/* Owns values. It begins zeroed but for its precision. */
typedef struct {
    slong precision;
    value *values;
    arena memory;
} value_pool;

/* For numbers that are written with at most so many digits. */
void pool_init(value_pool *p, int digits);
void pool_clear(value_pool *p);

/* A copy that lasts as long as the pool. */
char *pool_text(value_pool *p, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Zero, to be set by the caller: computed from x and y, either of which may be NULL. */
value *value_new(value_pool *p, const value *x, const value *y);

/* Copies the parts, which are valid (table.h). */
value *value_of_parts(value_pool *p, const char *re, const char *im);
value *value_of_integer(value_pool *p, long n);

/* Copies the array. */
value *value_of_items(value_pool *p, const value *const *items, int count);

/* `op` is one of + - * /. */
value *value_combine(value_pool *p, const value *x, char op, const value *y);

/* These two keep the digits as they were written. */
const value *value_negate(value_pool *p, const value *x);
const value *value_complex(value_pool *p, const value *re, const value *im);

double complex value_double(const value *x);
bool value_is_real(const value *x);

/* Whether it is a whole number of modest size; if so, sets *n. */
bool value_is_whole(int *n, const value *x);

bool values_are_equal(const value *x, const value *y);

/* How a table's computed numbers are written: exact ones as fractions where they are rational, and the others
 * with two digits more than the longest rounded number, or `least` if that is more. */
typedef struct {
    int digits;         /* or 0 if no number was rounded */
    double uncertainty; /* of the rounded numbers (table.h) */
    bool has_computed;
    bool is_decimal; /* no fraction is made */
} value_style;

value_style value_style_of(const value *const *numbers, int count, int least);

/* As a coefficient of the JSON form, and back; the latter gives NULL if it is none. */
json_t *value_json(const value_pool *p, const value *x, const value_style *style);
const value *value_of_json(value_pool *p, const json_t *coefficient);
