/* Linear systems with a sparse matrix whose rows can be ordered into a narrow band. */
#pragma once

#include "lib/models/matrix.h"

typedef struct {
    int *place; /* of each row in the band */
    int width;  /* on each side of the diagonal */
} band_order;

/* The narrower of the given order and one by breadth-first search, which also unfolds a periodic grid
 * (Cuthill and McKee, Proc. 24th ACM National Conference, 1969). */
band_order band_order_of(const matrix *m, arena *memory);

/* How many numbers the factors have. Pivoting widens one side. */
static inline double band_entries(const band_order *order, int size) {
    return (3.0 * order->width + 1) * size;
}

typedef struct band_factors band_factors;

/* The factors of diagonal + factor m, which refer to the order; or NULL if that is singular. free() releases
 * them. */
band_factors *band_factor(const matrix *m, const band_order *order, double complex diagonal,
                          double complex factor);

void band_solve(double complex *x, band_factors *factors, const double complex *b);
