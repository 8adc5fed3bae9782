#include "core/conditions/rows.h"

#include "core/words/commutator.h"

/* With σ an involution, rank(1 + σ) + rank(1 - σ) is the dimension over the rationals and modulo any odd
 * prime alike. Neither rank can rise modulo a prime, so neither falls, and the rank found here is exact. */
static const int64_t PRIME = 2147483647;

alphabet class_alphabet(const scheme_class *c) {
    const bool graded = c->composition && !c->goal.gradients && !c->goal.structure.generalized.count;
    return graded ? GRADED_ALPHABET : (alphabet){.letters = c->operators};
}

static word mirror(word w, const int *renamed) {
    word result = 0;
    for (; w; w >>= WORD_LETTER_BITS)
        result = word_append(result, renamed[(w & WORD_LETTER_MASK) - 1]);
    return result;
}

word rows_outer_word(word w, const scheme_class *c) {
    const int first = c->pattern[0] - 'A';
    const int last = c->pattern[c->operators - 1] - 'A';
    const int outer[] = {min_int(first, last), max_int(first, last)};
    return word_reverse(mirror(w, outer));
}

/* The Lyndon words of one degree, unless `words` is NULL, and their number. */
static int list_words(word *words, const scheme_class *c, int degree) {
    if (!c->sweeps)
        return lyndon_words(words, class_alphabet(c), degree);
    const int count = lyndon_words(words, (alphabet){.letters = 2}, degree);
    for (int i = 0; words && i < count; i++)
        words[i] = rows_outer_word(words[i], c);
    return count;
}

static bool degree_needed(const scheme_class *c, int degree) {
    return c->symmetry != SYMMETRY_SYMMETRIC || degree % 2;
}

int rows_bound(const scheme_class *c) {
    int count = 0;
    for (int q = 2; q <= c->order; q++)
        count += degree_needed(c, q) ? list_words(NULL, c, q) : 0;
    return count;
}

/* Entry (w, k) is the coefficient of word w in K + σK, where K is commutator k. */
static void fill_symmetrized(int64_t *matrix, const word *words, int n, const int *renamed) {
    for (int k = 0; k < n; k++) {
        commutator_term terms[COMMUTATOR_MAX_TERMS];
        for (int t = commutator_expand(terms, words[k]) - 1; t >= 0; t--) {
            const word both[] = {terms[t].monomial, mirror(terms[t].monomial, renamed)};
            for (int i = 0; i < 2; i++) {
                int w = word_find(words, n, both[i]);
                if (w >= 0)
                    matrix[(size_t)w * n + k] += terms[t].sign;
            }
        }
    }
}

/* Keeps the words whose rows are independent of the rows before them. */
static int drop_twins(word *words, int n, const char *pattern, arena *memory) {
    int renamed[MAX_OPERATORS], kept = 0;
    int64_t *matrix = ARENA_NEW(memory, int64_t, (size_t)n * n);
    if (!matrix)
        return 0;
    pattern_mirror(renamed, pattern);
    fill_symmetrized(matrix, words, n, renamed);
    for (int w = 0; w < n; w++) {
        const int64_t *row = matrix + (size_t)w * n;
        int pivot = 0;
        while (pivot < n && !row[pivot])
            pivot++;
        if (pivot == n)
            continue;
        words[kept++] = words[w];
        for (int64_t *below = matrix + (size_t)(w + 1) * n; below < matrix + (size_t)n * n; below += n) {
            const int64_t multiple = below[pivot];
            for (int k = 0; multiple && k < n; k++)
                below[k] = (below[k] * row[pivot] - multiple * row[k]) % PRIME;
        }
    }
    return kept;
}

word *rows_choose(int *count, const scheme_class *c, int highest, int room, arena *memory) {
    for (int q = 2; q <= highest; q++)
        room += list_words(NULL, c, q);
    word *words = ARENA_NEW(memory, word, room);
    *count = 0;
    for (int q = 2; words && q <= highest; q++) {
        int n = degree_needed(c, q) ? list_words(words + *count, c, q) : 0;
        *count += c->symmetry == SYMMETRY_PALINDROMIC ? drop_twins(words + *count, n, c->pattern, memory) : n;
    }
    return memory->failed ? NULL : words;
}
