/* What a text shows of its language, where that changes what its numbers mean. */
#pragma once

#include "lib/reader/tokens.h"

typedef enum {
    DIVISION_EXACT,    /* 1/3 is a third, as on paper and in Python, Julia and MATLAB */
    DIVISION_DOUBTFUL, /* the text could be Python, or a piece of C or Fortran */
    DIVISION_WHOLE,    /* 1/3 is 0, as in C, Fortran and their kin */
} division_rule;

typedef struct {
    int square_base, round_base; /* the first index in [] and in (), or -1 if the text leaves it open */
    division_rule division;
    bool has_single_precision; /* some type or literal has it */
} dialect;

/* The file's name may be empty. */
dialect dialect_of(token_range tokens, const char *file_name);
