#include "core/words/moment.h"

int moments_of_word(word *moments, word w) {
    int count = 0;
    word next = 0;
    for (int i = 0; i < word_length(w); i++) {
        next = word_append(next, word_letter(w, i));
        if (word_letter(w, i) > 0) {
            moments[count++] = next;
            next = 0;
        }
    }
    return count;
}

word moments_joined(const word *moments, int count) {
    word joined = 0;
    for (int i = 0; i < count; i++)
        joined = word_join(joined, moments[i]);
    return joined;
}

/* In alphabetical order, the moment with more of Y1 comes first. */
static bool precedes(word u, word v) {
    return word_length(u) != word_length(v) ? word_length(u) > word_length(v) : u < v;
}

/* Each moment is renamed to a plain letter, by its rank among those of the word. */
int moments_expand(commutator_term *terms, word w) {
    word moments[MAX_MOMENTS], of_rank[MAX_MOMENTS] = {0}, renamed = 0;
    const int length = moments_of_word(moments, w);
    for (int i = 0; i < length; i++) {
        int rank = 0;
        for (int k = 0; k < length; k++)
            rank += precedes(moments[k], moments[i]);
        of_rank[rank] = moments[i];
        renamed = word_append(renamed, rank);
    }
    const int count = commutator_expand(terms, renamed);
    for (commutator_term *term = terms; term < terms + count; term++) {
        for (int i = 0; i < length; i++)
            moments[i] = of_rank[word_letter(term->monomial, i)];
        term->monomial = moments_joined(moments, length);
    }
    return count;
}
