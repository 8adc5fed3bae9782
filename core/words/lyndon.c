#include "core/words/lyndon.h"

#include <stdlib.h>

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

/* Extends a prefix of a necklace whose longest Lyndon prefix has `period` letters. The result is a Lyndon
 * word when that prefix is all of it (Cattell, Ruskey, Sawada, Serra and Miers, J. Algorithms 37, 2000). */
static int extend(word *words, int count, alphabet abc, word prefix, int period, int degree_left, int kicks) {
    int length = word_length(prefix);
    if (degree_left == 0) {
        if (period == length && words)
            words[count] = prefix;
        return count + (period == length);
    }
    int repeat = length ? word_letter(prefix, length - period) : 0;
    for (int letter = repeat; letter < (kicks ? abc.letters : 1) && letter_degree(abc, letter) <= degree_left;
         letter++)
        count = extend(words, count, abc, word_append(prefix, letter), letter == repeat ? period : length + 1,
                       degree_left - letter_degree(abc, letter), kicks - (letter > 0));
    return count;
}

int lyndon_words(word *words, alphabet abc, int degree) {
    return lyndon_words_within(words, abc, degree, degree);
}

int lyndon_words_within(word *words, alphabet abc, int degree, int kicks) {
    return extend(words, 0, abc, 0, 1, degree, kicks);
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
