#include "core/words/word_sum.h"

#include "core/support/numbers.h"

#include <stdlib.h>

#include "core/words/commutator.h"

double truncation_size(const truncation *kept) {
    const int small = letter_set_size(kept->small & letter_set_first(kept->abc.letters));
    const int large = kept->abc.letters - small;
    double size = 0;
    for (int k = 0; k <= WORD_MAX_LENGTH; k++)
        for (int length = k; length <= kept->highest[k]; length++) {
            const double places = factorial(length) / factorial(k) / factorial(length - k);
            size += places * pow(small, k) * pow(large, length - k);
        }
    return size;
}

void word_sum_collect(word_sum *sum) {
    int kept = 0;
    if (sum->count)
        qsort(sum->terms, (size_t)sum->count, sizeof *sum->terms, word_compare);
    for (int i = 0; i < sum->count; i++) {
        word_term term = sum->terms[i];
        if (kept && sum->terms[kept - 1].monomial == term.monomial)
            term.coefficient += sum->terms[--kept].coefficient;
        if (term.coefficient != 0)
            sum->terms[kept++] = term;
    }
    sum->count = kept;
}

double word_sum_coefficient(word_sum sum, word w) {
    const word_term *found =
        sum.count ? bsearch(&w, sum.terms, (size_t)sum.count, sizeof *sum.terms, word_compare) : NULL;
    return found ? found->coefficient : 0;
}

/* Counts the terms, and writes them unless `terms` is NULL. Shorter words come first, so each scan of y can
 * stop early. */
static int bracket_terms(word_term *terms, word_sum x, word_sum y, const truncation *kept) {
    int count = 0;
    for (int i = 0; i < x.count; i++) {
        const word u = x.terms[i].monomial;
        const int degree = kept ? word_degree(kept->abc, u) : 0;
        const int small = kept ? word_count_within(u, kept->small) : 0;
        for (int j = 0; j < y.count; j++) {
            const word v = y.terms[j].monomial;
            if (kept && degree + word_length(v) > kept->highest[0])
                break;
            if (kept &&
                degree + word_degree(kept->abc, v) > kept->highest[small + word_count_within(v, kept->small)])
                continue;
            const double product = x.terms[i].coefficient * y.terms[j].coefficient;
            if (terms) {
                terms[count] = (word_term){word_join(u, v), product};
                terms[count + 1] = (word_term){word_join(v, u), -product};
            }
            count += 2;
        }
    }
    return count;
}

word_sum word_sum_bracket(word_sum x, word_sum y, const truncation *kept, arena *memory) {
    word_sum sum = {.terms = ARENA_NEW(memory, word_term, bracket_terms(NULL, x, y, kept))};
    sum.count = sum.terms ? bracket_terms(sum.terms, x, y, kept) : 0;
    word_sum_collect(&sum);
    return sum;
}

word_sum word_sum_of_commutator(word w, arena *memory) {
    if (word_length(w) == 1) {
        word_term *letter = ARENA_NEW(memory, word_term, 1);
        if (letter)
            *letter = (word_term){w, 1};
        return (word_sum){letter != NULL, letter};
    }
    word u, v;
    commutator_split(&u, &v, w);
    return word_sum_bracket(word_sum_of_commutator(u, memory), word_sum_of_commutator(v, memory), NULL,
                            memory);
}

static int list_extensions(word_term *terms, int count, word w, const truncation *kept) {
    const int length = word_length(w);
    if (terms)
        terms[count] = (word_term){w, 1};
    count++;
    for (int letter = 0; length < WORD_MAX_LENGTH && letter < (kept->abc.graded ? 1 : kept->abc.letters);
         letter++)
        if (length < kept->highest[word_count_within(word_append(w, letter), kept->small)])
            count = list_extensions(terms, count, word_append(w, letter), kept);
    return count;
}

word_sum word_sum_of_powers(const truncation *kept, arena *memory) {
    word_sum sum = {.terms = ARENA_NEW(memory, word_term, list_extensions(NULL, 0, 0, kept))};
    sum.count = sum.terms ? list_extensions(sum.terms, 0, 0, kept) : 0;
    word_sum_collect(&sum);
    return sum;
}
