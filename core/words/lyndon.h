/* Words, and the Lyndon words that index the order conditions. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "core/support/arena.h"

/* Three bits a letter, holding letter + 1; the last letter is in the lowest bits. Numeric order is thus
 * by length, then alphabetical. */
typedef uint64_t word;

enum { WORD_LETTER_BITS = 3, WORD_LETTER_MASK = 7, WORD_MAX_LENGTH = 21, GRADED_LETTERS = 6 };

/* The operators A, B, C, ..., each of degree 1; or, if graded, the terms Y1, Y3, Y5, ... of the logarithm of
 * a Strang step, where letter k has degree 2k + 1. */
typedef struct {
    int letters;
    bool graded;
} alphabet;

#define GRADED_ALPHABET ((alphabet){.letters = GRADED_LETTERS, .graded = true})

static inline int letter_degree(alphabet abc, int letter) {
    return abc.graded ? 2 * letter + 1 : 1;
}

static inline int word_length(word w) {
    return w ? (66 - __builtin_clzll(w)) / WORD_LETTER_BITS : 0;
}

static inline word word_last(word w, int count) {
    return count > 0 ? w & ((UINT64_C(1) << WORD_LETTER_BITS * count) - 1) : 0;
}

static inline word word_first(word w, int count) {
    return word_length(w) > count ? w >> WORD_LETTER_BITS * (word_length(w) - count) : w;
}

static inline int word_letter(word w, int position) {
    return (int)(word_first(w, position + 1) & WORD_LETTER_MASK) - 1;
}

static inline word word_append(word w, int letter) {
    return w << WORD_LETTER_BITS | (word)(letter + 1);
}

static inline word word_join(word u, word v) {
    return u << WORD_LETTER_BITS * word_length(v) | v;
}

/* Bit k stands for letter k. */
typedef unsigned letter_set;
enum { ALL_BUT_A = 0x3e };

static inline bool letter_set_has(letter_set set, int letter) {
    return set >> letter & 1;
}

/* The first so many letters. */
static inline letter_set letter_set_first(int count) {
    return (1U << count) - 1;
}

static inline int letter_set_size(letter_set set) {
    return __builtin_popcount(set);
}

/* Of the letters A to F in a text. */
letter_set letter_set_of_text(const char *text);

/* How many letters are not the first of the alphabet: with two operators, the Bs. */
static inline int word_kicks(word w) {
    static const word lowest_bits = 0111111111111111111111;
    return __builtin_popcountll((w >> 1 | w >> 2) & lowest_bits);
}

/* How many of its letters are in the set. */
static inline int word_count_within(word w, letter_set set) {
    if (set == ALL_BUT_A)
        return word_kicks(w);
    int count = 0;
    for (; w; w >>= WORD_LETTER_BITS)
        count += letter_set_has(set, (int)(w & WORD_LETTER_MASK) - 1);
    return count;
}

/* A key that words share if they have each letter equally often. */
uint64_t word_content(word w);

int word_degree(alphabet abc, word w);
word word_reverse(word w);
bool word_is_lyndon(word w);
void word_text(char text[WORD_MAX_LENGTH + 1], word w);

/* For qsort and bsearch. */
int word_compare(const void *u, const void *v);

/* Where w stands in a numerically sorted list, or -1. */
int word_find(const word *sorted, int count, word w);

/* Writes the Lyndon words of one degree in alphabetical order, unless `words` is NULL, and counts them. */
int lyndon_words(word *words, alphabet abc, int degree);

/* The same for those with at most so many letters from a set. */
int lyndon_words_within(word *words, alphabet abc, int degree, letter_set counted, int most);

/* The same for the degrees from `lowest` to `highest`, one after the other, in a list from `memory`. */
word *lyndon_list(int *count, alphabet abc, int lowest, int highest, arena *memory);
