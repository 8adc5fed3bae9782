#include "clients/equations/matrices.h"

#include "base/lapack.h"
#include "clients/equations/matrix_file.h"

/* Up to this size, a multiple of a Hermitian matrix is diagonalized if its series would cost more. */
enum { MAX_DIAGONALIZED = 512, TYPICAL_TERMS = 12, MAX_MATRICES = 64 };

/* Files are rounded, so this far from Hermitian is meant as it. */
static const double NEARLY_HERMITIAN = 1e-13;

/* A series of more steps would seem to hang, and belongs to no useful flow. */
static const double MAX_SERIES_STEPS = 1e5;

typedef struct {
    matrix matrix;
    double bound;
    double complex *values;  /* the eigenvalues, or NULL */
    double complex *vectors; /* one in each row; NULL for a diagonal matrix */
} part;

/* Whether the adjoint is `sign` times the matrix. */
static bool has_adjoint(const part *p, double sign) {
    for (const matrix_entry *e = p->matrix.entries; e < p->matrix.entries + p->matrix.count; e++)
        if (modulus(conj(e->value) - sign * matrix_at(&p->matrix, e->column, e->row)) >
            NEARLY_HERMITIAN * p->bound)
            return false;
    return true;
}

static void diagonalize(part *p, double complex unit, arena *memory) {
    const int n = p->matrix.size;
    double complex *vectors = must_have(ARENA_NEW(memory, double complex, n *n));
    double *values = must_have(ARENA_NEW(memory, double, n));
    for (const matrix_entry *e = p->matrix.entries; e < p->matrix.entries + p->matrix.count; e++)
        vectors[e->column * n + e->row] = e->value / unit;
    if (LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'L', n, vectors, n, values))
        return;
    p->vectors = vectors;
    p->values = must_have(ARENA_NEW(memory, double complex, n));
    for (int i = 0; i < n; i++)
        p->values[i] = unit * values[i];
}

static void prepare(part *p, arena *memory) {
    const matrix *m = &p->matrix;
    const double n = m->size;
    bool is_diagonal = true;
    for (int k = 0; k < m->count; k++)
        is_diagonal &= m->entries[k].row == m->entries[k].column;
    if (is_diagonal) {
        p->values = must_have(ARENA_NEW(memory, double complex, m->size));
        for (int k = 0; k < m->count; k++)
            p->values[m->entries[k].row] = m->entries[k].value;
    } else if (m->size <= MAX_DIAGONALIZED && 2 * n * n < m->count * (TYPICAL_TERMS + p->bound) &&
               (has_adjoint(p, 1) || has_adjoint(p, -1))) {
        diagonalize(p, has_adjoint(p, 1) ? 1 : make_complex(0, 1), memory);
    }
}

static void flow_by_series(const part *p, double complex t, double complex *u, double complex *term) {
    const int n = p->matrix.size;
    const double steps = ceil(modulus(t) * p->bound);
    double complex *sum = term + n;
    u[0] = steps <= MAX_SERIES_STEPS ? u[0] : NAN;
    for (long step = 0; (double)step < steps && isfinite(creal(u[0])); step++) {
        double size = 1;
        memcpy(term, u, sizeof *u * n);
        for (int k = 1; size > 0x1p-56; k++) {
            const double complex factor = t / (steps * k);
            memset(sum, 0, sizeof *sum * n);
            for (const matrix_entry *e = p->matrix.entries; e < p->matrix.entries + p->matrix.count; e++)
                sum[e->row] += e->value * term[e->column];
            for (int i = 0; i < n; i++)
                u[i] += term[i] = factor * sum[i];
            size *= modulus(factor) * p->bound;
        }
    }
}

static void matrix_flow(const parts *all, int index, double complex t, double complex *u,
                        double complex *scratch) {
    const part *p = (const part *)all->data + index;
    const int n = all->size;
    if (!p->values) {
        flow_by_series(p, t, u, scratch);
        return;
    }
    for (int k = 0; k < n; k++) {
        double complex share = p->vectors ? 0 : u[k];
        for (int i = 0; p->vectors && i < n; i++)
            share += conj(p->vectors[k * n + i]) * u[i];
        /* Only the change is built up again, so that the vectors' rounding does not pile up over the flows.
         */
        const double complex half = t * p->values[k] / 2;
        scratch[k] = share * (modulus(half) < 1 ? 2 * cexp(half) * csinh(half) : cexp(2 * half) - 1);
    }
    for (int k = 0; k < n; k++)
        for (int i = p->vectors ? 0 : k; i < (p->vectors ? n : k + 1); i++)
            u[i] += scratch[k] * (p->vectors ? p->vectors[k * n + i] : 1);
}

static double largest_row_sum(const matrix *m) {
    double largest = 0, sum = 0;
    for (int k = 0; k < m->count; k++) {
        sum = (k && m->entries[k].row == m->entries[k - 1].row ? sum : 0) + modulus(m->entries[k].value);
        largest = fmax(largest, sum);
    }
    return largest;
}

bool matrices_read(parts *all, bool *are_hermitian, const json_t *paths, bool hamiltonian, fault *why) {
    *all = (parts){.count = (int)json_array_size(paths), .is_real = true, .flow = matrix_flow};
    *are_hermitian = true;
    if (all->count < 2 || all->count > MAX_MATRICES)
        return REFUSE(why, "--matrices takes from 2 to %d files that end in .mtx or .npy", MAX_MATRICES);
    part *each = all->data = must_have(ARENA_NEW(&all->memory, part, all->count));
    for (int k = 0; k < all->count; k++) {
        const char *path = json_string_value(json_array_get(paths, (size_t)k));
        part *p = &each[k];
        if (!matrix_read(&p->matrix, path, &all->memory, why))
            return false;
        if (k && p->matrix.size != all->size)
            return REFUSE(why, "%s has size %d, and the matrix before it %d", path, p->matrix.size,
                          all->size);
        all->size = p->matrix.size;
        all->bound += p->bound = largest_row_sum(&p->matrix);
        *are_hermitian &= has_adjoint(p, 1);
        for (matrix_entry *e = p->matrix.entries; e < p->matrix.entries + p->matrix.count; e++) {
            e->value = hamiltonian ? -times_i(e->value) : e->value;
            all->is_real &= cimag(e->value) == 0;
        }
        all->is_diffusive |= p->bound > 0 && has_adjoint(p, 1);
        prepare(p, &all->memory);
    }
    return true;
}
