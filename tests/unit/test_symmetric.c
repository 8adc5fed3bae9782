/* Factors, inverses and eigenvectors, judged by the equations that define them. */
#include <string.h>

#include "core/support/numbers.h"
#include "core/support/pcg.h"
#include "core/support/symmetric.h"
#include "tests/unit/testing.h"

enum { LARGEST = 40 };

/* A sum of `rank` random outer products, and a multiple of the identity. */
static void draw_matrix(double *a, int n, int rank, double shift, pcg *random) {
    memset(a, 0, sizeof *a * n * n);
    for (int k = 0; k < rank; k++) {
        double v[LARGEST];
        for (int i = 0; i < n; i++)
            v[i] = pcg_normal(random);
        for (int i = 0; i < n; i++)
            add_multiple(a + i * n, v[i], v, n);
    }
    for (int i = 0; i < n; i++)
        a[i * n + i] += shift;
}

static void assert_eigenpairs(const double *a, int n) {
    double work[LARGEST * LARGEST], vectors[LARGEST * LARGEST], values[LARGEST];
    assert_true(symmetric_eigen(values, vectors, memcpy(work, a, sizeof *a * n * n), n));
    for (int k = 0; k < n; k++) {
        assert_true(k == 0 || values[k - 1] <= values[k]);
        for (int i = 0; i < n; i++) {
            assert_true(fabs(dot(a + i * n, vectors + k * n, n) - values[k] * vectors[k * n + i]) <=
                        1e-13 * norm(a, n * n));
            assert_true(fabs(dot(vectors + i * n, vectors + k * n, n) - (i == k)) < 1e-13);
        }
    }
}

/* Low ranks give multiple eigenvalues, and rank 0 a diagonal or zero matrix. */
static void eigenvectors_are_orthonormal_at_any_size_and_rank(void **unused) {
    double a[LARGEST * LARGEST];
    pcg random;
    pcg_seed_start(&random, 1, 0);
    for (int n = 1; n <= LARGEST; n++) {
        for (int rank = 0; rank <= n; rank += 1 + n / 4) {
            draw_matrix(a, n, rank, n % 3 - 1, &random);
            assert_eigenpairs(a, n);
        }
    }
    double values[2], vectors[4];
    assert_false(symmetric_eigen(values, vectors, (double[]){1, NAN, NAN, 1}, 2));
}

static void the_inverse_comes_from_the_factor(void **unused) {
    double a[LARGEST * LARGEST], inverse[LARGEST * LARGEST];
    pcg random;
    pcg_seed_start(&random, 2, 0);
    for (int n = 1; n <= LARGEST; n++) {
        draw_matrix(a, n, n, 1, &random);
        assert_true(cholesky_factor(memcpy(inverse, a, sizeof *a * n * n), n, n));
        cholesky_invert(inverse, n, n);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < i; j++)
                inverse[j * n + i] = inverse[i * n + j];
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                assert_true(fabs(dot(a + i * n, inverse + j * n, n) - (i == j)) < 1e-11);
    }
    assert_false(cholesky_factor((double[]){1, 2, 2, 1}, 2, 2));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(eigenvectors_are_orthonormal_at_any_size_and_rank),
                                       cmocka_unit_test(the_inverse_comes_from_the_factor)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
