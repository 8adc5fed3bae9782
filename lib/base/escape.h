/* A user's text, written so that it stays text. */
#pragma once

#include <stdio.h>

/* Control characters are spelt out, so that the text cannot drive the terminal. */
void print_plain(FILE *out, const char *text);

/* The same for HTML and SVG, and for one cell of CSV, where a leading = + - or @ gets an apostrophe. */
void print_markup(FILE *out, const char *text);
void print_csv_cell(FILE *out, const char *text);
