/* Tables written as lists: "a = [...]" in any language's brackets, "a1 = ..." entry by entry, rows that begin
 * with a or b, and one flat list. */
#include <ctype.h>
#include <stdlib.h>

#include "clients/reader/lines.h"

static const char SEPARATORS[] = " \t,;&\\\"'|";

typedef struct {
    int op, index; /* the index is -1 for a whole list */
    const char *values;
} label;

/* Past the brackets and calls, such as "np.array([", that open a list. */
static const char *skip_opening(const char *at, int *depth) {
    for (number_text number;; at++) {
        at += strspn(at, " \t");
        const char *call = at + strspn(at, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ._");
        if (isalpha((unsigned char)*at))
            call += strspn(call, "0123456789");
        if (!*call || !strchr("[{(", *call) || (call == at && text_read_number(&number, at, false)))
            return at;
        at = call + (call[0] == '(' && call[1] == '/');
        ++*depth;
    }
}

static bool read_label(label *l, const char *text) {
    const char *at = text + strspn(text, " \t\"");
    if (!*at || !strchr(COLUMN_LETTERS "ABC", *at))
        return false;
    *l = (label){.op = (int)(strchr(COLUMN_LETTERS, tolower((unsigned char)*at++)) - COLUMN_LETTERS),
                 .index = -1};
    const char *digits = at + strspn(at, "_[({");
    if (isdigit((unsigned char)*digits)) {
        char *end;
        l->index = (int)fmin((double)strtol(digits, &end, 10), MAX_FLOWS + 1);
        at = end + strspn(end, "])}");
    } else if (*at == '_' && at[1] && strchr("ijk", at[1])) {
        at += 2;
    }
    const char *mark = at + strspn(at, " \t\"");
    const size_t length =
        !strncmp(mark, ":=", 2) || !strncmp(mark, "<-", 2) ? 2 : *mark == '=' || *mark == ':';
    l->values = mark + length + strspn(mark + length, SEPARATORS);
    /* A g that is no list is more likely gravity than a gradient. */
    if (l->op == GRADIENT_COLUMN && l->index < 0 && !strpbrk(l->values, "[{(,; \t"))
        return false;
    return length || (l->values > at && starts_like_number(l->values));
}

/* Commas are decimal if no point occurs, each stands between digits, and something else separates numbers. */
static bool has_decimal_commas(const char *text) {
    bool separated = false;
    for (const char *at = text; *at; at++) {
        const bool digit_before = at > text && isdigit((unsigned char)at[-1]);
        if (*at == '.' || (*at == ',' && !(digit_before && isdigit((unsigned char)at[1]))))
            return false;
        separated |= digit_before && strchr(" \t;", *at) && starts_like_number(at + strspn(at, " \t;"));
    }
    return separated;
}

/* Appends the numbers of a line. Sets *depth to 0 at a closing bracket, and reads no further. */
static bool read_numbers(json_t *list, const char *at, int *depth, int line_number, fault *why) {
    const bool decimal_comma = has_decimal_commas(at);
    while (*(at += strspn(at, SEPARATORS)) && strcmp(at, "...") != 0) {
        if (*depth && (strchr("]})", *at) || !strncmp(at, "/)", 2))) {
            *depth = 0;
            if (strpbrk(at, "0123456789*") && !strstr(at, "dtype"))
                return REFUSE(why,
                              "line %d: the list is followed by \"%.20s\"; write it out as plain numbers",
                              line_number, at);
            return true;
        }
        number_text number;
        const char *end = text_read_number(&number, at, decimal_comma);
        if (!end || !(strchr(SEPARATORS, *end) || strchr("]})", *end) || !strncmp(end, "/)", 2)))
            return REFUSE(why, "line %d: \"%.*s\" is not a number", line_number,
                          min_int((int)strcspn(at + 1, ",;\t ]") + 1, 40), at);
        if (json_array_size(list) == MAX_FLOWS)
            return REFUSE(why, "line %d: the table has more than %d flows, which is the limit", line_number,
                          MAX_FLOWS);
        json_array_append_new(list, number_json(&number));
        at = end;
    }
    return true;
}

/* Reads a list that begins on line *i, and leaves *i at its last line. */
static bool read_list(json_t *list, const document *d, int *i, const char *at, fault *why) {
    const int first = *i;
    int depth = 0;
    at = skip_opening(at, &depth);
    const bool bracketed = depth > 0;
    while (read_numbers(list, at, &depth, *i + 1, why)) {
        const char *next = *i + 1 < d->count ? d->lines[*i + 1].text : NULL;
        if (bracketed ? !depth : !next || !starts_like_number(next + strspn(next, SEPARATORS)))
            return true;
        if (!next)
            return REFUSE(why, "line %d: the list's bracket is never closed", first + 1);
        at = d->lines[++*i].text;
    }
    return false;
}

/* Entries are numbered in turn, from 0 or from 1. */
static bool add_labelled(json_t *list, int *base, const label *l, const document *d, int *i, fault *why) {
    const int before = (int)json_array_size(list), number = *i + 1;
    if (*base < 0 && l->index >= 0)
        *base = l->index > 0;
    if (before && l->index < 0)
        return REFUSE(why, "line %d: %c is given twice; keep one table in a file", number,
                      COLUMN_LETTERS[l->op]);
    if (l->index >= 0 && l->index != before + *base)
        return REFUSE(why, "line %d: expected %c%d here; list all entries in turn", number,
                      COLUMN_LETTERS[l->op], before + *base);
    if (!read_list(list, d, i, l->values, why))
        return false;
    return l->index < 0 || (int)json_array_size(list) == before + 1 ||
           REFUSE(why, "line %d: expected one number", number);
}

/* Two lists that differ in length by one can only alternate, with the longer on the outside. */
static void pad_alternating(json_t *a, json_t *b, json_t *g) {
    if (json_array_size(a) == json_array_size(b) + 1) {
        if (json_array_size(g) == json_array_size(b))
            json_array_append_new(g, json_string("0"));
        json_array_append_new(b, json_string("0"));
    } else if (json_array_size(b) == json_array_size(a) + 1) {
        json_array_insert_new(a, 0, json_string("0"));
    }
}

bool read_named_lists(json_t *columns, const document *d, fault *why) {
    int base[TABLE_COLUMNS] = {-1, -1, -1, -1}, stray = 0;
    why->kind = FAULT_NONE;
    for (int i = 0; i < d->count; i++) {
        const char *text = d->lines[i].text;
        label l;
        if (!read_label(&l, text)) {
            stray = !stray && json_object_size(columns) && starts_like_number(text + strspn(text, SEPARATORS))
                        ? i + 1
                        : stray;
            continue;
        }
        const char key[] = {COLUMN_LETTERS[l.op], '\0'};
        if (!has_field(columns, key))
            json_object_set_new(columns, key, json_array());
        if (!add_labelled(json_object_get(columns, key), &base[l.op], &l, d, &i, why))
            return false;
    }
    if (stray)
        return REFUSE(why, "line %d: these numbers belong to no list", stray);
    if (has_field(columns, "a") && has_field(columns, "b") && !has_field(columns, "c"))
        pad_alternating(json_object_get(columns, "a"), json_object_get(columns, "b"),
                        json_object_get(columns, "g"));
    return json_object_size(columns) > 0;
}

bool read_flat_list(json_t *list, const document *d, fault *why) {
    for (int i = 0; i < d->count; i++) {
        const char *text = d->lines[i].text, *equals = strchr(text, '=');
        const char *at = equals ? equals + 1 : text + strspn(text, SEPARATORS);
        int depth = 0;
        const bool is_list =
            starts_like_number(skip_opening(at, &depth)) || (depth && (equals || strchr("[{(", *at)));
        if (is_list && !read_list(list, d, &i, at, why))
            return false;
        if (!is_list && json_array_size(list) && strpbrk(text, "0123456789"))
            return REFUSE(why, "line %d: \"%.40s\" is not a number", i + 1, text);
    }
    return json_array_size(list) || REFUSE(why, "the file holds no numbers");
}
