#include "core/tune/features.h"

#include <stdlib.h>
#include <string.h>

#include "core/conditions/processor.h"
#include "core/reduction/reduction.h"
#include "core/support/symmetric.h"
#include "core/tape/replay.h"

enum { N = MAX_METRIC_COLUMNS };

/* A block holds the words of one degree with one number of Bs. The largest has degree 11 and five Bs. */
enum { MAX_BLOCK = 42 };

/* λ of the word v in exp(X/2) C exp(X/2), for a commutator C of this degree. */
static double lambda_of_commutator(word v, word_sum commutator, int degree) {
    const int length = word_length(v);
    const int spare = length - degree;
    double sum = 0;
    for (int after = 0; after <= spare; after++) {
        const word middle = word_last(v >> WORD_LETTER_BITS * after, degree);
        sum += word_sum_coefficient(commutator, middle) / (factorial(after) * factorial(spare - after));
    }
    return ldexp(sum * factorial(length), -spare);
}

static double inner_product(word_sum x, word_sum y) {
    double sum = 0;
    for (int k = 0; k < x.count; k++)
        sum += x.terms[k].coefficient * word_sum_coefficient(y, x.terms[k].monomial);
    return sum;
}

typedef struct {
    word_sum commutators[N];
    double of_lambda[N][N]; /* their coefficients in L */
    reduction labels;
    double *label_values;
    arena memory;
} basis;

static bool is_in_block(word w, int degree, int kicks) {
    return word_length(w) == degree && word_kicks(w) == kicks;
}

typedef struct {
    int size;              /* of the block */
    int member[MAX_BLOCK]; /* its commutators */
    int rows;              /* its labels */
    double values[MAX_BLOCK][MAX_BLOCK];
} block;

/* Row i of the values has label i of each commutator. */
static void block_init(block *own, const feature_map *map, basis *b, int degree, int kicks) {
    own->size = 0;
    own->rows = 0;
    for (int j = 0; j < N; j++)
        if (is_in_block(map->words[j], degree, kicks))
            own->member[own->size++] = j;
    for (int j = 0; j < own->size; j++) {
        reduction_values(b->label_values, &b->labels, b->commutators[own->member[j]]);
        own->rows = 0;
        for (int i = 0; i < b->labels.label_count; i++)
            if (is_in_block(b->labels.labels[i].name, degree, kicks))
                own->values[own->rows++][j] = b->label_values[i];
    }
}

/* With Γ the Gram matrix of the block's commutators and C the values of its labels in them, the least norm of
 * a sum of commutators with the labels y is |K⁻¹y|, where KKᵀ = CΓ⁻¹Cᵀ. So the features are the rows of K⁻¹C.
 */
static bool add_block(feature_map *map, basis *b, int degree, int kicks) {
    block own;
    block_init(&own, map, b, degree, kicks);

    double gram[MAX_BLOCK][MAX_BLOCK];
    for (int j = 0; j < own.size; j++)
        for (int k = 0; k <= j; k++)
            gram[j][k] = inner_product(b->commutators[own.member[j]], b->commutators[own.member[k]]);
    if (!cholesky_factor(gram[0], own.size, MAX_BLOCK))
        return false;

    double whitened[MAX_BLOCK][MAX_BLOCK];
    double k_matrix[MAX_BLOCK][MAX_BLOCK];
    for (int i = 0; i < own.rows; i++) {
        memcpy(whitened[i], own.values[i], sizeof(double) * own.size);
        lower_solve(whitened[i], gram[0], own.size, MAX_BLOCK);
        for (int k = 0; k <= i; k++)
            k_matrix[i][k] = dot(whitened[i], whitened[k], own.size);
    }
    if (!cholesky_factor(k_matrix[0], own.rows, MAX_BLOCK))
        return false;

    for (int j = 0; j < own.size; j++) {
        double column[MAX_BLOCK];
        for (int i = 0; i < own.rows; i++)
            column[i] = own.values[i][j];
        lower_solve(column, k_matrix[0], own.rows, MAX_BLOCK);
        for (int i = 0; i < own.rows; i++)
            add_multiple(map->of_lambda[map->count + i], column[i], b->of_lambda[own.member[j]], N);
    }
    for (int i = 0; i < own.rows; i++) {
        map->degree[map->count] = degree;
        map->kicks[map->count] = kicks;
        map->count++;
    }
    return true;
}

/* The map from the commutators' coefficients to λ is lower triangular. */
static bool basis_init(basis *b, const word words[N], bool rkn) {
    const reduction_spec spec = {
        .abc = {.letters = 2}, .structure = {.rkn = rkn}, .order = MAX_METRIC_DEGREE, .odd_only = true};
    for (int j = 0; j < N; j++) {
        b->commutators[j] = word_sum_of_commutator(words[j], &b->memory);
        for (int i = j; i < N; i++)
            b->of_lambda[i][j] = lambda_of_commutator(words[i], b->commutators[j], word_length(words[j]));
    }
    if (b->memory.failed || !reduction_init(&b->labels, &spec, &b->memory))
        return false;
    lower_invert(b->of_lambda[0], N, N);
    b->label_values = ARENA_NEW(&b->memory, double, b->labels.label_count);
    return !b->memory.failed;
}

bool feature_map_init(feature_map *map, bool rkn) {
    basis *b = calloc(1, sizeof *b);
    if (!b)
        return false;
    metric_words(map->words, MAX_METRIC_DEGREE);
    bool made = basis_init(b, map->words, rkn);
    for (int degree = 3; made && degree <= MAX_METRIC_DEGREE; degree += 2)
        for (int kicks = 1; made && kicks < degree; kicks++)
            made = add_block(map, b, degree, kicks);
    arena_clear(&b->memory);
    free(b);
    return made;
}

/* Records the recurrence with the scheme's numbers as inputs, and replays it on them. */
static bool lambda_of_scheme(double lambda[N], tape *t, const word words[N], const scheme *s, arena *memory) {
    tape_complex inputs[2 * MAX_FLOWS];
    double complex numbers[2 * MAX_FLOWS];
    for (int i = 0; i < scheme_numbers(s); i++) {
        inputs[i] = tape_complex_input(t, false);
        numbers[i] = scheme_number(s, i);
    }
    factor factors[2 * MAX_FLOWS];
    const int count = factors_of_scheme(factors, 0, &(recorded_scheme){s, inputs, inputs + s->flows});
    const product whole = {.abc = {.letters = 2}, .factors = factors, .factor_count = count};
    equations rows;
    if (!equations_of_product(&rows, t, &whole, words, N, memory) || t->failed)
        return false;

    double complex *values = ARENA_NEW(memory, double complex, t->count);
    if (!values)
        return false;
    replay_in_numbers(values, t, t->count, numbers);
    for (int j = 0; j < N; j++)
        lambda[j] = creal(replayed_number(values, rows.value[j].re));
    return true;
}

bool features_of_scheme(double *features, const feature_map *map, const scheme *s) {
    double lambda[N];
    arena scratch = {0};
    tape t;
    tape_init(&t);
    const bool made = lambda_of_scheme(lambda, &t, map->words, s, &scratch);
    tape_clear(&t);
    arena_clear(&scratch);
    for (int i = 0; made && i < map->count; i++)
        features[i] = dot(map->of_lambda[i], lambda, N);
    return made;
}
