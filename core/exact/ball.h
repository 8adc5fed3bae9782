/* Ball arithmetic with Arb: tapes and tables at any precision.
 *
 * Arb ends the process when memory runs out, so callers cap the precision. A thread that has used anything
 * in this folder calls ball_thread_done before it ends. */
#pragma once

#include <stdio.h>

#include <mpfr.h>
#if __has_include(<flint/arb.h>)
#include <flint/acb.h>
#include <flint/arb_mat.h>
#else
#include <acb.h>
#include <arb_mat.h>
#endif

#include "core/scheme/table.h"
#include "core/tape/program.h"

void ball_thread_done(void);

/* Bits for so many decimal digits, with room for the cancellation in the conditions. */
slong ball_precision(int digits);

/* Runs a program of multiply-adds. A constant that is no ratio of integers stands for its shortest decimal,
 * as a user would have typed it. */
void ball_run(arb_ptr outputs, const program *p, arb_srcptr inputs, slong precision);

double ball_value(const arb_t x);

/* Not below |x|, for any x in the ball. */
double ball_upper_bound(const arb_t x);

void ball_of_part(arb_t x, const char *text, slong precision);

/* The midpoint without trailing zeros. The caller frees it with flint_free. */
char *ball_text(const arb_t x, int digits);

static inline int table_balls(const table *t) {
    return 2 * scheme_numbers(&t->values);
}

/* The real and imaginary parts of all numbers, in turn. The caller clears that many balls. */
arb_ptr balls_of_table(const table *t, slong precision);

/* Appends a flow, rounded to so many significant digits. */
bool table_append_balls(table *t, int op, const arb_t re, const arb_t im, int digits);
bool table_set_gradient_balls(table *t, const arb_t re, const arb_t im, int digits);

/* Each initializes its result; false when memory runs out. table_round gives decimals of at most `digits`
 * digits. table_normalize drops zero flows and merges neighbours, and keeps all other text as it is. */
bool table_round(table *t, const table *from, int digits);
bool table_normalize(table *t, const table *from);
