/* Which lines are headers, which are rows, and where a table ends. */
#include "lib/reader/sheet.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

typedef struct {
    contents *contents;
    block block;
    row header, text; /* since the last row: one with roles, and the last of any kind */
    bool has_prose;   /* since the last row */
} sheet;

/* How many cells name an operator whose partner is there too. */
static int count_paired(const row *r, int *labels) {
    meaning m[MAX_CELLS];
    int paired = 0;
    *labels = 0;
    for (int k = 0; k < r->count; k++) {
        m[k] = name_meaning(r->cell[k]);
        const bool is_verb = r->spaced && is_one_of(r->cell[k], "are are:") &&
                             !(k + 1 < r->count && is_one_of(r->cell[k + 1], "aim"));
        const bool is_phrase = is_verb || (*m[k].rest && strchr(r->cell[k], ' ') != strrchr(r->cell[k], ' '));
        m[k].role = r->number[k] || is_phrase ? ROLE_NONE : m[k].role;
        *labels += m[k].role && m[k].role != ROLE_INDEX && !*m[k].rest;
    }
    for (int i = 0; i < r->count; i++)
        for (int j = 0; j < r->count; j++)
            for (int n = 0; n < CONVENTIONS; n++)
                paired += 2 * (m[i].role == conventions[n][0] && m[j].role == conventions[n][1] &&
                               m[i].part == m[j].part && !strcmp(m[i].rest, m[j].rest));
    return paired;
}

/* Spaced prose can hold the words "a" and "b" too, but not as most of its words. */
static void read_text_row(sheet *s, const row *r, const line *l) {
    int labels;
    const int paired = count_paired(r, &labels), named = max_int(paired, labels);
    const bool is_header =
        paired && (l->comment ? r->count <= labels + 1 && !s->block.has_roles && !s->header.count
                              : !r->spaced || r->count <= 2 * named + 1);
    if (is_header) {
        s->header = *r;
        return;
    }
    bool has_words = false;
    for (const char *at = l->text; *at; at++)
        has_words |= isalnum((unsigned char)*at) != 0;
    if (l->comment ? !s->text.count && labels : has_words && *l->text != '\\')
        s->text = *r;
    if (l->comment || !has_words || *l->text == '\\')
        return;
    s->has_prose = true;
    if (strpbrk(l->text, "0123456789"))
        contents_leave_out(s->contents, "line %d", l->number);
    if (labels && !s->block.count && r->count <= MAX_COLUMNS + 1 && !r->spaced)
        s->block.half_header = l->number;
}

static bool is_total(const row *r) {
    return r->count && (!strncasecmp(r->cell[0], "total", 5) || !strncasecmp(r->cell[0], "sum", 3));
}

/* Under a header, a row with a number in a named column is data, unless it looks like "Page 12". */
static bool fills_named_column(const sheet *s, const row *r) {
    const row *header = &s->header;
    if (!header->count)
        header = s->block.count ? &s->block.header : &s->text;
    const int index = block_index_column(&(block){.header = *header});
    if (index >= 0 && r->count == header->count && r->number[index])
        return true;
    if (header == &s->text)
        return false;
    for (int k = 0; k < min_int(header->count, r->count) && (r->count <= header->count || !r->spaced); k++)
        if (starts_like_number(r->cell[k]) && name_is_label(header->cell[k]) &&
            (!r->spaced || r->count == 1 || starts_like_number(r->cell[0]) || strpbrk(r->cell[k], "./") ||
             (header->spaced && r->count == header->count && name_meaning(header->cell[k]).role <= ROLE_B)))
            return true;
    return false;
}

static bool same_cells(const row *x, const row *y) {
    bool same = x->count == y->count;
    for (int k = 0; same && k < x->count; k++)
        same = !strcmp(x->cell[k], y->cell[k]);
    return same;
}

static bool is_complete(const block *b) {
    int sums = 0;
    for (int k = 0; k < b->rows[0].count; k++)
        sums += fabs(block_sum(b, k) - 1) < ROUGHLY;
    return sums > 1 && b->count > 1;
}

/* A header may stand again at the top of a page. */
static bool begins_table(const sheet *s, const row *r) {
    const block *b = &s->block;
    const int index = block_index_column(b);
    if (s->header.count && !same_cells(&s->header, &b->header))
        return true;
    if (index >= 0 && (s->header.count || !s->has_prose))
        return r->line > b->rows[b->count - 1].line + 1 &&
               cell_value(r, index) == cell_value(&b->rows[0], index);
    return (s->has_prose && !s->header.count) || (r->line > b->rows[b->count - 1].line + 1 && is_complete(b));
}

/* A year or a figure may stand by itself above the header. */
static bool is_title(const sheet *s) {
    return s->header.count && !s->block.has_roles && (s->block.count == 1 || s->block.rows[0].count == 1);
}

static bool add_row(sheet *s, const row *r, fault *why) {
    block *b = &s->block;
    if (b->count && begins_table(s, r)) {
        for (int i = 0; is_title(s) && i < b->count; i++)
            contents_leave_out(s->contents, "line %d", b->rows[i].line);
        if (!is_title(s) && !block_add_lists(s->contents, b, why))
            return false;
        b->count = 0;
        b->part++;
    }
    if (!b->count && (s->header.count || (!b->has_roles && s->text.count >= r->count &&
                                          s->text.count <= r->count + !s->text.spaced))) {
        b->has_roles = s->header.count > 0;
        b->header = b->has_roles ? s->header : s->text;
    }
    if (b->count == MAX_ENTRIES || r->overflowing || s->contents->scope.work < 0)
        return takes_single_list(s->contents->options) && r->overflowing
                   ? (b->count = 0, true)
                   : REFUSE(why,
                            "line %d: the table is beyond the limit of %d rows and %d columns; one long list "
                            "needs --flat or --weights",
                            r->line, MAX_ENTRIES, MAX_CELLS);
    if (!(b->count & (b->count - 1)))
        b->rows = must_have(realloc(b->rows, sizeof *b->rows * (2 * b->count + 1)));
    b->rows[b->count++] = *r;
    s->header.count = s->text.count = 0;
    s->has_prose = false;
    return true;
}

bool sheet_add_lists(contents *c, fault *why) {
    sheet s = {c};
    bool read = true;
    for (const line *l = c->document->lines; read && l < c->document->lines + c->document->count; l++) {
        row r;
        row_init(&r, &c->scope, l);
        if (!l->comment && !is_total(&r) && (row_is_data(&r) || fills_named_column(&s, &r)))
            read = add_row(&s, &r, why);
        else
            read_text_row(&s, &r, l);
    }
    read = read && (!s.block.count || block_add_lists(c, &s.block, why));
    free(s.block.rows);
    return read;
}
