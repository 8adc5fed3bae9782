#include "lib/reader/row.h"

#include <ctype.h>
#include <stdlib.h>

#include "lib/reader/formula.h"

static char *unquote(char *text) {
    text = trim(text);
    text += text[0] == '=' && text[1] == '"';
    const size_t n = strlen(text);
    if (n >= 2 && strchr("\"'$", *text) && text[n - 1] == *text) {
        text[n - 1] = '\0';
        return trim(text + 1);
    }
    return text + (*text == '\'');
}

static char *find_unquoted(char *text, char mark) {
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        if (!quoted && *text == mark)
            return text;
    }
    return NULL;
}

/* In "0,5 0,25" the commas are decimal: each stands between digits, and spaces part the numbers. */
static bool commas_are_decimal(const char *text) {
    for (const char *at = text; (at = strchr(at, ',')); at++)
        if (at == text || !isdigit((unsigned char)at[-1]) || !isdigit((unsigned char)at[1]))
            return false;
    return strchr(text, ' ') && !strchr(text, '.');
}

static char delimiter_of(char *text) {
    for (const char *mark = ";|&\t"; *mark; mark++) {
        const char *found = find_unquoted(text, *mark);
        /* A semicolon may only end a row, and tabs may only indent or align one. */
        if (found && (*mark == '\t' ? !strstr(text, ",\t") : found[1] || !strpbrk(text, " \t,")))
            return *mark;
    }
    return find_unquoted(text, ',') && !commas_are_decimal(text) ? ',' : ' ';
}

static void add_cell(row *r, char *text) {
    if (r->count < MAX_CELLS)
        r->cell[r->count++] = unquote(text);
    else
        r->overflowing = true;
}

static void split_spaced(row *r, char *at) {
    for (at += strspn(at, " "); *at; at += strspn(at, " ")) {
        number_text number;
        const char *end = text_read_number(&number, at, false);
        char *cut = end && strchr(" ", *end) ? at + (end - at) : find_unquoted(at, ' '), *start = at;
        at = cut ? cut + (*cut != '\0') : at + strlen(at);
        if (cut)
            *cut = '\0';
        add_cell(r, start);
    }
}

/* Drops what other languages put around a row. */
static char *bare_row(char *text) {
    text += strspn(text, " \t[{") * (strpbrk(text, "[{") != NULL && strchr("[{", text[strspn(text, " \t")]));
    text += *text == '|';
    size_t n = strlen(text);
    const size_t tail = strcspn(text, "]}");
    if (tail < n && !text[tail + strspn(text + tail, "]},; ")] && !strpbrk(text, "[{"))
        n = tail;
    while (n && strchr("\\| ", text[n - 1]))
        n--;
    text[n] = '\0';
    return text;
}

/* Digits and dashes alone may be a date, or two numbers that have run together. Brackets around a number may
 * mean a minus sign, as in accounts. */
static const value *formula_of_cell(scope *s, const char *cell, int line_number) {
    const line l = {(char *)cell, .number = line_number};
    token_range tokens;
    fault why;
    formula_context c = {s, .why = &why};
    if (!strpbrk(cell, "0123456789") || !cell[strspn(cell, "0123456789.,+-/ eE")] || s->work <= 0 ||
        (*cell == '(' && !strcmp(cell + 1 + strspn(cell + 1, "0123456789.,+- eE"), ")")) ||
        !tokens_of_lines(&tokens, &l, 1, &s->pool.memory, &why))
        return NULL;
    s->work -= tokens.end - tokens.first;
    parser p = {.context = &c, .at = tokens.first, .end = tokens.end};
    const value *x = formula_number(&c, parser_exact_formula(&p), tokens.first);
    if (p.at != tokens.end)
        return NULL;
    return tokens.first->kind == TOKEN_NAME && tokens.first + 1 == tokens.end ? NULL : x;
}

static const value *value_of_cell(scope *s, const char *cell, int line_number) {
    number_text number;
    const char *end = text_read_number(&number, cell, strchr(cell, ',') != NULL);
    s->work -= 4;
    return end && !*end ? value_of_parts(&s->pool, number.re, number.im)
                        : formula_of_cell(s, cell, line_number);
}

void row_init(row *r, scope *s, const line *l) {
    *r = (row){.line = l->number};
    char *text = bare_row(pool_text(&s->pool, "%s", l->comment ? l->comment : l->text));
    const char mark = delimiter_of(text);
    r->spaced = mark == ' ';
    if (mark != ';' && *text && text[strlen(text) - 1] == ';')
        text[strlen(text) - 1] = '\0';
    if (r->spaced)
        split_spaced(r, text);
    while (!r->spaced && text) {
        char *cut = find_unquoted(text, mark);
        if (cut)
            *cut = '\0';
        add_cell(r, text);
        text = cut ? cut + 1 : NULL;
    }
    while (r->count && !*r->cell[r->count - 1])
        r->count--;
    for (int k = 0; !l->comment && k < r->count; k++)
        r->number[k] = value_of_cell(s, r->cell[k], l->number);
}

bool row_is_data(const row *r) {
    int numeric = 0, begins = 0, filled = 0;
    for (int k = 0; k < r->count; k++) {
        numeric += r->number[k] != NULL;
        begins += starts_like_number(r->cell[k]) && (strpbrk(r->cell[k], "./,") != NULL) &&
                  (r->number[k] || !strchr(r->cell[k], ' '));
        filled += *r->cell[k] != '\0';
    }
    return filled && (numeric == filled || (begins && numeric && 2 * max_int(numeric, begins) >= filled));
}
