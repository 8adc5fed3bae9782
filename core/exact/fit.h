/* Whether a change within a table's uncertainty (table.h) satisfies some conditions. To first order, that is
 * a least-squares problem with the exact residuals and their Jacobian. */
#pragma once

#include "core/exact/ball.h"

typedef struct {
    int numbers, rows; /* complex; `rows` may grow up to the room that fit_init made */
    int room;
    arb_ptr balls;            /* re and im of each row's residual */
    double complex *jacobian; /* by rows */
    /* From fit_prepare. The residuals are scaled by 2^-exponent, since they may be far below any double. */
    double complex *residual;
    slong exponent;
    bool exact;
    /* Room for the least squares. */
    bool by_rows;
    double *matrix, *factor, *rhs, *solution, *row, *even, *allowed;
    double complex *change;
    arena memory;
} fit;

/* False when memory runs out; fit_clear is safe either way. `by_rows` suits far more numbers than rows. */
bool fit_init(fit *m, int numbers, int room, bool by_rows);
void fit_clear(fit *m);

/* Once the balls and the Jacobian of all rows are there. */
void fit_prepare(fit *m);

bool fit_holds(const fit *m, const double *uncertainty);

/* The decimal places to which an exact solution agrees with the table, at most `given`. */
int fit_digits(const fit *m, int given);

/* From row `first` on, the first that the uncertainty cannot explain, or else the nearest to that. */
int fit_worst_row(const fit *m, int first, const double *uncertainty);

static inline double complex fit_residual(const fit *m, int row) {
    return make_complex(ball_value(m->balls + 2 * row), ball_value(m->balls + 2 * row + 1));
}
