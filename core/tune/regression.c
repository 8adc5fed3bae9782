#include "core/tune/regression.h"

#include <stdlib.h>
#include <string.h>

#include "core/support/symmetric.h"

enum { N = MAX_METRIC_COLUMNS, MAX_SAMPLES = 400 };

/* The hyperparameters are logarithms. */
enum {
    SIZE,      /* of the prior, beside what the errors suggest */
    GROWTH,    /* of the prior with the degree */
    CURVATURE, /* of that growth */
    KICK,      /* the prior's growth with each B */
    NOISE,     /* the share of an error that is not linear in the features */
    HYPERPARAMETERS
};

/* Where the search for them begins, and its first strides, each of which changes the prior by a factor of
 * about 3. */
static const double FIRST_GUESS[HYPERPARAMETERS] = {[NOISE] = -2.5};
static const double FIRST_STRIDE[HYPERPARAMETERS] = {
    [SIZE] = 1, [GROWTH] = 0.4, [CURVATURE] = 0.04, [KICK] = 0.6, [NOISE] = 0.7};

/* A stride grows while it pays, and else turns round and shrinks. */
static const double STRIDE_GROWTH = 1.4, STRIDE_REVERSAL = -0.7;

/* The growth is measured from the middle of the degrees, so that it hardly changes the size. */
enum { MIDDLE_DEGREE = 7 };

/* No sample is trusted to better than this share of its error, nor an error to be below rounding. */
static const double LEAST_NOISE = 0.01, LEAST_ERROR = 1e-16;

/* The first degree that has no features is taken to be this share of the last that has. */
static const double TRUNCATION = 0.1;

/* Other cases have other maps, so no direction counts for less than this share of its prior. */
static const double OTHER_CASES = 0.02;

/* The hyperparameters are fitted to the samples with the least errors, and again when the samples have
 * doubled. */
enum { FITTED_SAMPLES = 120, TRIES_PER_HYPERPARAMETER = 12 };

/* A search's time goes into the rows. The highest degree needs few: it only has to stay small. */
enum { ROWS_OF_HIGHEST = 20, ROWS_OF_OTHERS = 30 };

typedef struct {
    double features[N];
    double steps;
    double error;
    double *residual;
} sample;

/* Some of the samples, in units of the prior and of their noise. */
typedef struct {
    int count;
    int index[MAX_SAMPLES];
    double prior[N];
    double noise[MAX_SAMPLES];
    double rows[MAX_SAMPLES][N];
} design;

struct regression {
    feature_map map;
    int residual_size;
    int count;
    int added, added_at_fit;
    double unit_steps; /* at which the prior is stated */
    double hyperparameters[HYPERPARAMETERS];
    sample samples[MAX_SAMPLES];
    double residual_gram[MAX_SAMPLES][MAX_SAMPLES];

    /* Room to work in. */
    design design;
    double expected_gram[N][N];
    double first_matrix[MAX_SAMPLES * MAX_SAMPLES], second_matrix[MAX_SAMPLES * MAX_SAMPLES];
};

regression *regression_new(bool rkn, int residual_size) {
    regression *r = calloc(1, sizeof *r);
    if (!r || !feature_map_init(&r->map, rkn)) {
        free(r);
        return NULL;
    }
    r->residual_size = residual_size;
    memcpy(r->hyperparameters, FIRST_GUESS, sizeof r->hyperparameters);
    return r;
}

void regression_free(regression *r) {
    for (int i = 0; r && i < MAX_SAMPLES; i++)
        free(r->samples[i].residual);
    free(r);
}

int regression_samples(const regression *r) {
    return r->count;
}

static int free_or_worst_sample(const regression *r) {
    if (r->count < MAX_SAMPLES)
        return r->count;
    int worst = 0;
    for (int i = 1; i < r->count; i++)
        if (r->samples[i].error > r->samples[worst].error)
            worst = i;
    return worst;
}

bool regression_add(regression *r, const scheme *s, long steps, const double *residual) {
    const int own = free_or_worst_sample(r);
    sample *x = &r->samples[own];
    if (!x->residual)
        x->residual = malloc(sizeof *residual * r->residual_size);
    if (!x->residual || !features_of_scheme(x->features, &r->map, s))
        return false;
    memcpy(x->residual, residual, sizeof *residual * r->residual_size);
    x->steps = (double)steps;
    x->error = norm(residual, r->residual_size) + LEAST_ERROR;

    if (!r->added)
        r->unit_steps = (double)steps;
    r->added++;
    r->count = max_int(r->count, own + 1);
    for (int i = 0; i < r->count; i++)
        r->residual_gram[own][i] = r->residual_gram[i][own] =
            dot(residual, r->samples[i].residual, r->residual_size);
    return true;
}

