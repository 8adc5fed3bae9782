/* All suffixes of a set of words. Multiplying a series from the left by a flow changes the coefficient of
 * a word by multiples of those of its suffixes, so this set is closed under that step. */
#pragma once

#include "core/support/numbers.h"
#include "core/words/lyndon.h"

/* Node 0 is the empty word, and shorter words come first. Node i is letter[i] followed by node rest[i]. */
typedef struct {
    int count;
    word *words;
    int *rest;
    uint8_t *letter;
} trie;

/* With `reversed`, the trie of the reversed words, which holds the prefixes. False when memory runs out. */
bool trie_init(trie *suffixes, const word *words, int count, bool reversed, arena *memory);

/* Multiplies a series, with a coefficient for each node, from the left by exp(x·letter). */
void trie_multiply(double complex *series, const trie *t, int letter, double complex x);

static inline int trie_find(const trie *suffixes, word w) {
    return word_find(suffixes->words, suffixes->count, w);
}
