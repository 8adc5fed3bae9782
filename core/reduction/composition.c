#include "core/reduction/composition.h"

#include <string.h>

#include "core/support/linear.h"
#include "core/words/moment.h"

/* A series in the operators up to some degree. Part q holds all words of q letters, as numbers in base
 * `letters` with the first letter highest. */
typedef struct {
    int letters, degree;
    size_t size[WORD_MAX_LENGTH + 1], start[WORD_MAX_LENGTH + 2];
} series_shape;

/* result += scale · left · right, with all that passes `degree` cut off. */
static void add_product(double *result, double scale, const double *left, const double *right,
                        const series_shape *s, int degree) {
    for (int p = 0; p <= degree; p++)
        for (size_t i = 0; i < s->size[p]; i++) {
            const double x = scale * left[s->start[p] + i];
            for (int q = 0; x != 0 && p + q <= degree; q++)
                add_multiple(result + s->start[p + q] + i * s->size[q], x, right + s->start[q],
                             (int)s->size[q]);
        }
}

static series_shape shape_of(const char *strang, int degree) {
    series_shape s = {.letters = pattern_operators(strang), .degree = degree};
    for (int q = 0; q <= s.degree; q++) {
        s.size[q] = q ? s.size[q - 1] * s.letters : 1;
        s.start[q + 1] = s.start[q] + s.size[q];
    }
    return s;
}

static double *new_series(const series_shape *s, arena *memory) {
    return ARENA_NEW(memory, double, s->start[s->degree + 1]);
}

/* NULL if either factor is, or when memory runs out. */
static double *product_of(const double *left, const double *right, const series_shape *s, arena *memory) {
    double *result = new_series(s, memory);
    if (!result || !left || !right)
        return NULL;
    add_product(result, 1, left, right, s, s->degree);
    return result;
}

static double *strang_step(const char *strang, const series_shape *s, arena *memory) {
    double *step = NULL;
    for (int i = 0; i < 2 * s->letters - 1; i++) {
        const double x = i == s->letters - 1 ? 1 : 0.5;
        double *flow = new_series(s, memory);
        for (size_t k = 0, index = 0; flow && (int)k <= s->degree;
             k++, index = index * s->letters + (strang[i] - 'A'))
            flow[s->start[k] + index] = pow(x, (double)k) / factorial((int)k);
        step = i ? product_of(flow, step, s, memory) : flow;
    }
    return step;
}

/* exp(-X/2) step exp(-X/2) */
static double *without_exact_flow(const double *step, const series_shape *s, arena *memory) {
    double *back = new_series(s, memory);
    for (int q = 0; back && q <= s->degree; q++) {
        const double each = pow(-0.5, q) / factorial(q);
        for (size_t i = 0; i < s->size[q]; i++)
            back[s->start[q] + i] = each;
    }
    return product_of(back, product_of(step, back, s, memory), s, memory);
}

/* log(1 + Z) = Z (1 - Z (1/2 - Z (1/3 - ...))). Spoils `step`. NULL if that is, or when memory runs out. */
static double *logarithm_of(double *step, const series_shape *s, arena *memory) {
    const size_t bytes = s->start[s->degree + 1] * sizeof(double);
    double *sum = new_series(s, memory), *next = new_series(s, memory);
    if (!step || memory->failed)
        return NULL;
    step[0] = 0;
    for (int k = s->degree; k >= 1; k--) {
        sum[0] = (k % 2 ? 1.0 : -1.0) / k;
        memset(next, 0, bytes);
        add_product(next, 1, step, sum, s, s->degree - k + 1);
        memcpy(sum, next, bytes);
    }
    return sum;
}

/* The coefficient of the operator word w in the commutator that the graded word y stands for. */
static double coefficient(word y, word w, const double *logarithm, const series_shape *s) {
    const int n = word_length(w);
    if (word_length(y) == 1) {
        size_t index = 0;
        for (int i = 0; i < n; i++)
            index = index * s->letters + word_letter(w, i);
        return logarithm[s->start[n] + index];
    }
    word part[2];
    double sum = 0;
    commutator_split(&part[0], &part[1], y);
    for (int first = 0; first < 2; first++) {
        const int k = word_degree(GRADED_ALPHABET, part[first]);
        const double left = coefficient(part[first], word_first(w, k), logarithm, s);
        if (left != 0)
            sum += (first ? -left : left) * coefficient(part[1 - first], word_last(w, n - k), logarithm, s);
    }
    return sum;
}

