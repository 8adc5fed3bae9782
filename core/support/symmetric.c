#include "core/support/symmetric.h"

#include <float.h>
#include <string.h>

#include "core/support/numbers.h"

/* An eigenvalue takes two or three steps. Only NaN takes this many. */
enum { MOST_STEPS_PER_EIGENVALUE = 30 };

void lower_solve(double *x, const double *l, int n, int stride) {
    for (int i = 0; i < n; i++) {
        const double *row = l + i * stride;
        x[i] = (x[i] - dot(row, x, i)) / row[i];
    }
}

bool cholesky_factor(double *a, int n, int stride) {
    for (int i = 0; i < n; i++) {
        double *row = a + i * stride;
        lower_solve(row, a, i, stride);
        const double pivot = row[i] - dot(row, row, i);
        if (!(pivot > 0))
            return false;
        row[i] = sqrt(pivot);
    }
    return true;
}

/* Row i of the inverse is a combination of the rows above it, which have been inverted already. */
void lower_invert(double *l, int n, int stride) {
    for (int i = 0; i < n; i++) {
        double *row = l + i * stride;
        row[i] = 1 / row[i];
        for (int k = 0; k < i; k++) {
            const double weight = -row[k] * row[i];
            row[k] = 0;
            add_multiple(row, weight, l + k * stride, k + 1);
        }
    }
}

/* With M = L⁻¹, row i of MᵀM needs only the rows of M from i on. */
void cholesky_invert(double *l, int n, int stride) {
    lower_invert(l, n, stride);
    for (int i = 0; i < n; i++) {
        double *row = l + i * stride;
        const double diagonal = row[i];
        for (int j = 0; j <= i; j++)
            row[j] *= diagonal;
        for (int k = i + 1; k < n; k++)
            add_multiple(row, l[k * stride + i], l + k * stride, i + 1);
    }
}

/* Clears row k beyond its first entry right of the diagonal, by the reflection 1 - vvᵀ from both sides. The
 * reflection also acts on the rows of `basis`. Returns that first entry. */
static double reflect(double *a, double *basis, double *scratch, int k, int n) {
    const int size = n - k - 1;
    double *v = a + k * n + k + 1;
    double *block = v + n;
    const double length = norm(v, size);
    if (length == 0)
        return 0;

    const double entry = -copysign(length, v[0]);
    v[0] -= entry;
    const double scale = M_SQRT2 / norm(v, size);
    for (int i = 0; i < size; i++)
        v[i] *= scale;

    /* The block becomes B - vwᵀ - wvᵀ, with w = Bv - (vᵀBv / 2) v. */
    double *w = scratch;
    for (int i = 0; i < size; i++)
        w[i] = dot(block + i * n, v, size);
    add_multiple(w, -dot(w, v, size) / 2, v, size);
    for (int i = 0; i < size; i++) {
        add_multiple(block + i * n, -v[i], w, size);
        add_multiple(block + i * n, -w[i], v, size);
    }

    double *along = memset(scratch, 0, sizeof *scratch * n);
    for (int i = 0; i < size; i++)
        add_multiple(along, v[i], basis + (k + 1 + i) * n, n);
    for (int i = 0; i < size; i++)
        add_multiple(basis + (k + 1 + i) * n, -v[i], along, n);
    return entry;
}

typedef struct {
    int n;
    double *diagonal;
    double *beside; /* beside[k] joins the rows k and k + 1 */
    double *basis;
} tridiagonal;

static void rotate_rows(double *first, double *second, double c, double s, int n) {
    for (int j = 0; j < n; j++) {
        const double x = first[j];
        first[j] = c * x + s * second[j];
        second[j] = c * second[j] - s * x;
    }
}

/* One implicit QR step on the rows from `first` to `last`. Each rotation pushes a bulge one row down. */
static void qr_step(tridiagonal *t, int first, int last) {
    double *d = t->diagonal;
    double *e = t->beside;
    const double half_gap = (d[last - 1] - d[last]) / 2;
    const double radius = copysign(hypot(half_gap, e[last - 1]), half_gap);
    const double shift = d[last] - e[last - 1] * (e[last - 1] / (half_gap + radius));
    double kept = d[first] - shift;
    double bulge = e[first];
    for (int k = first; k < last; k++) {
        const double length = hypot(kept, bulge);
        const double c = length > 0 ? kept / length : 1;
        const double s = length > 0 ? bulge / length : 0;
        if (k > first)
            e[k - 1] = length;
        const double upper = d[k];
        const double lower = d[k + 1];
        d[k] = c * c * upper + 2 * c * s * e[k] + s * s * lower;
        d[k + 1] = s * s * upper - 2 * c * s * e[k] + c * c * lower;
        e[k] = c * s * (lower - upper) + (c * c - s * s) * e[k];
        kept = e[k];
        if (k + 1 < last) {
            bulge = s * e[k + 1];
            e[k + 1] *= c;
        }
        rotate_rows(t->basis + k * t->n, t->basis + (k + 1) * t->n, c, s, t->n);
    }
}

static bool is_negligible(const tridiagonal *t, int k) {
    return fabs(t->beside[k]) <= DBL_EPSILON * (fabs(t->diagonal[k]) + fabs(t->diagonal[k + 1]));
}

static bool diagonalize(tridiagonal *t) {
    int steps_left = MOST_STEPS_PER_EIGENVALUE * t->n;
    int last = t->n - 1;
    while (last > 0 && steps_left > 0) {
        int first = last;
        while (first > 0 && !is_negligible(t, first - 1))
            first--;
        if (first == last) {
            last--;
        } else {
            qr_step(t, first, last);
            steps_left--;
        }
    }
    return last <= 0;
}

static void exchange_numbers(double *x, double *y, int n) {
    for (int j = 0; j < n; j++) {
        const double kept = x[j];
        x[j] = y[j];
        y[j] = kept;
    }
}

bool symmetric_eigen(double *values, double *vectors, double *a, int n) {
    memset(vectors, 0, sizeof *vectors * n * n);
    for (int k = 0; k < n; k++)
        vectors[k * n + k] = 1;

    /* Once row 0 has been reflected, it is free to hold the entries beside the diagonal. */
    const double first_diagonal = a[0];
    for (int k = 0; k + 1 < n; k++)
        a[k] = reflect(a, vectors, values, k, n);
    values[0] = first_diagonal;
    for (int k = 1; k < n; k++)
        values[k] = a[k * n + k];
    if (!diagonalize(&(tridiagonal){.n = n, .diagonal = values, .beside = a, .basis = vectors}))
        return false;

    for (int k = 0; k < n; k++) {
        int least = k;
        for (int j = k + 1; j < n; j++)
            if (values[j] < values[least])
                least = j;
        exchange_numbers(values + k, values + least, 1);
        exchange_numbers(vectors + k * n, vectors + least * n, n);
    }
    return isfinite(norm(values, n));
}
