#include "lib/models/matrix.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"

/* Files are rounded, so this far from Hermitian is meant as it. */
static const double NEARLY_HERMITIAN = 1e-13;

bool builder_set_size(matrix_builder *b, double rows, double columns, fault *why) {
    if (!(rows == columns && rows >= 1 && rows <= MAX_MATRIX_SIZE && rows == floor(rows)))
        return REFUSE(why, "the matrix is %g by %g; it must be square, of size 1 to %d", rows, columns,
                      MAX_MATRIX_SIZE);
    b->matrix.size = (int)rows;
    return true;
}

static bool is_index(double x, int size) {
    return x >= 0 && x < size && x == floor(x);
}

bool builder_add(matrix_builder *b, double row, double column, double complex value, fault *why) {
    matrix *m = &b->matrix;
    if (!is_index(row, m->size) || !is_index(column, m->size))
        return REFUSE(why, "rows and columns count from 1 to %d, and an entry is in row %g and column %g",
                      m->size, row + 1, column + 1);
    if (!isfinite(creal(value)) || !isfinite(cimag(value)))
        return REFUSE(why, "the entry in row %g and column %g is not finite", row + 1, column + 1);
    if (value == 0)
        return true;
    if (m->count == MAX_MATRIX_ENTRIES)
        return REFUSE(why, "more than %d entries are not 0, which is the limit", MAX_MATRIX_ENTRIES);
    if (m->count == b->capacity) {
        b->capacity = 2 * b->capacity + 64;
        m->entries = must_have(realloc(m->entries, sizeof *m->entries * (size_t)b->capacity));
    }
    m->entries[m->count++] = (matrix_entry){(int)row, (int)column, value};
    return true;
}

static int by_position(const void *x, const void *y) {
    const matrix_entry *a = x, *b = y;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

matrix builder_finish(matrix_builder *b, arena *memory) {
    const matrix *all = &b->matrix;
    matrix m = {.size = all->size, .entries = must_have(ARENA_NEW(memory, matrix_entry, all->count + 1))};
    if (all->count)
        qsort(all->entries, (size_t)all->count, sizeof *all->entries, by_position);
    for (int k = 0; k < all->count; k++) {
        if (m.count && !by_position(&all->entries[k], &m.entries[m.count - 1]))
            m.entries[m.count - 1].value += all->entries[k].value;
        else
            m.entries[m.count++] = all->entries[k];
        m.count -= m.entries[m.count - 1].value == 0;
    }
    return m;
}

void builder_clear(matrix_builder *b) {
    free(b->matrix.entries);
    *b = (matrix_builder){0};
}

double complex matrix_at(const matrix *m, int row, int column) {
    const matrix_entry *found =
        bsearch(&(matrix_entry){row, column}, m->entries, (size_t)m->count, sizeof *found, by_position);
    return found ? found->value : 0;
}

void matrix_apply(double complex *restrict y, const matrix *m, const double complex *restrict x) {
    const matrix_entry *e = m->entries, *const end = e + m->count;
    for (int row = 0; row < m->size; row++) {
        double complex sum = 0;
        for (; e < end && e->row == row; e++)
            sum += product(e->value, x[e->column]);
        y[row] = sum;
    }
}

double matrix_norm(const matrix *m) {
    double largest = 0, sum = 0;
    for (int k = 0; k < m->count; k++) {
        const bool begins_row = !k || m->entries[k].row != m->entries[k - 1].row;
        sum = (begins_row ? 0 : sum) + cabs(m->entries[k].value);
        largest = fmax(largest, sum);
    }
    return largest;
}

bool matrix_is_hermitian(const matrix *m, double complex unit) {
    const double tolerance = NEARLY_HERMITIAN * matrix_norm(m);
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++)
        if (!(cabs(conj(e->value) * unit - matrix_at(m, e->column, e->row) * conj(unit)) <= tolerance))
            return false;
    return true;
}

/* By Gershgorin's discs of the Hermitian part. */
real_range matrix_range(const matrix *m, double complex unit) {
    double *centre = must_have(calloc(2 * (size_t)m->size, sizeof *centre)), *radius = centre + m->size;
    real_range range = {INFINITY, -INFINITY};
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        const double complex mirrored = matrix_at(m, e->column, e->row),
                             part = (e->value * conj(unit) + conj(mirrored) * unit) / 2;
        if (e->row == e->column)
            centre[e->row] = creal(part);
        else
            radius[e->row] += cabs(part);
        if (mirrored == 0)
            radius[e->column] += cabs(part);
    }
    for (int i = 0; i < m->size; i++) {
        range.lowest = fmin(range.lowest, centre[i] - radius[i]);
        range.highest = fmax(range.highest, centre[i] + radius[i]);
    }
    free(centre);
    return range;
}
