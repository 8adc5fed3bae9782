/* Comments as C, Fortran, Python, Julia, MATLAB and LaTeX write them, with no knowledge of the language. */
#pragma once

#include <stdbool.h>

/* It begins zeroed. */
typedef struct {
    const char *block_end; /* within a comment of several lines */
    unsigned unclosed;     /* the kinds of those that no later line closes */
    bool has_slashes;      /* some comment begins with two */
    int spaced_fraction;   /* a line with "1 // 2", which is a comment in C and a fraction in Julia */
} comment_scanner;

/* Takes the comments out of a line, which `rest` follows. If it is one comment, returns what it says. */
char *comments_strip(comment_scanner *s, char *text, const char *rest, int number);
