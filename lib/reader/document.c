#include "lib/reader/document.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "lib/reader/comments.h"
#include "lib/reader/notation.h"

static const char DIGITS[] = "0123456789";

/* Fixed-form Fortran marks a continuation in this column, counted from 0. */
enum { CONTINUATION_COLUMN = 5 };

char *trim(char *text) {
    text += strspn(text, " ");
    for (size_t n = strlen(text); n && text[n - 1] == ' ';)
        text[--n] = '\0';
    return text;
}

bool starts_like_number(const char *text) {
    text += strspn(text, "(");
    text += *text == '-' || *text == '+';
    return isdigit((unsigned char)text[*text == '.' || *text == ',']);
}

bool is_one_of(const char *word, const char *list) {
    const size_t length = strlen(word);
    for (const char *at = list + strspn(list, " "); *at;) {
        const size_t own = strcspn(at, " ");
        if (own == length && !strncasecmp(at, word, length))
            return true;
        at += own + strspn(at + own, " ");
    }
    return false;
}

/* The order in a line such as "order = 4" or "Order: 4", or -1. */
static int stated_order(const char *text) {
    text += strspn(text, " \t\"");
    if (strncasecmp(text, "order", 5) != 0)
        return -1;
    text += 5 + strspn(text + 5, " \t\"=:,;");
    char *end;
    const long order = isdigit((unsigned char)*text) ? strtol(text, &end, 10) : -1;
    return order >= 0 && !end[strspn(end, " \t\",;")] ? (int)fmin((double)order, MAX_ORDER + 1) : -1;
}

/* Every line is a comment or leaves five columns to a label, and one is a statement of Fortran's own. */
static bool is_fixed_form(const char *text) {
    bool is_fortran = false;
    for (size_t length; *text; text += length + (text[length] != '\0')) {
        length = strcspn(text, "\n");
        if (strchr("Cc*!", *text) || strspn(text, " ") >= length)
            continue;
        if (strspn(text, " 0123456789") < CONTINUATION_COLUMN)
            return false;
        const char *word = text + strspn(text, " ");
        const bool is_statement = word - text > CONTINUATION_COLUMN && isalpha((unsigned char)*word);
        for (const char *at = word; is_statement && at < text + length; at++)
            is_fortran |= !strncasecmp(word, "data ", 5) || !strncasecmp(word, "double precision", 16) ||
                          (isdigit((unsigned char)at[-1]) && strchr("Dd", *at) && strchr("+-0", at[1]));
    }
    return is_fortran;
}

/* Puts more text after the first `kept` characters of the line. */
static bool extend(line *l, size_t kept, const char *between, const char *more) {
    if (strlen(l->text) > 4 * MAX_DIGITS)
        return false;
    char *whole = format_text("%.*s%s%s", (int)kept, l->text, between, more);
    free(l->text);
    l->text = whole;
    return true;
}

/* A number may be broken at the end of a line: "0.12&" and "&34" in Fortran, "0.12..." and "...34" in print.
 */
static bool mend_number(line *before, const char *text) {
    const char *rest = text + strspn(text, "& "), *mark = strncmp(rest, "...", 3) ? "&" : "...";
    const size_t length = strlen(before->text), n = strlen(mark);
    rest = *mark == '&' ? text + (*text == '&') : rest + n + strspn(rest + n, " ");
    return rest != text && isdigit((unsigned char)*rest) && length > n &&
           !strcmp(before->text + length - n, mark) && isdigit((unsigned char)before->text[length - n - 1]) &&
           extend(before, length - n, "", rest);
}

/* LaTeX may give an imaginary part a row of its own. */
static bool mend_complex(line *before, const char *text) {
    const char *rest = text + strspn(text, "& ");
    return *text == '&' && *rest && strchr("+-", *rest) && rest[1] == ' ' && !strchr(rest, '&') &&
           strchr("i.", rest[strlen(rest) - 1]) && extend(before, strlen(before->text), " ", rest);
}

/* The cells of one row of LaTeX may stand on several lines. */
static bool continue_row(line *before, const char *text) {
    const size_t length = strlen(before->text);
    return length && *text && (before->text[length - 1] == '&' || *text == '&') &&
           extend(before, length, " ", text);
}

static void append_line(document *d, line l, const char *text) {
    if (!(d->count & (d->count - 1)))
        d->lines = must_have(realloc(d->lines, sizeof *d->lines * (2 * d->count + 1)));
    l.order = stated_order(l.comment ? l.comment : text);
    l.text = format_text("%s", l.order < 0 ? text : "");
    l.comment = l.comment && l.order < 0 ? format_text("%s", l.comment) : NULL;
    d->lines[d->count++] = l;
}

