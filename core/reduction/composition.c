#include "core/reduction/composition.h"

#include <string.h>

#include "core/support/linear.h"
#include "core/words/commutator.h"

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

static double *strang_logarithm(const char *strang, const series_shape *s, arena *memory) {
    const size_t total = s->start[s->degree + 1], bytes = total * sizeof(double);
    double *step = ARENA_NEW(memory, double, total), *sum = ARENA_NEW(memory, double, total);
    double *next = ARENA_NEW(memory, double, total);
    if (memory->failed)
        return NULL;
    step[0] = 1;
    for (int i = 0; i < 2 * s->letters - 1; i++) {
        const double x = i == s->letters - 1 ? 1 : 0.5;
        memset(sum, 0, bytes);
        for (size_t k = 0, index = 0; (int)k <= s->degree;
             k++, index = index * s->letters + (strang[i] - 'A'))
            sum[s->start[k] + index] = pow(x, (double)k) / factorial((int)k);
        memset(next, 0, bytes);
        add_product(next, 1, sum, step, s, s->degree);
        memcpy(step, next, bytes);
    }
    /* log(1 + Z) = Z (1 - Z (1/2 - Z (1/3 - ...))) */
    step[0] = 0;
    memset(sum, 0, bytes);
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

double *composition_columns(const char *strang, objective_kind objective, int degree, const word *words,
                            int count, arena *memory) {
    series_shape s = {.letters = pattern_operators(strang), .degree = degree};
    for (int q = 0; q <= s.degree; q++) {
        s.size[q] = q ? s.size[q - 1] * s.letters : 1;
        s.start[q + 1] = s.start[q] + s.size[q];
    }
    int length;
    commutator_matrix graded, plain = {0};
    const word *plain_words =
        lyndon_list(&length, (alphabet){.letters = s.letters}, s.degree, s.degree, memory);
    double *columns = ARENA_NEW(memory, double, (size_t)count *length);
    const double *logarithm = strang_logarithm(strang, &s, memory);
    if (memory->failed || !commutator_matrix_init(&graded, words, count, memory) ||
        (objective == OBJECTIVE_COMMUTATOR && !commutator_matrix_init(&plain, plain_words, length, memory)))
        return NULL;
    for (int j = 0; j < count; j++) {
        double *column = columns + (size_t)j * length;
        for (int w = 0; w < length; w++)
            column[w] = factorial(s.degree) * coefficient(words[j], plain_words[w], logarithm, &s);
        commutator_matrix_solve(column, 1, &plain);
    }
    /* The columns belong to commutators so far; multiplying by M⁻¹ from the right turns them to words. */
    for (int k = graded.count - 1; k >= 0; k--)
        add_multiple(columns + (size_t)graded.entries[k].column * length, -graded.entries[k].value,
                     columns + (size_t)graded.entries[k].row * length, length);
    return columns;
}

double *composition_error_matrix(const scheme_class *c, const word *words, int count, arena *memory) {
    double *columns = composition_columns(c->pattern, c->goal.objective, c->order + 1, words, count, memory),
           *r = ARENA_NEW(memory, double, count *count);
    if (!columns || !r)
        return NULL;
    triangular_factor(r, columns, count,
                      lyndon_words(NULL, (alphabet){.letters = c->operators}, c->order + 1));
    return r;
}
