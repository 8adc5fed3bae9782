#include "clients/tune/regression.h"

#include <stdlib.h>
#include <string.h>

#include "base/lapack.h"
#include "base/memory.h"

enum { N = MAX_METRIC_COLUMNS };

/* Logarithms: of the prior's size beside what the errors suggest, of its growth and its curvature by degree,
 * of its growth with each B, and of the share of an error that is not linear in the features. */
enum { SIZE, GROWTH, CURVATURE, KICK, NOISE };
static const double FIRST_HYPER[] = {0, 0, 0, 0, -2.5}, FIRST_STRIDE[] = {1, 0.4, 0.04, 0.6, 0.7};
static const double LEAST_NOISE = 0.01;

/* The first degree that has no features is taken to be this share of the last that has. */
static const double TRUNCATION = 0.1;

/* Other cases have other maps, so no direction counts for less than this share of its prior. */
static const double OTHER_CASES = 0.02;

/* The hyperparameters are fitted to the samples with the least errors, and again when those have doubled. */
enum { FITTED_SAMPLES = 120, FITTING_SWEEPS = 6 };

/* A search's time goes into the rows. The highest degree needs few: it only has to stay small. */
enum { ROWS_OF_HIGHEST = 20, ROWS_OF_OTHERS = 30 };

regression *regression_new(bool rkn, int size) {
    regression *r = must_have(calloc(1, sizeof *r));
    r->map = features_new(rkn);
    r->rkn = rkn;
    r->size = size;
    memcpy(r->hyper, FIRST_HYPER, sizeof r->hyper);
    return r;
}

void regression_free(regression *r) {
    for (int i = 0; r && i < r->count; i++)
        free(r->samples[i].residual);
    free(r ? r->map : NULL);
    free(r);
}

void regression_add(regression *r, const scheme *s, long steps, const double *residual) {
    int own = r->count % MAX_SAMPLES;
    for (int i = 0; r->count == MAX_SAMPLES && i < r->count; i++)
        own = r->samples[i].error > r->samples[own].error ? i : own;
    struct sample *x = &r->samples[own];
    r->count = max_int(r->count, own + 1);
    r->added++;
    r->unit_steps = r->unit_steps ? r->unit_steps : (double)steps;
    x->residual = memcpy(must_have(realloc(x->residual, sizeof *residual * r->size)), residual,
                         sizeof *residual * r->size);
    x->steps = (double)steps;
    x->error = norm(residual, r->size) + 1e-16;
    features_of_scheme(x->features, r->map, s);
    for (int i = 0; i < r->count; i++)
        r->gram[own][i] = r->gram[i][own] = dot(residual, r->samples[i].residual, r->size);
}

/* The samples in units of the prior and of their noise. */
typedef struct {
    int count, index[MAX_SAMPLES];
    double prior[N], noise[MAX_SAMPLES], rows[MAX_SAMPLES][N];
    double left[MAX_SAMPLES * MAX_SAMPLES], right[MAX_SAMPLES * MAX_SAMPLES], gram[N][N];
} design;

static int by_size(const void *x, const void *y) {
    return (*(const double *)x > *(const double *)y) - (*(const double *)x < *(const double *)y);
}

static void scale_to_steps(double *scaled, const regression *r, const double *x, double steps) {
    double power = 1;
    for (int j = 0; j < r->map->count; j++) {
        if (!j || r->map->degree[j] != r->map->degree[j - 1])
            power = pow(r->unit_steps / steps, r->map->degree[j] - 1);
        scaled[j] = x[j] * power;
    }
}

static void design_fill(design *d, const regression *r, const double *hyper) {
    const feature_map *map = r->map;
    double ratios[MAX_SAMPLES];
    int highest = 0;
    for (int j = 0; j < map->count; j++) {
        const double q = map->degree[j] - 7;
        d->prior[j] = exp(hyper[GROWTH] * q + hyper[CURVATURE] * q * q +
                          hyper[KICK] * (map->kicks[j] - map->degree[j] / 2.0));
        highest += map->degree[j] < MAX_METRIC_DEGREE;
    }
    for (int i = 0; i < d->count; i++) {
        const struct sample *x = &r->samples[d->index[i]];
        scale_to_steps(d->rows[i], r, x->features, x->steps);
        for (int j = 0; j < map->count; j++)
            d->rows[i][j] *= d->prior[j];
        ratios[i] = x->error / norm(d->rows[i], map->count);
    }
    qsort(ratios, (size_t)d->count, sizeof *ratios, by_size);
    const double size = exp(hyper[SIZE]) * ratios[d->count / 2];
    for (int j = 0; j < map->count; j++)
        d->prior[j] *= size;
    for (int i = 0; i < d->count; i++) {
        d->noise[i] = hypot((LEAST_NOISE + exp(hyper[NOISE])) * r->samples[d->index[i]].error,
                            TRUNCATION * size * norm(d->rows[i] + highest, map->count - highest));
        for (int j = 0; j < map->count; j++)
            d->rows[i][j] *= size / d->noise[i];
    }
}

static double scaled_gram(const design *d, const regression *r, int i, int k) {
    return r->gram[d->index[i]][d->index[k]] / (d->noise[i] * d->noise[k]);
}

