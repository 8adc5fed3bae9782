#include "core/words/trie.h"

#include <stdlib.h>

bool trie_init(trie *suffixes, const word *words, int count, bool reversed, arena *memory) {
    int room = 1;
    for (int i = 0; i < count; i++)
        room += word_length(words[i]);
    word *all = ARENA_NEW(memory, word, room);
    if (!all)
        return false;
    int total = 1, distinct = 1;
    for (int i = 0; i < count; i++) {
        word w = reversed ? word_reverse(words[i]) : words[i];
        for (int length = word_length(w); length > 0; length--)
            all[total++] = word_last(w, length);
    }
    qsort(all, (size_t)total, sizeof *all, word_compare);
    for (int i = 1; i < total; i++)
        if (all[i] != all[distinct - 1])
            all[distinct++] = all[i];
    *suffixes = (trie){.count = distinct,
                       .words = all,
                       .rest = ARENA_NEW(memory, int, distinct),
                       .letter = ARENA_NEW(memory, uint8_t, distinct)};
    if (memory->failed)
        return false;
    for (int i = 1; i < distinct; i++) {
        suffixes->letter[i] = (uint8_t)word_letter(all[i], 0);
        suffixes->rest[i] = trie_find(suffixes, word_last(all[i], word_length(all[i]) - 1));
    }
    return true;
}

void trie_multiply(double complex *series, const trie *t, int letter, double complex x) {
    double complex power[WORD_MAX_LENGTH + 1] = {1};
    for (int k = 1; k <= word_length(t->words[t->count - 1]); k++)
        power[k] = power[k - 1] * x / k;
    for (int v = t->count - 1; v > 0; v--)
        for (int u = v, k = 1; u && t->letter[u] == letter; k++) {
            u = t->rest[u];
            series[v] += power[k] * series[u];
        }
}
