/* The items of a list, and how they are laid out. */
#include <stdlib.h>

#include "lib/reader/formula.h"

/* A list of schemes of stages of complex numbers has four levels. */
enum { MAX_LIST_DEPTH = 10 };

typedef struct {
    const value **items;
    int count;
    int width, row; /* of the rows so far, or -1 if they differ; and of the last one */
    bool has_commas, commas_end_lines;
    bool mixes_types;            /* it is in Fortran's brackets, and has a real number */
    const token *signed_item[2]; /* one that only a space parts from the last: within a line, at its start */
} list_reader;

static void end_row(list_reader *l) {
    if (l->row)
        l->width = !l->width || l->width == l->row ? l->row : -1;
    l->row = 0;
}

/* Returns how many commas there were, or -1 if nothing at all parts two items. */
static int skip_separators(list_reader *l, parser *p, bool *has_semicolons) {
    const token *first = p->at;
    int commas = 0;
    for (; p->at < p->end && is_sign_of(p->at, ", ; & |"); p->at++) {
        commas += is_sign(p->at, ",");
        *has_semicolons |= is_sign(p->at, ";");
        if (is_sign(p->at, ";"))
            end_row(l);
    }
    if (p->at == p->end || !l->count)
        return 0;
    if (p->at->starts_line || first->starts_line)
        end_row(l);
    l->has_commas |= commas > 0;
    l->commas_end_lines |= commas && p->at->line != first[-1].line;
    if (p->at == first && is_sign_of(first, "+ -"))
        l->signed_item[first->line != first[-1].line] = first;
    return p->at == first && !(first->spaced && p->spaces_part) ? -1 : commas;
}

static bool names_list(const parser *p, const token *t, const value *item) {
    return item->kind == VALUE_BLANK || (item->kind == VALUE_LIST && t->kind == TOKEN_NAME &&
                                         scope_find(p->context->scope, p->context->part, t->text));
}

/* Fortran refuses (/ 2/3, 1.0 /), whose entries differ in type. So that is no program, and 2/3 is a fraction.
 */
static bool is_fraction_among_reals(const list_reader *l, const token *first) {
    const token *t = first + is_sign_of(first, "+ -");
    return l->mixes_types && t->is_integer && is_sign(t + 1, "/") && t[2].is_integer &&
           is_sign_of(t + 3, ", /)");
}

static const value *read_item(const list_reader *l, parser *p) {
    const token *first = p->at;
    const value *x = is_fraction_among_reals(l, first) ? parser_exact_formula(p) : parser_formula(p);
    if (x && names_list(p, first, x))
        return parser_fail(
            p, first,
            "the reader does not join lists; write the entries out, or give the first half with --half");
    const bool is_pair = x && x->kind == VALUE_LIST && x->count == 2 &&
                         (p->context->is_complex ||
                          (x->bracket == '(' && (x->items[0]->is_fortran || x->items[1]->is_fortran)));
    return is_pair && value_is_real(x->items[0]) && value_is_real(x->items[1]) &&
                   first[-1].span != first->span + 2
               ? formula_number(p->context, x, first)
               : x;
}

static bool read_items(list_reader *l, parser *p, bool *has_semicolons, bool is_bracketed) {
    for (int commas; (commas = skip_separators(l, p, has_semicolons)), p->at < p->end; l->row++) {
        if (commas < 0)
            return parser_whole(p, (token_range){p->at, p->at + !p->at->span}) &&
                   parser_fail(p, p->at, "\"%.20s\" is not parted from what comes before it", p->at->raw);
        if (commas > 1 && is_bracketed)
            return parser_fail(p, p->at, "an entry is missing between two commas");
        if (l->count == 4 * MAX_ENTRIES)
            return parser_fail(p, p->at, "the table has more than %d flows, which is the limit", MAX_ENTRIES);
        if (!(l->count & (l->count - 1)))
            l->items = must_have(realloc(l->items, sizeof(const value *) * (2 * l->count + 1)));
        const value *item = read_item(l, p);
        if (!item)
            return false;
        l->items[l->count++] = item;
    }
    end_row(l);
    return true;
}

/* MATLAB and Julia part "1 -2" in square brackets; Python subtracts, also across lines. */
const value *parser_list(const parser *outer, token_range r, const token *open) {
    if (open && is_sign(open, "[") && tokens_find(r, "::") < r.end && r.first->kind == TOKEN_NAME)
        r.first = tokens_find(r, "::") + 1;
    const bool may_space =
        !open || (is_sign(open, "[") && !outer->context->is_typed) || tokens_find(r, ",") == r.end;
    parser p = {outer->context, r.first, r.end, may_space, .lists = outer->lists + 1};
    if (p.lists > MAX_LIST_DEPTH)
        return parser_fail(&p, r.first, "lists are nested more than %d deep, which is the limit",
                           MAX_LIST_DEPTH);
    list_reader l = {0};
    for (const token *t = r.first; open && is_sign(open, "(/") && t < r.end; t = token_after(t))
        l.mixes_types |= t->kind == TOKEN_NUMBER && !t->is_integer;
    bool has_semicolons = false;
    value *list = read_items(&l, &p, &has_semicolons, open)
                      ? value_of_items(&p.context->scope->pool, l.items, l.count)
                      : NULL;
    free(l.items);
    const token *unclear = l.has_commas ? l.signed_item[0] : NULL;
    if (!unclear && l.commas_end_lines)
        unclear = l.signed_item[1];
    if (list && open && unclear)
        return parser_fail(
            &p, unclear,
            "\"%.20s\" may be an entry or part of one; put a comma before it, or a space after its sign",
            unclear->raw);
    if (!list)
        return NULL;
    list->bracket = open && is_sign(open, "(") ? '(' : '[';
    list->width = max_int(l.width, 0);
    list->is_matrix = open && has_semicolons && list->width != 1 && list->width != list->count;
    list->is_laid_out =
        list->width && (r.first->starts_line || (list->width < list->count && !l.commas_end_lines));
    return list;
}