/* Minus twice the logarithm of the marginal likelihood, for one number of the residual. */
static double misfit(design *d, const regression *r, const double *hyper) {
    const int n = d->count;
    double sum = 0;
    design_fill(d, r, hyper);
    for (int i = 0; i < n; i++)
        for (int k = 0; k <= i; k++)
            d->left[i * n + k] = (i == k) + dot(d->rows[i], d->rows[k], r->map->count);
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, d->left, n))
        return INFINITY;
    for (int i = 0; i < n; i++)
        sum += 2 * log(d->left[i * n + i] * d->noise[i]);
    if (LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', n, d->left, n))
        return INFINITY;
    for (int i = 0; i < n; i++)
        for (int k = 0; k <= i; k++)
            sum += (i == k ? 1 : 2) * d->left[i * n + k] * scaled_gram(d, r, i, k);
    return sum;
}

static void choose_samples(design *d, const regression *r, int most) {
    double errors[MAX_SAMPLES];
    for (int i = 0; i < r->count; i++)
        errors[i] = r->samples[i].error;
    qsort(errors, (size_t)r->count, sizeof *errors, by_size);
    d->count = 0;
    for (int i = 0; i < r->count; i++)
        if (r->samples[i].error <= errors[min_int(most, r->count) - 1])
            d->index[d->count++] = i;
}

/* Coordinate search: a stride grows while it pays, and else turns round and shrinks. */
static void fit_hyperparameters(design *d, regression *r) {
    double stride[HYPERPARAMETERS];
    memcpy(stride, FIRST_STRIDE, sizeof stride);
    choose_samples(d, r, FITTED_SAMPLES);
    double least = misfit(d, r, r->hyper);
    for (int k = 0; k < 2 * FITTING_SWEEPS * HYPERPARAMETERS; k++) {
        const int own = k % HYPERPARAMETERS;
        const double before = r->hyper[own];
        r->hyper[own] += stride[own];
        const double value = misfit(d, r, r->hyper);
        r->hyper[own] = value < least ? r->hyper[own] : before;
        stride[own] *= value < least ? 1.4 : -0.7;
        least = fmin(least, value);
    }
    r->added_at_fit = r->added;
}

/* With Z the rows, E the residuals' Gram matrix and P = ZᵀZ + 1, it is P⁻¹ZᵀEZP⁻¹ + P⁻¹. */
static bool fill_expected_gram(design *d, const regression *r) {
    const int n = d->count, m = r->map->count;
    double *columns = d->left, *solved = d->right, row[MAX_SAMPLES];
    for (int k = 0; k < m * n; k++)
        columns[k] = d->rows[k % n][k / n];
    for (int j = 0; j < m; j++)
        for (int k = 0; k <= j; k++)
            d->gram[j][k] = (j == k) + dot(columns + j * n, columns + k * n, n);
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', m, d->gram[0], N) ||
        LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', m, d->gram[0], N))
        return false;
    memset(solved, 0, sizeof *solved * m * n);
    for (int j = 0; j < m; j++)
        for (int k = 0; k < m; k++)
            add_multiple(solved + j * n, d->gram[max_int(j, k)][min_int(j, k)], columns + k * n, n);
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < n; k++)
            row[k] = scaled_gram(d, r, i, k);
        for (int j = 0; j < m; j++)
            columns[j * n + i] = dot(row, solved + j * n, n);
    }
    for (int j = 0; j < m; j++)
        for (int k = 0; k <= j; k++)
            d->gram[k][j] = d->gram[j][k] +=
                dot(columns + j * n, solved + k * n, n) + (j == k) * OTHER_CASES * OTHER_CASES;
    return true;
}

/* One step of a block Cholesky factorization, from the highest degree down: the leading eigenvectors of the
 * features from `first` to `end` become rows, which reach into the lower degrees too. */
static bool add_rows(metric_weights *w, design *d, const feature_map *map, const double *scale, int first,
                     int end, int most) {
    const int size = end - first;
    double values[N], row[N] = {0}, *vectors = d->left;
    for (int k = 0; k < size * size; k++)
        vectors[k] = d->gram[first + k / size][first + k % size];
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', size, vectors, size, values))
        return false;
    for (int k = size - 1; k >= max_int(size - most, 0) && values[k] > 0; k--, w->rows++) {
        w->degree[w->rows] = map->degree[first];
        for (int j = 0; j < end; j++) {
            row[j] = dot(d->gram[j] + first, vectors + k * size, size) / sqrt(values[k]);
            add_multiple(w->entry[w->rows], row[j] * scale[j], map->of_lambda[j], N);
        }
        for (int j = 0; j < first; j++)
            add_multiple(d->gram[j], -row[j], row, first);
    }
    return true;
}

bool regression_metric(metric_weights *w, regression *r, int degree, long steps, double accuracy) {
    const feature_map *map = r->map;
    design *d = must_have(malloc(sizeof *d));
    double scale[N];
    memset(w, 0, sizeof *w);
    if (r->added >= 2 * r->added_at_fit)
        fit_hyperparameters(d, r);
    choose_samples(d, r, MAX_SAMPLES);
    design_fill(d, r, r->hyper);
    scale_to_steps(scale, r, d->prior, (double)steps);
    for (int j = 0; j < map->count; j++)
        scale[j] /= accuracy;
    bool made = fill_expected_gram(d, r);
    for (int end = map->count, first = end; made && end; end = first) {
        while (first && map->degree[first - 1] == map->degree[end - 1])
            first--;
        if (map->degree[first] <= degree)
            made = add_rows(w, d, map, scale, first, end,
                            map->degree[first] == degree ? ROWS_OF_HIGHEST : ROWS_OF_OTHERS);
    }
    free(d);
    return made;
}
