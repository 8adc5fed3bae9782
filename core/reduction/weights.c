#include "core/reduction/weights.h"

#include <string.h>

#include "core/reduction/composition.h"
#include "core/support/linear.h"

/* Of a term of the error. A processor takes away all with one small letter, and two large operators have
 * terms with none. */
static int fewest_small(const structure *s, int operators) {
    if (letter_set_size(letter_set_first(operators) & ~structure_small(s)) > 1)
        return 0;
    return s->processed ? 2 : 1;
}

double weights_scale(const structure *s, int operators) {
    return s->generalized.count ? pow(s->epsilon, fewest_small(s, operators)) : 1;
}

/* C, by rows, with the coordinates that its columns belong to and the labels of its rows. */
typedef struct {
    int rows, columns;
    word *words;
    int *label;
    uint64_t *content; /* of each label */
    double *entries, *factor;
} leading_map;

static int list_error_labels(int *index, const reduction *r) {
    int count = 0;
    for (int i = 0; i < r->label_count; i++)
        if (r->labels[i].role == LABEL_ERROR)
            index[count++] = i;
    return count;
}

/* The Lyndon words of the leading error: the leading labels of the same orders, without any other structure.
 */
static bool list_coordinates(leading_map *m, reduction *r, arena *memory) {
    reduction_spec spec = r->spec;
    reduction free_words;
    structure_forget_relations(&spec.structure);
    spec.structure.processed = false;
    m->words =
        reduction_init(&free_words, &spec, memory) ? ARENA_NEW(memory, word, free_words.label_count) : NULL;
    if (!m->words) {
        r->too_large = free_words.too_large;
        return false;
    }
    for (int i = 0; i < free_words.label_count; i++)
        if (free_words.labels[i].is_leading)
            m->words[m->columns++] = free_words.labels[i].name;
    r->too_large = m->columns > MAX_LEADING_WORDS;
    return !r->too_large;
}

/* The conjugation of a leading error alone, which is linear. */
static void eliminate(double *values, const reduction *r) {
    for (const map_entry *e = r->conjugation.entries; e < r->conjugation.entries + r->conjugation.count; e++)
        if (r->monomials[e->column].parent < 0)
            values[e->row] -= map_entry_value(e) * values[r->monomials[e->column].pivot];
}

/* Column j is first that of commutator j. The Lyndon words' coefficients in the commutators are unit
 * triangular, so going backwards turns it to the word. */
static bool fill_columns(leading_map *m, const reduction *r, objective_kind objective, arena *memory) {
    double *values = ARENA_NEW(memory, double, r->label_count),
           *columns = ARENA_NEW(memory, double, (size_t)m->rows * m->columns);
    for (int j = m->columns - 1; j >= 0 && !memory->failed; j--) {
        arena scratch = {0};
        const word_sum sum = word_sum_of_commutator(m->words[j], &scratch);
        double *column = columns + (size_t)j * m->rows;
        reduction_values(values, r, sum);
        eliminate(values, r);
        for (int i = 0; i < m->rows; i++)
            column[i] = values[m->label[i]];
        for (int k = j + 1; objective == OBJECTIVE_LEM && k < m->columns; k++) {
            const double share = word_sum_coefficient(sum, m->words[k]);
            if (share != 0)
                add_multiple(column, -share, columns + (size_t)k * m->rows, m->rows);
        }
        for (int i = 0; i < m->rows; i++)
            m->entries[(size_t)i * m->columns + j] = column[i];
        memory->failed |= scratch.failed;
        arena_clear(&scratch);
    }
    return !memory->failed;
}

/* Gram-Schmidt on the rows of C D⁻¹, which leaves L⁻¹ C D⁻¹ in their place and L⁻¹ in m->factor. */
static void orthonormalize(leading_map *m, const reduction_spec *spec) {
    const structure *s = &spec->structure;
    const int fewest = fewest_small(s, spec->abc.letters);
    const int n = m->columns;
    for (int j = 0; s->generalized.count && j < n; j++)
        for (int i = 0; i < m->rows; i++)
            m->entries[(size_t)i * n + j] /=
                pow(s->epsilon, word_count_within(m->words[j], structure_small(s)) - fewest);
    for (int i = 0; i < m->rows; i++) {
        double *row = m->entries + (size_t)i * n, *inverse = m->factor + (size_t)i * m->rows;
        inverse[i] = 1;
        for (int k = 0; k < i; k++) {
            /* Only a processor mixes words with different letters. */
            const bool may_overlap = s->processed || m->content[k] == m->content[i];
            const double overlap = may_overlap ? dot(row, m->entries + (size_t)k * n, n) : 0;
            if (overlap == 0)
                continue;
            add_multiple(row, -overlap, m->entries + (size_t)k * n, n);
            add_multiple(inverse, -overlap, m->factor + (size_t)k * m->rows, k + 1);
        }
        const double size = norm(row, n);
        for (int j = 0; j < n; j++)
            row[j] /= size;
        for (int k = 0; k <= i; k++)
            inverse[k] /= size;
    }
}

