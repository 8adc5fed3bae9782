#include "lib/reader/comments.h"

#include <ctype.h>
#include <string.h>

#include "core/support/numbers.h"

static const char DIGITS[] = "0123456789";

static const struct {
    const char *open, *close;
    bool begins_line;
} BLOCKS[] = {{"/*", "*/", false},  {"#=", "=#", false},        {"%{", "%}", true},
              {"'''", "'''", true}, {"\"\"\"", "\"\"\"", true}, {"#if 0", "#e", true}};

static bool begins(const char *text, const char *start) {
    return !strncmp(text, start, strlen(start));
}

/* A directive of C, or an error of a spreadsheet. */
static bool is_hash_word(const char *at) {
    static const char *const words[] = {"#define ", "#define\t", "#if ",    "#ifdef ", "#ifndef ",
                                        "#elif ",   "#else",     "#DIV/0!", "#N/A",    "#VALUE!",
                                        "#REF!",    "#NUM!",     "#NAME?",  "#NULL!"};
    for (int i = 0; i < COUNT_OF(words); i++)
        if (begins(at, words[i]))
            return true;
    return false;
}

static bool is_mark(const char *at) {
    return (*at == '#' && !is_hash_word(at)) || *at == '%' || *at == '!' || begins(at, "//");
}

static bool ends_in_integer(const char *start, const char *end) {
    const char *at = end;
    while (at > start && isdigit((unsigned char)at[-1]))
        at--;
    if (at < end && at - start > 2 && strchr("+-", at[-1]) && strchr("eEdD", at[-2]))
        return false;
    return at < end && (at == start || (at[-1] != '.' && !isalpha((unsigned char)at[-1])));
}

/* Julia's 7//24, 7 // 24 and big(7)//24. */
static bool is_fraction(comment_scanner *s, const char *start, const char *at, int number) {
    const char *before = at, *after = at + 2 + strspn(at + 2, " ");
    while (before > start && before[-1] == ' ')
        before--;
    const char *digits = after + (*after == '-'), *end = digits + strspn(digits, DIGITS);
    const bool spaced = before < at || after > at + 2;
    if (!spaced && end > digits && (isalnum((unsigned char)at[-1]) || at[-1] == ')'))
        return true;
    if (!ends_in_integer(start, before))
        return false;
    if (!spaced && after[strspn(after, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")] == '(')
        return true;
    if (end == digits || !strchr(",;)]}+-*/#0123456789", end[strspn(end, " \t")]))
        return false;
    s->spaced_fraction = s->spaced_fraction ? s->spaced_fraction : number;
    return true;
}

/* Without a space before it a mark may be a percentage, a factorial, a cell, or Fortran's "list(1)%a". */
static bool begins_comment(comment_scanner *s, const char *start, const char *at, int number) {
    if (!is_mark(at) || begins(at, "!="))
        return false;
    if (*at == '/')
        return !is_fraction(s, start, at, number);
    if (strchr(" \t$", at[-1]) || (at - start > 1 && begins(at - 2, "\\\\")))
        return true;
    if (isdigit((unsigned char)at[-1]))
        return *at == '#' || (*at == '!' && !ends_in_integer(start, at));
    return strchr(";,])}&", at[-1]) &&
           (at[1] == ' ' || (isalpha((unsigned char)at[1]) && !(*at == '%' && at[-1] == ')')));
}

/* Returns the length of the opening. A line of #==== or of %{...} is an ordinary comment. */
static size_t open_block(comment_scanner *s, const char *start, const char *at, const char *rest) {
    for (int k = 0; k < COUNT_OF(BLOCKS); k++) {
        const size_t length = strlen(BLOCKS[k].open);
        if (!begins(at, BLOCKS[k].open) || (BLOCKS[k].begins_line && at > start) || s->unclosed >> k & 1 ||
            begins(at, "#==") || (*at == '%' && at[length + strspn(at + length, " \t")]))
            continue;
        if (strstr(at + length, BLOCKS[k].close) || strstr(rest, BLOCKS[k].close)) {
            s->block_end = BLOCKS[k].close;
            return length;
        }
        s->unclosed |= 1U << k;
    }
    return 0;
}

/* Blanks from `at` to the block's end, which is looked for from `from` on. What is left of "#else" or
 * "#endif" is a word that means nothing. */
static char *skip_block(comment_scanner *s, char *at, char *from) {
    char *close = strstr(from, s->block_end),
         *end = close ? close + strlen(s->block_end) : from + strlen(from);
    memset(at, ' ', (size_t)(end - at));
    s->block_end = close ? NULL : s->block_end;
    return end;
}

static char *skip_string(char *start, char *at) {
    const bool opens = *at == '"' || (*at == '\'' && at > start && strchr(" \t(,[=", at[-1]));
    char *close = opens ? strchr(at + 1, *at) : NULL;
    return close ? close + 1 : at + 1;
}

char *comments_strip(comment_scanner *s, char *text, const char *rest, int number) {
    char *start = s->block_end ? skip_block(s, text, text) : text;
    start += strspn(start, " \t");
    for (char *at = start; *at;) {
        const size_t opening = open_block(s, start, at, rest);
        /* A spreadsheet puts quotes around a comment with commas. */
        const bool whole_line = at == start && is_mark(at + (*at == '"'));
        if (opening) {
            const bool is_first = at == start;
            at = skip_block(s, at, at + opening);
            at = is_first ? start = at + strspn(at, " \t") : at;
        } else if (whole_line || (at > start && begins_comment(s, start, at, number))) {
            char *comment = at + strspn(at, "\"#%!/ ");
            s->has_slashes |= *at == '/';
            *at = '\0';
            return whole_line ? comment : NULL;
        } else {
            at = begins(at, "//") ? at + 2 : skip_string(start, at);
        }
    }
    return NULL;
}
