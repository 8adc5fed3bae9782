/* An objective that was measured on an equation: at one step size, the error of a symmetric scheme over the
 * accuracy that is wanted is about |Wλ|. The columns of W are the Lyndon words in A and B of the odd degrees
 * from 3 on. A row of degree q vanishes on schemes of order q or more, and has no column of a higher degree.
 */
#pragma once

#include "core/words/lyndon.h"

enum { METRIC_KEY_SIZE = 17, MAX_METRIC_DEGREE = 11, MAX_METRIC_COLUMNS = 268, MAX_METRIC_ROWS = 128 };

/* The solver's rows are this times Wλ. A good scheme then has about the size that it has by the LEM. */
#define METRIC_SCALE 0x1p-7

typedef struct {
    int rows, degree[MAX_METRIC_ROWS];
    double entry[MAX_METRIC_ROWS][MAX_METRIC_COLUMNS];
} metric_weights;

typedef struct {
    char key[METRIC_KEY_SIZE];     /* a hash of the weights; empty for no metric */
    int degree;                    /* the highest */
    bool rkn;                      /* the equation is one, so that W vanishes on the relation */
    const metric_weights *weights; /* only a search has them */
} metric;

/* Writes the columns' words, and returns their number. */
static inline int metric_words(word words[MAX_METRIC_COLUMNS], int degree) {
    int count = 0;
    for (int q = 3; q <= degree; q += 2)
        count += lyndon_words(words + count, (alphabet){.letters = 2}, q);
    return count;
}
