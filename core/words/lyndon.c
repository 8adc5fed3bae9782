#include "core/words/lyndon.h"

#include <stdlib.h>

letter_set letter_set_of_text(const char *text) {
    letter_set set = 0;
    for (; *text; text++)
        if (*text >= 'A' && *text <= 'F')
            set |= 1U << (*text - 'A');
    return set;
}

/* A byte for each letter. */
uint64_t word_content(word w) {
    uint64_t content = 0;
    for (; w; w >>= WORD_LETTER_BITS)
        content += UINT64_C(1) << 8 * (w & WORD_LETTER_MASK);
    return content;
}

int word_degree(alphabet abc, word w) {
    int degree = 0;
    for (; w; w >>= WORD_LETTER_BITS)
        degree += letter_degree(abc, (int)(w & WORD_LETTER_MASK) - 1);
    return degree;
}

word word_reverse(word w) {
    word reversed = 0;
    for (; w; w >>= WORD_LETTER_BITS)
        reversed = reversed << WORD_LETTER_BITS | (w & WORD_LETTER_MASK);
    return reversed;
}

bool word_is_lyndon(word w) {
    int n = word_length(w);
    for (int k = 1; k < n; k++)
        if (word_join(word_last(w, k), word_first(w, n - k)) <= w)
            return false;
    return n > 0;
}

void word_text(char text[WORD_MAX_LENGTH + 1], word w) {
    int n = word_length(w);
    for (int i = 0; i < n; i++)
        text[i] = (char)('A' + word_letter(w, i));
    text[n] = '\0';
}

int word_compare(const void *u, const void *v) {
    word a = *(const word *)u, b = *(const word *)v;
    return (a > b) - (a < b);
}

int word_find(const word *sorted, int count, word w) {
    const word *found = bsearch(&w, sorted, (size_t)count, sizeof w, word_compare);
    return found ? (int)(found - sorted) : -1;
}

typedef struct {
    word *words; /* may be NULL */
    int count;
    alphabet abc;
    letter_set counted;
} lyndon_listing;

/* Extends a prefix of a necklace whose longest Lyndon prefix has `period` letters. The result is a Lyndon
 * word when that prefix is all of it (Cattell, Ruskey, Sawada, Serra and Miers, J. Algorithms 37, 2000). */
static void extend(lyndon_listing *l, word prefix, int period, int degree_left, int counted_left) {
    const int length = word_length(prefix);
    if (degree_left == 0) {
        if (period == length && l->words)
            l->words[l->count] = prefix;
        l->count += period == length;
        return;
    }
    const int repeat = length ? word_letter(prefix, length - period) : 0;
    for (int letter = repeat; letter < l->abc.letters; letter++) {
        const int degree = letter_degree(l->abc, letter);
        const int counts = letter_set_has(l->counted, letter);
        if (degree <= degree_left && counts <= counted_left)
            extend(l, word_append(prefix, letter), letter == repeat ? period : length + 1,
                   degree_left - degree, counted_left - counts);
    }
}

int lyndon_words(word *words, alphabet abc, int degree) {
    return lyndon_words_within(words, abc, degree, 0, 0);
}

int lyndon_words_within(word *words, alphabet abc, int degree, letter_set counted, int most) {
    lyndon_listing l = {.words = words, .abc = abc, .counted = counted};
    extend(&l, 0, 1, degree, most);
    return l.count;
}

word *lyndon_list(int *count, alphabet abc, int lowest, int highest, arena *memory) {
    int total = 0;
    for (int q = lowest; q <= highest; q++)
        total += lyndon_words(NULL, abc, q);
    word *words = ARENA_NEW(memory, word, total);
    *count = 0;
    for (int q = lowest; words && q <= highest; q++)
        *count += lyndon_words(words + *count, abc, q);
    return words;
}
