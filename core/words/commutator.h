/* The commutators that Lyndon words stand for, and the matrix M of the paper's equation (2.7c). */
#pragma once

#include "core/words/lyndon.h"

enum {
    COMMUTATOR_MAX_TERMS = 1 << 11, /* for twelve letters; word_sum.h has longer words */
    COMMUTATOR_TEXT_SIZE = 4 * WORD_MAX_LENGTH,
};

typedef struct {
    word monomial;
    int sign;
} commutator_term;

/* The standard factorization w = uv of a Lyndon word of two or more letters: v is its longest proper
 * suffix that is a Lyndon word. */
void commutator_split(word *u, word *v, word w);

/* Multiplies out the bracketed word. Equal monomials are not collected. Returns the number of terms. */
int commutator_expand(commutator_term *terms, word w);

/* Such as "[A,[A,B]]". Returns the end of the text. */
char *commutator_text(char *text, word w);

/* λ = M κ turns the coefficients κ of commutators into the coefficients λ of Lyndon words. M has a unit
 * diagonal and is lower triangular; these are its other nonzero entries, by rising column. */
typedef struct {
    int count;
    struct commutator_entry {
        int row, column, value;
    } * entries;
} commutator_matrix;

/* `words` are all Lyndon words of one degree, in alphabetical order. False when memory runs out. */
bool commutator_matrix_init(commutator_matrix *m, const word *words, int count, arena *memory);

/* Overwrites λ, whose entries are `stride` apart, with κ. */
void commutator_matrix_solve(double *lambda, int stride, const commutator_matrix *m);
