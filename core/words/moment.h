/* Graded words, read as words in moments.
 *
 * Write a Strang step as exp(xX/2) exp(x³ Z3 + x⁵ Z5 + ...) exp(xX/2), where X = Y1 is the sum of the
 * operators. When all flows of X are moved to the two ends of a composition, a step that acts at the time c
 * before the middle becomes the exponential of Σ x^k (c^j / j!) ad_X^j Zk. The commutator ad_X^j Zk is a
 * *moment*, and is spelt Y1^j Yk. The moments are free generators, and their Lyndon words are the graded
 * Lyndon words but Y1 (Lazard's elimination: Reutenauer, Free Lie Algebras, 1993). */
#pragma once

#include "core/words/commutator.h"

/* In a word of degree 11 or less, since a moment has degree 3 or more. */
enum { MAX_MOMENTS = 3 };

/* Cuts a graded word after each letter but Y1. Returns the number of moments. */
int moments_of_word(word *moments, word w);

word moments_joined(const word *moments, int count);

/* Multiplies out the commutator of moments that a graded Lyndon word stands for. Returns the number of terms,
 * which is at most 2 to the power MAX_MOMENTS - 1. */
int moments_expand(commutator_term *terms, word w);
