/* The two-sided ideal of some relations, as rules that rewrite words.
 *
 * A rule is a sum of words that is zero. It replaces the alphabetically first of them, its *lead*, by the
 * others. So [B,C] gives BC → CB, and [B,[B,[A,B]]] gives ABBB → 3 BABB - 3 BBAB + BBBA. Where two leads
 * overlap, a word can be rewritten in two ways, and their difference becomes a further rule. After that, each
 * sum has one normal form (Bergman's diamond lemma, Adv. Math. 29, 1978). The Lyndon words that hold no lead
 * are a basis of the commutators that remain (Shirshov, Sibirsk. Mat. Zh. 3, 1962). */
#pragma once

#include "core/words/relations.h"

/* Whole numbers up to this are exact as doubles. */
#define LARGEST_EXACT 0x1p53

typedef struct {
    int count;
    word_sum *rules; /* with whole coefficients that have no common divisor; the lead's is positive */
    bool too_large;
} ideal;

/* The rules are complete for the words that the truncation keeps. False when memory runs out, or with
 * too_large. */
bool ideal_init(ideal *i, const relation_list *relations, const truncation *kept, arena *memory);

/* A lead within a word. */
typedef struct {
    const word_sum *rule; /* NULL if the word holds none, and so is normal */
    int after;            /* how many letters follow it */
} ideal_match;

ideal_match ideal_find(const ideal *i, word w);

/* The word with term k of the rule in the place of the lead. */
static inline word ideal_rewrite(ideal_match match, word w, int k) {
    const word_term *terms = match.rule->terms;
    return w ^ (terms[0].monomial ^ terms[k].monomial) << WORD_LETTER_BITS * match.after;
}

/* Whether a sum of words of one length is in the ideal. False too when memory runs out, or past the limits.
 */
bool ideal_holds(const ideal *i, word_sum sum);

/* Of two whole numbers; it is not negative. */
double whole_common_divisor(double a, double b);
