#include "lib/models/band.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/models/lapack.h"

/* The neighbours of row i are those from first[i] up to first[i + 1]. */
typedef struct {
    int size;
    int *first, *neighbours;
} graph;

struct band_factors {
    const band_order *order;
    int size, rows;
    lapack_int *pivots;
    double complex *work;
    double complex entries[]; /* as LAPACK's zgbtrf has them, but with the reciprocals of the diagonal */
};

static graph graph_of(const matrix *m, arena *memory) {
    graph g = {m->size, must_have(ARENA_NEW(memory, int, m->size + 2)),
               must_have(ARENA_NEW(memory, int, 2 * (size_t)m->count + 1))};
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        g.first[e->row + 2]++;
        g.first[e->column + 2]++;
    }
    for (int i = 2; i < m->size + 2; i++)
        g.first[i] += g.first[i - 1];
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        g.neighbours[g.first[e->row + 1]++] = e->column;
        g.neighbours[g.first[e->column + 1]++] = e->row;
    }
    return g;
}

/* Gives the rows that are connected to `root` the places from `count` on. Returns the new count. */
static int visit(int *row_at, int *place, const graph *g, int root, int count) {
    place[root] = count;
    row_at[count++] = root;
    for (int next = count - 1; next < count; next++)
        for (int k = g->first[row_at[next]]; k < g->first[row_at[next] + 1]; k++)
            if (place[g->neighbours[k]] < 0) {
                place[g->neighbours[k]] = count;
                row_at[count++] = g->neighbours[k];
            }
    return count;
}

/* A first search finds a row at the far end, and the second begins there. */
static void order_by_search(int *place, const matrix *m) {
    arena memory = {0};
    const graph g = graph_of(m, &memory);
    int *row_at = must_have(ARENA_NEW(&memory, int, m->size));
    memset(place, -1, sizeof *place * m->size);
    for (int row = 0, count = 0; row < m->size; row++) {
        if (place[row] >= 0)
            continue;
        const int end = visit(row_at, place, &g, row, count);
        for (int k = count; k < end; k++)
            place[row_at[k]] = -1;
        count = visit(row_at, place, &g, row_at[end - 1], count);
    }
    arena_clear(&memory);
}

band_order band_order_of(const matrix *m, arena *memory) {
    band_order order = {.place = must_have(ARENA_NEW(memory, int, m->size))};
    int given_width = 0;
    order_by_search(order.place, m);
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        order.width = max_int(order.width, abs(order.place[e->row] - order.place[e->column]));
        given_width = max_int(given_width, abs(e->row - e->column));
    }
    for (int i = 0; given_width <= order.width && i < m->size; i++)
        order.place[i] = i;
    order.width = min_int(order.width, given_width);
    return order;
}

/* The diagonal entry of column j. The entry of row i is i - j further on. */
static double complex *diagonal_of(band_factors *f, int j) {
    return f->entries + (size_t)j * f->rows + 2 * f->order->width;
}

band_factors *band_factor(const matrix *m, const band_order *order, double complex diagonal,
                          double complex factor) {
    const int n = m->size, rows = 3 * order->width + 1;
    const size_t count = (size_t)rows * n;
    band_factors *f =
        must_have(calloc(1, sizeof *f + sizeof(double complex) * (count + n) + sizeof(lapack_int) * n));
    *f = (band_factors){.order = order, .size = n, .rows = rows, .work = f->entries + count};
    f->pivots = (lapack_int *)(f->work + n);
    for (int j = 0; j < n; j++)
        *diagonal_of(f, j) = diagonal;
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        const int i = order->place[e->row], j = order->place[e->column];
        diagonal_of(f, j)[i - j] += factor * e->value;
    }
    if (LAPACKE_zgbtrf(LAPACK_COL_MAJOR, n, n, order->width, order->width, f->entries, rows, f->pivots)) {
        free(f);
        return NULL;
    }
    for (int j = 0; j < n; j++)
        *diagonal_of(f, j) = 1 / *diagonal_of(f, j);
    return f;
}

/* LAPACK's zgbtrs makes a call and a division for each row, which in a narrow band is most of the work. */
void band_solve(double complex *x, band_factors *f, const double complex *b) {
    const int n = f->size, width = f->order->width;
    double complex *y = f->work;
    for (int i = 0; i < n; i++)
        y[f->order->place[i]] = b[i];
    for (int j = 0; j < n; j++) {
        const double complex *column = diagonal_of(f, j), known = y[f->pivots[j] - 1];
        y[f->pivots[j] - 1] = y[j];
        y[j] = known;
        for (int i = 1; i <= min_int(width, n - 1 - j); i++)
            y[j + i] -= product(column[i], known);
    }
    for (int j = n - 1; j >= 0; j--) {
        const double complex *column = diagonal_of(f, j), known = product(column[0], y[j]);
        y[j] = known;
        for (int i = 1; i <= min_int(2 * width, j); i++)
            y[j - i] -= product(column[-i], known);
    }
    for (int i = 0; i < n; i++)
        x[i] = y[f->order->place[i]];
}