static int by_size(const void *x, const void *y) {
    return compare_numbers(*(const double *)x, *(const double *)y);
}

/* A term of degree q enters the global error with the step size to the power q - 1. */
static void scale_to_steps(double *scaled, const regression *r, const double *x, double steps) {
    double power[MAX_METRIC_DEGREE + 1] = {0};
    for (int degree = 3; degree <= MAX_METRIC_DEGREE; degree += 2)
        power[degree] = pow(r->unit_steps / steps, degree - 1);
    for (int j = 0; j < r->map.count; j++)
        scaled[j] = x[j] * power[r->map.degree[j]];
}

/* Those with the least errors. */
static void choose_samples(regression *r, int most) {
    design *d = &r->design;
    double errors[MAX_SAMPLES];
    for (int i = 0; i < r->count; i++)
        errors[i] = r->samples[i].error;
    qsort(errors, (size_t)r->count, sizeof *errors, by_size);
    const double largest = errors[min_int(most, r->count) - 1];
    d->count = 0;
    for (int i = 0; i < r->count; i++)
        if (r->samples[i].error <= largest)
            d->index[d->count++] = i;
}

/* By the present hyperparameters. */
static void fill_design(regression *r) {
    const feature_map *map = &r->map;
    const double *hyper = r->hyperparameters;
    design *d = &r->design;
    int first_of_highest = 0;
    for (int j = 0; j < map->count; j++) {
        const double q = map->degree[j] - MIDDLE_DEGREE;
        const double excess_kicks = map->kicks[j] - map->degree[j] / 2.0;
        d->prior[j] = exp(hyper[GROWTH] * q + hyper[CURVATURE] * q * q + hyper[KICK] * excess_kicks);
        first_of_highest += map->degree[j] < MAX_METRIC_DEGREE;
    }

    /* The prior's size is such that it explains the median sample. */
    double ratios[MAX_SAMPLES];
    for (int i = 0; i < d->count; i++) {
        const sample *x = &r->samples[d->index[i]];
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
        const double nonlinear = (LEAST_NOISE + exp(hyper[NOISE])) * r->samples[d->index[i]].error;
        const double truncated =
            TRUNCATION * size * norm(d->rows[i] + first_of_highest, map->count - first_of_highest);
        d->noise[i] = hypot(nonlinear, truncated);
        for (int j = 0; j < map->count; j++)
            d->rows[i][j] *= size / d->noise[i];
    }
}

/* The inner product of two residuals of the design, in units of their noise. */
static double scaled_gram(const regression *r, int i, int k) {
    const design *d = &r->design;
    return r->residual_gram[d->index[i]][d->index[k]] / (d->noise[i] * d->noise[k]);
}

/* Minus twice the logarithm of the marginal likelihood, for one number of the residual. */
static double misfit(regression *r) {
    const design *d = &r->design;
    const int n = d->count;
    double *covariance = r->first_matrix;
    fill_design(r);
    for (int i = 0; i < n; i++)
        for (int k = 0; k <= i; k++)
            covariance[i * n + k] = (i == k) + dot(d->rows[i], d->rows[k], r->map.count);
    if (!cholesky_factor(covariance, n, n))
        return INFINITY;

    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += 2 * log(covariance[i * n + i] * d->noise[i]);
    cholesky_invert(covariance, n, n);
    for (int i = 0; i < n; i++)
        for (int k = 0; k <= i; k++)
            sum += (i == k ? 1 : 2) * covariance[i * n + k] * scaled_gram(r, i, k);
    return sum;
}

/* By coordinate search. */
static void fit_hyperparameters(regression *r) {
    double stride[HYPERPARAMETERS];
    memcpy(stride, FIRST_STRIDE, sizeof stride);
    choose_samples(r, FITTED_SAMPLES);
    double least = misfit(r);
    for (int sweep = 0; sweep < TRIES_PER_HYPERPARAMETER; sweep++) {
        for (int k = 0; k < HYPERPARAMETERS; k++) {
            const double before = r->hyperparameters[k];
            r->hyperparameters[k] += stride[k];
            const double value = misfit(r);
            if (value < least) {
                least = value;
                stride[k] *= STRIDE_GROWTH;
            } else {
                r->hyperparameters[k] = before;
                stride[k] *= STRIDE_REVERSAL;
            }
        }
    }
    r->added_at_fit = r->added;
}

