#include "clients/tune/features.h"

#include <stdlib.h>
#include <string.h>

#include "base/lapack.h"
#include "base/memory.h"
#include "core/reduction/reduction.h"

/* A block holds the words of one degree with one number of Bs. */
enum { N = MAX_METRIC_COLUMNS, MAX_BLOCK = 42, ALL_WORDS = 2 << MAX_METRIC_DEGREE };

/* λ of a word in exp(X/2) [w] exp(X/2). */
static double lambda_of_commutator(word v, word_sum commutator, int degree) {
    const int length = word_length(v), spare = length - degree;
    double sum = 0;
    for (int after = 0; after <= spare; after++)
        sum += word_sum_coefficient(commutator, word_last(v >> WORD_LETTER_BITS * after, degree)) /
               (factorial(after) * factorial(spare - after));
    return ldexp(sum * factorial(length), -spare);
}

static double word_product(word_sum x, word_sum y) {
    double sum = 0;
    for (int k = 0; k < x.count; k++)
        sum += x.terms[k].coefficient * word_sum_coefficient(y, x.terms[k].monomial);
    return sum;
}

typedef struct {
    word_sum commutators[N];
    double of_lambda[N][N]; /* their coefficients in L */
    reduction labels;
    arena memory;
} basis;

/* With Γ the Gram matrix of the block's commutators and C the values of its labels in them, the least norm of
 * a sum of commutators with the labels y is |K⁻¹y|, where KKᵀ = CΓ⁻¹Cᵀ. */
static void add_block(feature_map *map, basis *b, int degree, int kicks) {
    int member[MAX_BLOCK], label[MAX_BLOCK], size = 0, rows = 0;
    double gram[MAX_BLOCK][MAX_BLOCK], values[MAX_BLOCK][MAX_BLOCK], solved[MAX_BLOCK][MAX_BLOCK];
    double *all = must_have(ARENA_NEW(&b->memory, double, b->labels.label_count));
    for (int j = 0; j < N; j++)
        if (word_length(map->words[j]) == degree && word_kicks(map->words[j]) == kicks)
            member[size++] = j;
    for (int i = 0; i < b->labels.label_count; i++)
        if (word_length(b->labels.labels[i].name) == degree && word_kicks(b->labels.labels[i].name) == kicks)
            label[rows++] = i;
    if (!rows)
        return;
    for (int j = 0; j < size; j++) {
        reduction_values(all, &b->labels, b->commutators[member[j]]);
        for (int i = 0; i < rows; i++)
            values[i][j] = solved[j][i] = all[label[i]];
        for (int k = 0; k <= j; k++)
            gram[j][k] = word_product(b->commutators[member[j]], b->commutators[member[k]]);
    }
    must(!LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', size, rows, gram[0], MAX_BLOCK, solved[0], MAX_BLOCK));
    for (int i = 0; i < rows; i++)
        for (int k = 0; k <= i; k++) {
            gram[i][k] = 0;
            for (int j = 0; j < size; j++)
                gram[i][k] += values[i][j] * solved[j][k];
        }
    must(!LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'L', rows, gram[0], MAX_BLOCK) &&
         !LAPACKE_dtrtrs(LAPACK_ROW_MAJOR, 'L', 'N', 'N', rows, size, gram[0], MAX_BLOCK, values[0],
                         MAX_BLOCK));
    for (int i = 0; i < rows; i++, map->count++) {
        map->degree[map->count] = degree;
        map->kicks[map->count] = kicks;
        for (int j = 0; j < size; j++)
            add_multiple(map->of_lambda[map->count], values[i][j], b->of_lambda[member[j]], N);
    }
}

feature_map *features_new(bool rkn) {
    feature_map *map = must_have(calloc(1, sizeof *map));
    basis *b = must_have(calloc(1, sizeof *b));
    const reduction_spec spec = {
        .abc = {.letters = 2}, .structure = {.rkn = rkn}, .order = MAX_METRIC_DEGREE, .odd_only = true};
    metric_words(map->words, MAX_METRIC_DEGREE);
    for (int j = 0; j < N; j++) {
        b->commutators[j] = word_sum_of_commutator(map->words[j], &b->memory);
        for (int i = j; i < N; i++)
            b->of_lambda[i][j] =
                lambda_of_commutator(map->words[i], b->commutators[j], word_length(map->words[j]));
    }
    must(reduction_init(&b->labels, &spec, &b->memory) &&
         !LAPACKE_dtrtri(LAPACK_ROW_MAJOR, 'L', 'N', N, b->of_lambda[0], N));
    for (int degree = 3; degree <= MAX_METRIC_DEGREE; degree += 2)
        for (int kicks = 1; kicks < degree; kicks++)
            add_block(map, b, degree, kicks);
    arena_clear(&b->memory);
    free(b);
    return map;
}

/* In a series, a word is a binary number behind a leading 1, with B for 1 and the first letter lowest.
 * Multiplies from the left by x times a word of `length` letters. */
static void add_product(double *sum, double x, int letters, int length, const double *series) {
    for (int w = 1; w < ALL_WORDS >> length; w++)
        sum[w << length | letters] += x * series[w];
}

static void multiply(double *series, int op, double x, bool by_gradient) {
    static const int bab = 5, bba = 3, abb = 6;
    double term[ALL_WORDS], next[ALL_WORDS];
    memcpy(term, series, sizeof term);
    for (int k = 1; x != 0 && k * (by_gradient ? 3 : 1) <= MAX_METRIC_DEGREE; k++) {
        memset(next, 0, sizeof next);
        add_product(next, (by_gradient ? 2 : 1) * x / k, by_gradient ? bab : op, by_gradient ? 3 : 1, term);
        for (int j = 0; by_gradient && j < 2; j++)
            add_product(next, -x / k, j ? bba : abb, 3, term);
        add_multiple(series, 1, memcpy(term, next, sizeof term), ALL_WORDS);
    }
}

void features_of_scheme(double *features, const feature_map *map, const scheme *s) {
    double series[ALL_WORDS] = {0, 1}, lambda[N];
    for (int f = 0; f < s->flows; f++) {
        multiply(series, scheme_operator(s, f), creal(s->x[f]), false);
        multiply(series, 1, creal(scheme_gradient(s, f)), true);
    }
    for (int j = 0; j < N; j++) {
        const int length = word_length(map->words[j]);
        int index = 1;
        for (int k = length - 1; k >= 0; k--)
            index = 2 * index + word_letter(map->words[j], k);
        lambda[j] = factorial(length) * series[index] - 1;
    }
    for (int i = 0; i < map->count; i++)
        features[i] = dot(map->of_lambda[i], lambda, N);
}
