#include "lib/reader/notation.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/support/numbers.h"
#include "lib/base/json.h"

static const char DIGITS[] = "0123456789";

static const char *const SIGNS[][2] = {
    {"· · ·", "..."}, {"···", "..."}, {"…", "..."},   {"⋯", "..."},  {"×", "*"},     {"·", "*"},
    {"⋅", "*"},       {"∗", "*"},     {"÷", "/"},     {"⁄", "/"},    {"≈", "="},     {"√", "sqrt"},
    {"∛", "cbrt"},    {"π", "pi"},    {"α", "alpha"}, {"β", "beta"}, {"γ", "gamma"}, {"δ", "delta"},
    {"θ", "theta"},   {"ω", "omega"}, {"₀", "0"},     {"₁", "1"},    {"₂", "2"},     {"₃", "3"},
    {"₄", "4"},       {"₅", "5"},     {"₆", "6"},     {"₇", "7"},    {"₈", "8"},     {"₉", "9"}};

static const char *const SUPERSCRIPTS[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻"};

bool notation_is_latex(const char *text) {
    int dollars = 0;
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        dollars += !quoted && *text == '$';
        if (!quoted &&
            ((*text == '\\' && text[1] && text[1] != ' ') || (strchr("_^", *text) && text[1] == '{')))
            return true;
    }
    return dollars && dollars % 2 == 0;
}

static int superscript_at(const char *at) {
    for (int k = 0; k < COUNT_OF(SUPERSCRIPTS); k++)
        if (!strncmp(at, SUPERSCRIPTS[k], strlen(SUPERSCRIPTS[k])))
            return k;
    return -1;
}

/* Returns the end of what it wrote out, which is `at` if no sign stands there. */
static const char *spell_sign(FILE *out, const char *at) {
    if (superscript_at(at) >= 0) {
        fputs("^(", out);
        for (int k; (k = superscript_at(at)) >= 0; at += strlen(SUPERSCRIPTS[k]))
            fputc("0123456789-"[k], out);
        fputc(')', out);
        return at;
    }
    for (int k = 0; k < COUNT_OF(SIGNS); k++) {
        if (strncmp(at, SIGNS[k][0], strlen(SIGNS[k][0])) != 0)
            continue;
        at += strlen(SIGNS[k][0]);
        const int radicand = strstr(SIGNS[k][1], "rt") ? (int)strspn(at, "0123456789.") : 0;
        fputs(SIGNS[k][1], out);
        if (radicand)
            fprintf(out, "(%.*s)", radicand, at);
        return at + radicand;
    }
    return at;
}

/* Tables print 0.78451 36104 77560, and no coefficient is a whole number of so many digits. */
static const char *join_groups(FILE *out, const char *at, size_t group, bool is_labelled) {
    for (size_t groups = 0; group >= 3 && group <= 5 && *at == ' '; groups++) {
        const size_t length = strspn(at + 1, DIGITS);
        const char *end = at + 1 + length;
        if (!length || length > group || (*end && strchr("./", *end)) ||
            (length < group && (!groups || (length == 1 && !is_labelled))))
            break;
        fwrite(at + 1, 1, length, out);
        at = end;
        group = length < group ? 0 : group;
    }
    return at;
}

/* 1.5 * 10^(-3) as an exponent, so that the number keeps its digits. */
static const char *join_exponent(FILE *out, const char *at) {
    const char *ten = at + strspn(at, " ");
    if (*ten != '*')
        return at;
    ten += 1 + strspn(ten + 1, " ");
    if (strncmp(ten, "10^", 3) != 0)
        return at;
    const bool bracketed = ten[3] == '(';
    const char *exponent = ten + 3 + bracketed, *digits = exponent + (*exponent == '-' || *exponent == '+'),
               *end = digits + strspn(digits, DIGITS);
    if (end == digits || (bracketed && *end != ')') || (end[bracketed] && strchr("^.", end[bracketed])))
        return at;
    fprintf(out, "e%.*s", (int)(end - exponent), exponent);
    return end + bracketed;
}

static void join_numbers(FILE *out, const char *text) {
    const bool is_labelled = strpbrk(text, "=&|") != NULL;
    bool binds_tighter = false; /* the sign before the number does, than a product would */
    for (const char *at = text; *at;) {
        const char *point = at + strspn(at, DIGITS);
        const size_t decimals = *point == '.' ? strspn(point + 1, DIGITS) : 0;
        const char *end = decimals ? point + 1 + decimals : point;
        if (end == at)
            end++;
        fwrite(at, 1, (size_t)(end - at), out);
        if (decimals)
            end = join_groups(out, end, decimals, is_labelled);
        if (decimals && !binds_tighter)
            end = join_exponent(out, end);
        if (!strchr(" +-", *at))
            binds_tighter = strchr("/^", *at) || (*at == '*' && at > text && at[-1] == '*');
        at = end;
    }
}

static void spell_signs(FILE *out, const char *text) {
    while (*text) {
        const char *end = *text & 0x80 ? spell_sign(out, text) : text;
        if (end == text)
            fputc(*end++, out);
        text = end;
    }
}

char *text_rewrite(char *text, void (*write)(FILE *, const char *)) {
    char *result = NULL;
    size_t size;
    FILE *out = must_have(open_memstream(&result, &size));
    write(out, text);
    must(fclose(out) == 0);
    free(text);
    return result;
}

char *notation_plain(const char *text) {
    char *plain = notation_is_latex(text) ? latex_plain(text) : format_text("%s", text);
    return text_rewrite(text_rewrite(plain, spell_signs), join_numbers);
}