/* The Lyndon words in the operators, of the series' degree. */
typedef struct {
    const word *words;
    int count;
    commutator_matrix to_objective;
} plain_rows;

static bool plain_rows_init(plain_rows *rows, objective_kind objective, const series_shape *s,
                            arena *memory) {
    *rows = (plain_rows){0};
    rows->words = lyndon_list(&rows->count, (alphabet){.letters = s->letters}, s->degree, s->degree, memory);
    return rows->words && (objective != OBJECTIVE_COMMUTATOR ||
                           commutator_matrix_init(&rows->to_objective, rows->words, rows->count, memory));
}

double *composition_columns(const char *strang, objective_kind objective, int degree, const word *words,
                            int count, arena *memory) {
    const series_shape s = shape_of(strang, degree);
    commutator_matrix graded;
    plain_rows rows;
    if (!plain_rows_init(&rows, objective, &s, memory) ||
        !commutator_matrix_init(&graded, words, count, memory))
        return NULL;
    const int length = rows.count;
    double *columns = ARENA_NEW(memory, double, (size_t)count *length);
    const double *logarithm = logarithm_of(strang_step(strang, &s, memory), &s, memory);
    if (memory->failed)
        return NULL;
    for (int j = 0; j < count; j++) {
        double *column = columns + (size_t)j * length;
        for (int w = 0; w < length; w++)
            column[w] = factorial(s.degree) * coefficient(words[j], rows.words[w], logarithm, &s);
        commutator_matrix_solve(column, 1, &rows.to_objective);
    }
    /* The columns belong to commutators so far; multiplying by M⁻¹ from the right turns them to words. */
    for (int k = graded.count - 1; k >= 0; k--)
        add_multiple(columns + (size_t)graded.entries[k].column * length, -graded.entries[k].value,
                     columns + (size_t)graded.entries[k].row * length, length);
    return columns;
}

/* Adds a multiple of λ of the product of a word's moments. */
static void add_monomial(double *column, commutator_term term, const plain_rows *rows,
                         const double *logarithm, const series_shape *s) {
    word moments[MAX_MOMENTS];
    const int length = moments_of_word(moments, term.monomial);
    for (int w = 0; w < rows->count; w++) {
        double value = term.sign * factorial(s->degree);
        word rest = rows->words[w];
        for (int i = 0; i < length && value != 0; i++) {
            const int degree = word_degree(GRADED_ALPHABET, moments[i]);
            value *= coefficient(moments[i], word_first(rest, degree), logarithm, s);
            rest = word_last(rest, word_length(rest) - degree);
        }
        column[w] += value;
    }
}

/* A commutator of moments is its own word plus later ones. So from the last word down, a word's column is
 * that of its commutator, less those of the later Lyndon words in it. */
static bool fill_moment_columns(double *columns, const word *words, int count, const plain_rows *rows,
                                const char *strang, const series_shape *s, arena *memory) {
    double *logarithm =
        logarithm_of(without_exact_flow(strang_step(strang, s, memory), s, memory), s, memory);
    if (!logarithm)
        return false;
    for (int letter = 0; letter < s->letters; letter++)
        logarithm[s->start[1] + letter] = 1;
    for (int j = count - 1; j >= 0; j--) {
        commutator_term terms[1 << (MAX_MOMENTS - 1)];
        double *column = columns + (size_t)j * rows->count;
        for (int k = moments_expand(terms, words[j]) - 1; k >= 0; k--) {
            add_monomial(column, terms[k], rows, logarithm, s);
            for (int later = j + 1; later < count; later++)
                if (words[later] == terms[k].monomial)
                    add_multiple(column, -terms[k].sign, columns + (size_t)later * rows->count, rows->count);
        }
    }
    return true;
}

double *composition_error_matrix(const scheme_class *c, const word *words, int count, arena *memory) {
    const series_shape s = shape_of(c->pattern, c->order + 1);
    plain_rows rows;
    if (!plain_rows_init(&rows, c->goal.objective, &s, memory))
        return NULL;
    double *columns = ARENA_NEW(memory, double, (size_t)count *rows.count);
    double *r = ARENA_NEW(memory, double, count *count);
    if (memory->failed || !fill_moment_columns(columns, words, count, &rows, c->pattern, &s, memory))
        return NULL;
    for (int j = 0; j < count; j++)
        commutator_matrix_solve(columns + (size_t)j * rows.count, 1, &rows.to_objective);
    triangular_factor(r, columns, count, rows.count);
    return r;
}
