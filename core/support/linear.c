#include "core/support/linear.h"

#include <string.h>

#include "core/support/numbers.h"

void row_space_init(row_space *space, int max_rows, int columns, arena *memory) {
    *space = (row_space){.columns = columns,
                         .matrix = ARENA_NEW(memory, double, max_rows *columns),
                         .diagonal = ARENA_NEW(memory, double, columns),
                         .row = ARENA_NEW(memory, int, max_rows)};
}

static double *row_at(const row_space *space, int i) {
    return space->matrix + (size_t)i * space->columns;
}

/* Reflection k is I - v vᵀ, with |v|² = 2. */
static void reflect(double *x, const row_space *space, int k) {
    const double *v = row_at(space, k) + k;
    int n = space->columns - k;
    add_multiple(x + k, -dot(v, x + k, n), v, n);
}

static void swap_rows(row_space *space, int i, int j) {
    double *a = row_at(space, i), *b = row_at(space, j);
    for (int k = 0; k < space->columns; k++) {
        double kept = a[k];
        a[k] = b[k];
        b[k] = kept;
    }
    int kept = space->row[i];
    space->row[i] = space->row[j];
    space->row[j] = kept;
}

void row_space_factor(row_space *space, int rows, double tolerance) {
    const int n = space->columns;
    space->rows = rows;
    space->rank = 0;
    for (int i = 0; i < rows; i++)
        space->row[i] = i;
    for (int k = 0; k < min_int(rows, n); k++) {
        int pivot = k;
        double longest = 0;
        for (int i = k; i < rows; i++) {
            double length = dot(row_at(space, i) + k, row_at(space, i) + k, n - k);
            if (length > longest) {
                longest = length;
                pivot = i;
            }
        }
        longest = sqrt(longest);
        if (!(longest > tolerance * (k ? fabs(space->diagonal[0]) : 1)))
            return;
        swap_rows(space, k, pivot);
        double *v = row_at(space, k) + k;
        double scale = 1 / sqrt(longest * (longest + fabs(v[0])));
        space->diagonal[k] = -copysign(longest, v[0]);
        v[0] -= space->diagonal[k];
        for (int j = 0; j < n - k; j++)
            v[j] *= scale;
        for (int i = k + 1; i < rows; i++)
            reflect(row_at(space, i), space, k);
        space->rank++;
    }
}

static void reflect_back(double *x, const row_space *space) {
    for (int k = space->rank - 1; k >= 0; k--)
        reflect(x, space, k);
}

void row_space_solve(double *x, const row_space *space, const double *b) {
    memset(x, 0, sizeof *x * space->columns);
    for (int k = 0; k < space->rank; k++)
        x[k] = (b[space->row[k]] - dot(row_at(space, k), x, k)) / space->diagonal[k];
    reflect_back(x, space);
}

void row_space_multipliers(double *y, const row_space *space, const double *g) {
    double rotated[space->columns + 1];
    memcpy(rotated, g, sizeof *g * space->columns);
    memset(y, 0, sizeof *y * space->rows);
    for (int k = 0; k < space->rank; k++)
        reflect(rotated, space, k);
    for (int k = space->rank - 1; k >= 0; k--) {
        y[space->row[k]] = rotated[k] / space->diagonal[k];
        add_multiple(rotated, -y[space->row[k]], row_at(space, k), k);
    }
}

void row_space_null_vector(double *x, const row_space *space, int k) {
    memset(x, 0, sizeof *x * space->columns);
    x[space->rank + k] = 1;
    reflect_back(x, space);
}

bool cholesky_solve(double *x, const double *a, double shift, const double *b, int n, double *work) {
    for (int i = 0; i < n; i++) {
        double *l = work + i * n;
        for (int j = 0; j < i; j++)
            l[j] = (a[i * n + j] - dot(l, work + j * n, j)) / work[j * n + j];
        double pivot = a[i * n + i] + shift - dot(l, l, i);
        if (!(pivot > 0))
            return false;
        l[i] = sqrt(pivot);
        x[i] = (b[i] - dot(l, x, i)) / l[i];
    }
    for (int i = n - 1; i >= 0; i--) {
        x[i] /= work[i * n + i];
        add_multiple(x, -x[i], work + i * n, i);
    }
    return true;
}

void triangular_factor(double *r, double *columns, int count, int length) {
    for (int i = 0; i < count; i++) {
        const double *column = columns + (size_t)i * length;
        const double size = r[i * count + i] = norm(column, length);
        for (int j = i + 1; size > 0 && j < count; j++) {
            r[i * count + j] = dot(column, columns + (size_t)j * length, length) / size;
            add_multiple(columns + (size_t)j * length, -r[i * count + j] / size, column, length);
        }
    }
}
