#include "lib/reader/layouts.h"

#include <stdio.h>
#include <stdlib.h>

#include "lib/reader/document.h"
#include "lib/reader/notation.h"

typedef struct {
    const char *at, *end;
} span;

static void put_span(FILE *out, span s) {
    fwrite(s.at, 1, (size_t)(s.end - s.at), out);
}

/* Rows in nested brackets may share a line. */
static void part_rows(FILE *out, const char *text) {
    const bool is_nested = text[strspn(text, " \t\n")] == '[';
    for (const char *at; is_nested && (at = strchr(text, ']'));) {
        at += strspn(at, "] ");
        put_span(out, (span){text, at});
        const bool ends_row = *at == ',' && at[1 + strspn(at + 1, " ")] == '[';
        fputs(ends_row ? "\n" : "", out);
        text = at + ends_row;
    }
    fputs(text, out);
}

static const char *next_line(const char *start) {
    const char *end = strchrnul(start, '\n');
    return end + (*end != '\0');
}

/* What follows the dash in a line such as "  - 0.5"; or NULL. */
static const char *after_bullet(const char *start) {
    start += strspn(start, " \t");
    if (start[0] != '-' || start[1] != ' ')
        return NULL;
    start += 1 + strspn(start + 1, " ");
    return starts_like_number(start + strspn(start, "[\"'")) ? start : NULL;
}

/* Without a comment of YAML, and without the spaces before that. */
static span content_of(const char *start) {
    span s = {start, start + strcspn(start, "#\n")};
    while (s.end > s.at && strchr(" \t", s.end[-1]))
        s.end--;
    return s;
}

static bool is_empty(const char *start) {
    const span s = content_of(start);
    return *start && s.at == s.end;
}

/* Dashes that were minus signs would make all numbers negative, which no list of a scheme is. But a number
 * with no dash among them shows that they are signs. Returns the line of the last entry, or NULL. */
static const char *last_of_block_list(const char *start) {
    const char *last = NULL;
    for (; after_bullet(start) || (last && is_empty(start)); start = next_line(start))
        last = after_bullet(start) ? start : last;
    return starts_like_number(start + strspn(start, " \t")) ? NULL : last;
}

/* YAML's lists of one entry a line, under a key. */
static void join_block_lists(FILE *out, const char *text) {
    const char *last = NULL;
    bool follows_key = true;
    for (const char *start = text; *start; start = next_line(start)) {
        const char *entry = after_bullet(start);
        const bool opens = entry && follows_key && (last = last_of_block_list(start));
        const span content = content_of(start);
        if (entry && last && start <= last) {
            fputs(opens ? "[" : "", out);
            put_span(out, content_of(entry));
            fputs(start == last ? "]\n" : ",\n", out);
        } else {
            put_span(out, (span){start, next_line(start)});
        }
        follows_key = is_empty(start) ? follows_key : content.end[-1] == ':';
    }
}

/* The cells of a matrix whose \begin stands at `at`, after any of the signs. Returns its end, or NULL. */
static const char *take_matrix(span *cells, const char *at, const char *signs) {
    static const char opening[] = "\\begin{", name[] = "matrix}";
    at += strspn(at, signs);
    if (strncmp(at, opening, strlen(opening)) != 0)
        return NULL;
    at += strlen(opening);
    at += *at == 'p' || *at == 'b';
    if (strncmp(at, name, strlen(name)) != 0)
        return NULL;
    cells->at = at + strlen(name);
    cells->end = cells->at;
    while (*cells->end && strncmp(cells->end, "\\end{", strlen("\\end{")) != 0 &&
           strncmp(cells->end, opening, strlen(opening)) != 0)
        cells->end++;
    const size_t closing = strlen("\\end{") + (size_t)(cells->at - at) + (at[-1] != '{');
    return strnlen(cells->end, closing) == closing && cells->end[1] == 'e' ? cells->end + closing : NULL;
}

/* Takes what comes before the next mark, and the mark. */
static span take_until(span *s, const char *mark) {
    const char *found = memmem(s->at, (size_t)(s->end - s->at), mark, strlen(mark));
    const span taken = {s->at, found ? found : s->end};
    s->at = found ? found + strlen(mark) : s->end;
    return taken;
}

static bool is_blank(span s) {
    while (s.at < s.end && strchr(" \t\n", *s.at))
        s.at++;
    return s.at == s.end;
}

static void put_in_one_line(FILE *out, span s) {
    for (; s.at < s.end; s.at++)
        fputc(*s.at == '\n' ? ' ' : *s.at, out);
}

/* A row's last name takes all the values that are left: one, or the whole row if it is the only name. */
static void assign_cells(FILE *out, span names, span values) {
    while (!is_blank(names) || !is_blank(values)) {
        span name_row = take_until(&names, "\\\\"), value_row = take_until(&values, "\\\\");
        do {
            put_in_one_line(out, take_until(&name_row, "&"));
            fputs(" = ", out);
            put_in_one_line(out, is_blank(name_row) ? value_row : take_until(&value_row, "&"));
            fputs(" \\\\ ", out);
        } while (!is_blank(name_row));
    }
}

/* LaTeX's matrix of names that equals a matrix of numbers. */
static void spell_matrix_equations(FILE *out, const char *text) {
    while (*text) {
        span names, values;
        const char *sign = *text == '\\' ? take_matrix(&names, text, "") : NULL;
        sign = sign ? sign + strspn(sign, " \t\n&") : NULL;
        const char *end = sign && *sign == '=' ? take_matrix(&values, sign + 1, " \t\n&") : NULL;
        if (!end) {
            fputc(*text++, out);
            continue;
        }
        assign_cells(out, names, values);
        for (; text < end; text++)
            fputs(*text == '\n' ? "\n" : "", out);
    }
}

char *layouts_plain(const char *text) {
    char *plain = text_rewrite(format_text("%s", text), part_rows);
    return text_rewrite(text_rewrite(plain, join_block_lists), spell_matrix_equations);
}
