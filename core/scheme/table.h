/* A scheme with its coefficients as text, which keeps digits that a double cannot. */
#pragma once

#include "core/scheme/scheme.h"
#include "core/support/arena.h"

enum { MAX_DIGITS = 1000, DOUBLE_TEXT_SIZE = 32 };

/* A number of at most so many digits was chosen, not rounded. */
enum { SHORT_DIGITS = 3 };

/* Each part is a decimal number or a fraction of two, such as "-1.5e-3" or "7/24". */
typedef struct {
    scheme values;
    const char *part[MAX_FLOWS][2];          /* re and im */
    const char *gradient_part[MAX_FLOWS][2]; /* the same */
    double rounding; /* if the parts were computed from rounded numbers, their uncertainty */
    arena memory;
} table;

/* Re and im of each of the scheme's numbers, in turn. */
static inline const char *table_part(const table *t, int i) {
    const int flow = i / 2;
    return flow < t->values.flows ? t->part[flow][i % 2] : t->gradient_part[flow - t->values.flows][i % 2];
}

void table_init(table *t, int operators);
void table_clear(table *t);

/* `to` takes over the other's memory. Only the flows that there are get copied. */
void table_move(table *to, const table *from);

/* Copies the text. False when the table is full or memory runs out. */
bool table_append(table *t, int op, const char *re, const char *im);

/* Gives the last flow a gradient. False when memory runs out. */
bool table_set_gradient(table *t, const char *re, const char *im);

/* Appends a flow of another table, with its gradient. */
bool table_append_flow(table *t, const table *from, int flow);

/* Each initializes its result. False when memory runs out. */
bool table_of_scheme(table *t, const scheme *s);
bool table_copy(table *t, const table *from);

/* Turns the table into its adjoint. */
void table_reverse(table *t);

/* False when memory runs out. Negating a processor gives that of the adjoint kernel. */
bool table_conjugate(table *t);
bool table_negate(table *t);

/* The shortest decimal that reads back as x. */
void double_text(char text[DOUBLE_TEXT_SIZE], double x);

/* Whether the text is a part as described above, with a finite value. */
bool part_is_valid(const char *text);
double part_value(const char *text);

/* Significant digits as written; 0 for a fraction or an integer, which are exact. */
int part_digits(const char *text);

/* The most significant digits of any part. */
int table_digits(const table *t);

/* How far each number may be from the number that it was rounded from: a unit of its last place. Short
 * entries among long ones, such as 0.5, count as long; a table of short entries only counts as exact. No
 * coefficient is trusted beyond TRUSTED_DIGITS. `uncertainty` may be NULL. Returns the largest of the
 * coefficients'. */
double table_uncertainty(double *uncertainty, const table *t);

/* The same for a table of any length. */
typedef struct {
    int flows;
    const char *const (*parts)[2], *const (*gradients)[2]; /* the latter may be NULL */
    double rounding;
} part_list;

static inline part_list table_parts(const table *t) {
    return (part_list){t->values.flows, t->part, t->values.has_gradients ? t->gradient_part : NULL,
                       t->rounding};
}

int parts_digits(const part_list *list);
double parts_uncertainty(double *uncertainty, const part_list *list);

/* Tables are printed with more digits than their solver reached: some published ones with 12 to 18
 * hold their order to 11 only. */
enum { TRUSTED_DIGITS = 11 };