/* *open_row says that the last line was LaTeX, and did not end its row. */
static void add_line(document *d, line l, bool *open_row) {
    const bool latex = notation_is_latex(l.text);
    char *plain = notation_plain(l.text), *rest = plain;
    for (char *row; (row = strsep(&rest, ROW_END)) && d->count <= 2 * MAX_TABLE_LINES;) {
        const bool is_first = row == plain;
        row = trim(row);
        if (!*row && !is_first)
            continue;
        line *before = d->count ? &d->lines[d->count - 1] : NULL;
        if (!(before && (mend_number(before, row) || (latex && mend_complex(before, row)) ||
                         (*open_row && latex && continue_row(before, row)))))
            append_line(d, l, row);
        *open_row = latex && !rest;
    }
    free(plain);
}

bool document_init(document *d, const char *text, fault *why) {
    size_t lines = 0;
    for (const char *at = text; *at; at++)
        lines += *at == '\n' || !at[1];
    *d = (document){0};
    if (lines > MAX_TABLE_LINES)
        return REFUSE(why, "the file has %zu lines; the limit is %d", lines, MAX_TABLE_LINES);
    const bool fixed_form = is_fixed_form(text);
    char *copy = format_text("%s", text), *rest = copy;
    comment_scanner scanner = {0};
    bool open_row = false;
    for (int number = 1; rest && (*rest || number == 1); number++) {
        line l = {.text = strsep(&rest, "\n"), .number = number};
        if (fixed_form && *l.text && strchr("Cc*", *l.text))
            *l.text = '!';
        l.joined = fixed_form && strspn(l.text, " ") == CONTINUATION_COLUMN && l.text[CONTINUATION_COLUMN] &&
                   l.text[CONTINUATION_COLUMN] != '0';
        l.text += l.joined ? CONTINUATION_COLUMN + 1 : 0;
        l.comment = comments_strip(&scanner, l.text, rest ? rest : "", number);
        add_line(d, l, &open_row);
    }
    free(copy);
    if (scanner.has_slashes && scanner.spaced_fraction)
        return REFUSE(why, "line %d: // may be a fraction or begin a comment; write the fraction as 1/2",
                      scanner.spaced_fraction);
    return d->count <= 2 * MAX_TABLE_LINES || REFUSE(why, "the table has more than %d rows", MAX_TABLE_LINES);
}

void document_clear(document *d) {
    for (int i = 0; i < d->count; i++) {
        free(d->lines[i].text);
        free(d->lines[i].comment);
    }
    free(d->lines);
}

/* From "[A,C] = [B,D] = 0". */
static void add_vanishing(json_t *item, const char *at) {
    json_t *list = json_array();
    for (; *at == '['; at += strspn(at, " =")) {
        const size_t length = strcspn(at, " ");
        json_array_append_new(list, json_stringn(at, length));
        at += length;
    }
    json_object_set_new(item, "vanishing", list);
}

/* The sentences of our own exports, such as "order 6 for RKN problems and the effective LEM 0.1." */
static void add_structure(json_t *item, const char *comment) {
    static const char assumes[] = "It assumes that ", factor[] = " by the factor ";
    const char *number = comment + strcspn(comment, DIGITS);
    if (!strncmp(comment, assumes, strlen(assumes)) && strstr(comment, " small ") && strstr(comment, factor))
        set_real(item, "epsilon", strtod(strstr(comment, factor) + strlen(factor), NULL));
    if (!strstr(comment, " and the effective LEM "))
        return;
    if (!strncmp(comment, "order ", 6)) {
        set_real(item, "effective_order", strtod(number, NULL));
    } else if (!strncmp(comment, "generalized order (", 19)) {
        json_object_set_new(item, "generalized_order", json_stringn(number, strspn(number, "0123456789,")));
    }
    const char *relations = strstr(comment, " where [");
    if (relations)
        add_vanishing(item, relations + strlen(" where "));
    const char *letters = strstr(comment, ") with ");
    if (letters && strstr(letters, " small"))
        json_object_set_new(
            item, "small",
            json_stringn(letters + strlen(") with "), strspn(letters + strlen(") with "), OPERATOR_LETTERS)));
    if (strstr(comment, " for RKN problems"))
        set_flag(item, "rkn", true);
}

const char *document_comment(const document *d, const char *words) {
    for (const line *l = d->lines; l < d->lines + d->count; l++)
        if (l->comment && strstr(l->comment, words))
            return l->comment;
    return NULL;
}

bool document_add_claim(json_t *item, const document *d, int first, int last, fault *why) {
    for (const line *l = d->lines; l < d->lines + d->count; l++) {
        if (l->number < first || l->number > last)
            continue;
        if (l->comment)
            add_structure(item, l->comment);
        if (l->order < 0)
            continue;
        if (!l->order || l->order > MAX_ORDER || get_int(item, "order", l->order) != l->order)
            return REFUSE(why, "line %d: the order must be from 1 to %d, and be stated once", l->number,
                          MAX_ORDER);
        set_integer(item, "order", l->order);
    }
    return true;
}
