/* Mathematics as LaTeX and typesetters write it, turned into the notation of programs. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* What LaTeX's \\ becomes. */
#define ROW_END "\v"

bool notation_is_latex(const char *text);

/* The line with a_1 for a_{1} or a₁, gamma for \gamma or γ, ((1)/(2)) for \frac12, 0.5e-3 for 0.5×10^{-3},
 * and so on. An unknown command stays, so that a formula with it is refused. The caller frees the result. */
char *notation_plain(const char *text);

/* The part of that which is LaTeX. */
char *latex_plain(const char *text);

/* What `write` makes of the text, which is freed. The caller frees the result. */
char *text_rewrite(char *text, void (*write)(FILE *out, const char *text));