/* The expected Gram matrix of the map's columns. With Z the design's rows, E the residuals' Gram matrix and
 * P = ZᵀZ + 1, it is P⁻¹ZᵀEZP⁻¹ + P⁻¹. */
static bool fill_expected_gram(regression *r) {
    const design *d = &r->design;
    const int samples = d->count;
    const int features = r->map.count;
    double(*gram)[N] = r->expected_gram;

    double *transposed = r->first_matrix;
    for (int j = 0; j < features; j++)
        for (int i = 0; i < samples; i++)
            transposed[j * samples + i] = d->rows[i][j];
    for (int j = 0; j < features; j++)
        for (int k = 0; k <= j; k++)
            gram[j][k] = (j == k) + dot(transposed + j * samples, transposed + k * samples, samples);
    if (!cholesky_factor(gram[0], features, N))
        return false;
    cholesky_invert(gram[0], features, N);

    /* P⁻¹Zᵀ */
    double *solved = memset(r->second_matrix, 0, sizeof(double) * features * samples);
    for (int j = 0; j < features; j++)
        for (int k = 0; k < features; k++)
            add_multiple(solved + j * samples, gram[max_int(j, k)][min_int(j, k)], transposed + k * samples,
                         samples);

    /* P⁻¹ZᵀE */
    double *weighted = r->first_matrix;
    for (int i = 0; i < samples; i++) {
        double column[MAX_SAMPLES];
        for (int k = 0; k < samples; k++)
            column[k] = scaled_gram(r, i, k);
        for (int j = 0; j < features; j++)
            weighted[j * samples + i] = dot(column, solved + j * samples, samples);
    }

    for (int j = 0; j < features; j++) {
        for (int k = 0; k <= j; k++) {
            gram[j][k] += dot(weighted + j * samples, solved + k * samples, samples);
            gram[k][j] = gram[j][k];
        }
        gram[j][j] += OTHER_CASES * OTHER_CASES;
    }
    return true;
}

/* One step of a block Cholesky factorization, from the highest degree down: the leading eigenvectors of the
 * features from `first` to `end` become rows, which reach into the lower degrees too. */
static bool add_rows(metric_weights *w, regression *r, const double *scale, int first, int end, int most) {
    const int size = end - first;
    double(*gram)[N] = r->expected_gram;
    double *block = r->first_matrix;
    double *eigenvectors = r->second_matrix;
    double eigenvalues[N];
    for (int j = 0; j < size; j++)
        memcpy(block + j * size, gram[first + j] + first, sizeof *block * size);
    if (!symmetric_eigen(eigenvalues, eigenvectors, block, size))
        return false;

    for (int k = size - 1; k >= max_int(size - most, 0) && eigenvalues[k] > 0; k--) {
        double row[N] = {0};
        for (int j = 0; j < end; j++) {
            row[j] = dot(gram[j] + first, eigenvectors + k * size, size) / sqrt(eigenvalues[k]);
            add_multiple(w->entry[w->rows], row[j] * scale[j], r->map.of_lambda[j], N);
        }
        w->degree[w->rows] = r->map.degree[first];
        w->rows++;
        for (int j = 0; j < first; j++)
            add_multiple(gram[j], -row[j], row, first);
    }
    return true;
}

/* How many features have a lower degree. */
static int features_below(const feature_map *map, int degree) {
    int count = 0;
    while (count < map->count && map->degree[count] < degree)
        count++;
    return count;
}

bool regression_metric(metric_weights *w, regression *r, int degree, long steps, double accuracy) {
    memset(w, 0, sizeof *w);
    if (r->added >= 2 * r->added_at_fit)
        fit_hyperparameters(r);
    choose_samples(r, MAX_SAMPLES);
    fill_design(r);

    double scale[N];
    scale_to_steps(scale, r, r->design.prior, (double)steps);
    for (int j = 0; j < r->map.count; j++)
        scale[j] /= accuracy;
    bool made = fill_expected_gram(r);
    for (int q = degree; made && q >= 3; q -= 2)
        made = add_rows(w, r, scale, features_below(&r->map, q), features_below(&r->map, q + 1),
                        q == degree ? ROWS_OF_HIGHEST : ROWS_OF_OTHERS);
    return made;
}
