#include "clients/reader/lines.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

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

json_t *number_json(const number_text *number) {
    return part_value(number->im) == 0 ? json_string(number->re) : json_pack("[ss]", number->re, number->im);
}

static bool is_comment_mark(const char *at) {
    static const char *const spreadsheet_errors[] = {"#DIV/0!", "#N/A",   "#VALUE!", "#REF!",
                                                     "#NUM!",   "#NAME?", "#NULL!"};
    for (int i = 0; *at == '#' && i < COUNT_OF(spreadsheet_errors); i++)
        if (!strncmp(at, spreadsheet_errors[i], strlen(spreadsheet_errors[i])))
            return false;
    return *at == '#' || *at == '%' || *at == '!' || (at[0] == '/' && at[1] == '/');
}

static void split_comment(line *l, char *text) {
    char *start = text + strspn(text, " \t");
    *l = (line){0};
    /* A spreadsheet puts quotes around a comment with commas. */
    if (is_comment_mark(start + (*start == '"'))) {
        l->comment = start + strspn(start, "\"#%!/ ");
        l->text = start + strlen(start);
        return;
    }
    for (char *at = start; *at; at++)
        if (is_comment_mark(at) && strchr(" \t", at[-1]) &&
            (*at != '/' || !isdigit((unsigned char)at[2 + strspn(at + 2, " ")]))) {
            *at = '\0';
            break;
        }
    l->text = trim(text);
}

/* The order in a line such as "order = 4" or "Order: 4", or -1. */
static long stated_order(const char *text) {
    text += strspn(text, " \t\"");
    if (strncasecmp(text, "order", 5) != 0)
        return -1;
    text += 5 + strspn(text + 5, " \t\"=:,;");
    char *end;
    const long order = isdigit((unsigned char)*text) ? strtol(text, &end, 10) : -1;
    return order >= 0 && !end[strspn(end, " \t\",;")] ? order : -1;
}

bool document_init(document *d, const char *text, fault *why) {
    size_t lines = 1;
    for (const char *at = text; *at; at++)
        lines += *at == '\n';
    *d = (document){0};
    if (lines > MAX_TABLE_LINES)
        return REFUSE(why, "the file has %zu lines; the limit is %d", lines, MAX_TABLE_LINES);
    d->storage = format_text("%s", text);
    d->lines = must_have(calloc(lines, sizeof *d->lines));
    for (char *rest = d->storage, *next; (next = strsep(&rest, "\n")); d->count++) {
        line *l = &d->lines[d->count];
        split_comment(l, next);
        const long order = stated_order(l->comment ? l->comment : l->text);
        if (order == 0 || order > MAX_ORDER || (order > 0 && d->order && order != d->order))
            return REFUSE(why, "line %d: the order must be from 1 to %d, and be stated once", d->count + 1,
                          MAX_ORDER);
        if (order > 0) {
            d->order = (int)order;
            *l->text = '\0';
            l->comment = NULL;
        }
    }
    return true;
}

void document_clear(document *d) {
    free(d->lines);
    free(d->storage);
}