static bool leading_map_init(leading_map *m, reduction *r, objective_kind objective, arena *memory) {
    *m = (leading_map){.label = ARENA_NEW(memory, int, r->label_count)};
    if (!m->label || !list_coordinates(m, r, memory))
        return false;
    m->rows = list_error_labels(m->label, r);
    m->entries = ARENA_NEW(memory, double, (size_t)m->rows * m->columns);
    m->factor = ARENA_NEW(memory, double, (size_t)m->rows * m->rows);
    m->content = ARENA_NEW(memory, uint64_t, m->rows);
    if (memory->failed || !fill_columns(m, r, objective, memory))
        return false;
    for (int i = 0; i < m->rows; i++)
        m->content[i] = word_content(r->labels[m->label[i]].name);
    orthonormalize(m, &r->spec);
    return true;
}

/* Each graded error label stands for a Lie element in the operators, whose rows a reduction over the
 * operators gives. `m` is that reduction's. */
static bool weigh_graded(reduction *r, const leading_map *m, objective_kind objective, const char *strang,
                         arena *memory, arena *scratch) {
    const int degree = r->spec.order + 1;
    const alphabet operators = {.letters = pattern_operators(strang)};
    int count, length, *index = ARENA_NEW(scratch, int, r->label_count);
    const word *graded = lyndon_list(&count, GRADED_ALPHABET, degree, degree, scratch),
               *plain = lyndon_list(&length, operators, degree, degree, scratch);
    const double *columns =
        scratch->failed ? NULL : composition_columns(strang, objective, degree, graded, count, scratch);
    const int errors = columns ? list_error_labels(index, r) : 0;
    double *images = ARENA_NEW(scratch, double, (size_t)errors * m->rows),
           *factor = ARENA_NEW(scratch, double, errors *errors), *column = ARENA_NEW(scratch, double, length);
    if (scratch->failed || !columns)
        return false;
    for (int e = 0; e < errors; e++) {
        const word name = r->labels[index[e]].name;
        int g = 0;
        while (graded[g] != name)
            g++;
        for (int j = 0; j < m->columns; j++)
            column[j] = columns[(size_t)g * length + word_find(plain, length, m->words[j])];
        for (int i = 0; i < m->rows; i++)
            images[(size_t)e * m->rows + i] =
                dot(m->entries + (size_t)i * m->columns, column, m->columns) / factorial(word_length(name));
    }
    triangular_factor(factor, images, errors, m->rows);
    r->errors.rows = errors;
    for (int i = 0; i < errors * errors; i++)
        linear_map_add(&r->errors, (map_entry){i / errors, index[i % errors], factor[i], 1}, memory);
    return true;
}

static bool weigh(reduction *r, objective_kind objective, const char *strang, arena *memory, arena *scratch) {
    leading_map m;
    if (r->spec.abc.graded) {
        reduction operators;
        reduction_spec spec = r->spec;
        spec.abc = (alphabet){.letters = pattern_operators(strang)};
        spec.unprocessed_order = spec.order;
        const bool made = reduction_init(&operators, &spec, scratch) &&
                          leading_map_init(&m, &operators, objective, scratch);
        r->too_large = operators.too_large;
        return made && weigh_graded(r, &m, objective, strang, memory, scratch);
    }
    if (!leading_map_init(&m, r, objective, scratch))
        return false;
    r->errors.rows = m.rows;
    for (int i = 0; i < m.rows; i++)
        for (int k = 0; k <= i; k++)
            linear_map_add(&r->errors, (map_entry){i, m.label[k], m.factor[(size_t)i * m.rows + k], 1},
                           memory);
    return true;
}

bool weights_init(reduction *r, objective_kind objective, const char *strang, arena *memory) {
    arena scratch = {0};
    const bool made = weigh(r, objective, strang, memory, &scratch) && !memory->failed;
    arena_clear(&scratch);
    return made;
}
