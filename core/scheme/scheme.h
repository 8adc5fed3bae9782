/* A splitting scheme: flow i advances operator pattern[i] by x[i]·h. Flow 0 acts first.
 * A flow of B may have a gradient, and is then exp(x h B + g h³ [B,[A,B]]). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/support/numbers.h"

enum {
    MAX_OPERATORS = 6, /* they are A to F, since G is the gradient */
    MAX_COLUMNS = 3,   /* a table of more operators is a sequence of flows, and has no columns a, b, c */
    MAX_ORDER = 10,
    MAX_FLOWS = 800,       /* a nesting has hundreds: a scheme of 21 stages within one of 17 has 773 */
    MAX_CLASS_FLOWS = 256, /* no class within the solver's limits has use for more */
};
#define OPERATOR_LETTERS "ABCDEF"

/* Initializes an array that has an item for each. */
#define FOR_EACH_OPERATOR(value)                                                                             \
    { [0 ... MAX_OPERATORS - 1] = (value) }

/* The LEM takes the words of two degrees more, of which there are up to 210,000 at these orders. */
static inline int highest_order_of(int operators) {
    static const int highest[MAX_OPERATORS + 1] = {MAX_ORDER, MAX_ORDER, MAX_ORDER, MAX_ORDER, 8, 6, 6};
    return highest[operators];
}

/* Computed coefficients below this are zero. It is far above the polish's error, and far below any
 * coefficient of a regular solution. */
#define ZERO_COEFFICIENT 1e-10

typedef struct {
    int operators, flows;
    char pattern[MAX_FLOWS + 1];
    bool has_gradients; /* else g is not kept up */
    double complex x[MAX_FLOWS], g[MAX_FLOWS];
} scheme;

static inline double complex scheme_gradient(const scheme *s, int flow) {
    return s->has_gradients ? s->g[flow] : 0;
}

/* A scheme's *numbers* are its coefficients, followed by a gradient for each flow if it has any. */
static inline int scheme_numbers(const scheme *s) {
    return s->flows * (1 + s->has_gradients);
}

static inline double complex scheme_number(const scheme *s, int i) {
    return i < s->flows ? s->x[i] : s->g[i - s->flows];
}

static inline int scheme_operator(const scheme *s, int flow) {
    return s->pattern[flow] - 'A';
}

/* The flows of a scheme, or of a table that is too long for one. */
typedef struct {
    int operators, flows;
    const char *pattern;
    const double complex *x, *g; /* g may be NULL */
} flow_view;

static inline flow_view scheme_view(const scheme *s) {
    return (flow_view){s->operators, s->flows, s->pattern, s->x, s->has_gradients ? s->g : NULL};
}

static inline double complex view_gradient(const flow_view *s, int flow) {
    return s->g ? s->g[flow] : 0;
}

bool view_is_complex(const flow_view *s);

void scheme_init(scheme *s, int operators);

/* Copies only the flows that there are. A whole scheme takes seven pages of memory. */
void scheme_copy(scheme *to, const scheme *from);

/* False when the scheme is full. */
bool scheme_append(scheme *s, int op, double complex x);

void scheme_set_gradient(scheme *s, int flow, double complex g);

/* How many flows have a gradient. */
int scheme_gradient_count(const scheme *s);

/* Sets parts of size at most `zero` to 0, drops zero flows, and merges neighbours of one operator. */
void scheme_normalize(scheme *s, double zero);

/* A and B change places, in a scheme of two operators. */
void scheme_exchange(scheme *s);

/* Reverses the flows, which gives the adjoint. */
void scheme_reverse(scheme *s);
void scheme_conjugate(scheme *s);
bool scheme_is_complex(const scheme *s);

/* The largest difference between the coefficients of s and those of t, reversed or conjugated as asked.
 * Infinite when the patterns differ. */
double scheme_difference(const scheme *s, const scheme *t, bool reversed, bool conjugated);

enum { FORM_REVERSED = 1, FORM_CONJUGATED = 2 };

/* The form of t that is closest to s. */
int scheme_form(const scheme *s, const scheme *t);

/* How many operators a pattern is for: up to its last letter in the alphabet, and at least two. */
int pattern_operators(const char *pattern);

/* A stage is A, B, C, ... in turn. Writes each flow's stage, unless `stage` is NULL; returns their number. */
int pattern_stages(int *stage, const char *pattern);

/* Whether `part` arises from `pattern` by dropping flows. */
bool pattern_contains(const char *pattern, const char *part);

/* Whether reading the pattern backwards just renames the operators; if so, operator k becomes renamed[k]. */
bool pattern_mirror(int renamed[MAX_OPERATORS], const char *pattern);
