/* Sums of words with whole coefficients: elements of the free algebra. The coefficients are doubles, which
 * are exact at the sizes that occur. When memory runs out, a result is empty and the arena has failed. */
#pragma once

#include "core/words/lyndon.h"

typedef struct {
    word monomial; /* first, so that word_compare applies */
    double coefficient;
} word_term;

/* Each word once, in numeric order. */
typedef struct {
    int count;
    word_term *terms;
} word_sum;

/* Which words a product keeps: those with k small letters up to the degree highest[k], which falls with k. */
typedef struct {
    alphabet abc;
    letter_set small;
    int highest[WORD_MAX_LENGTH + 1];
} truncation;

/* How many words of the operators it keeps. */
double truncation_size(const truncation *kept);

/* Sorts the terms, joins those of one word, and drops zeros. */
void word_sum_collect(word_sum *sum);

double word_sum_coefficient(word_sum sum, word w);

/* xy - yx. `kept` may be NULL to keep all. */
word_sum word_sum_bracket(word_sum x, word_sum y, const truncation *kept, arena *memory);

/* The commutator that a Lyndon word stands for. */
word_sum word_sum_of_commutator(word w, arena *memory);

/* Every word that the truncation keeps, the empty one too, with the coefficient 1. Over the graded alphabet,
 * only the powers of Y1. So its part of length n is the n-th power of the sum of the operators. */
word_sum word_sum_of_powers(const truncation *kept, arena *memory);
