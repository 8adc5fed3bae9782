/* Numbers, variables and their entries. */
#include <ctype.h>
#include <stdlib.h>

#include "lib/reader/flows.h"
#include "lib/reader/formula.h"

/* "2d1" is 20 in Fortran, and twice d1 in a paper. */
const value *parser_number(parser *p) {
    const token *t = p->at++;
    const char *letter = t->raw + strspn(t->raw, "0123456789");
    if (!part_is_valid(t->text))
        return parser_fail(p, t, "\"%.20s\" is too large a number", t->text);
    if (letter < t->raw_end && isalpha((unsigned char)*letter) &&
        scope_find(p->context->scope, p->context->part,
                   pool_text(pool_of(p), "%.*s", (int)(t->raw_end - letter), letter)) &&
        !t->is_imaginary)
        return parser_fail(p, t, "\"%.*s\" may be a number or a product; write * or a point",
                           (int)(t->raw_end - t->raw), t->raw);
    value *v = value_of_parts(pool_of(p), t->is_imaginary ? "0" : t->text, t->is_imaginary ? t->text : "0");
    v->is_integer = t->is_integer && !t->is_imaginary;
    v->is_fortran = t->is_fortran;
    p->context->scope->work--;
    return v;
}

value *parser_literal(const parser *p, const char *text, const char *end, bool decimal_comma) {
    number_text *number = must_have(malloc(sizeof *number));
    value *v = text_read_number(number, text, decimal_comma) == end
                   ? value_of_parts(pool_of(p), number->re, number->im)
                   : NULL;
    free(number);
    return v;
}

const value *parser_string(const parser *p, const token *t) {
    if (is_one_of(t->text, "A B C drift kick") &&
        (is_sign_of(t - 1, "( [ {") || is_sign_of(t + 1, ") ] }"))) {
        value *letter = value_of_integer(pool_of(p), flow_letter_of(t->text));
        letter->is_letter = true;
        return letter;
    }
    const value *v =
        parser_literal(p, t->text, t->text + strlen(t->text), !strchr(t->text, '.') && strchr(t->text, ','));
    return v ? v : parser_fail(p, t, "\"%.40s\" is not a number", t->text);
}

bool formula_index(int *index, formula_context *c, token_range r) {
    const value *x = parser_whole(&(parser){c, .depth = MAX_DEPTH - 4}, r);
    return x &&
           (value_is_whole(index, x) || parser_fail(&(parser){c}, r.first, "the index is no whole number"));
}

static int known_base(formula_context *c, const variable *v, const token *open) {
    const int base = variable_base(c->scope, v, *open->text);
    if (base < 0)
        parser_fail(&(parser){c}, open, "%s may count from 0 or from 1; write this entry out", v->name);
    return base;
}

/* Python leaves out the end of a slice, and the others include it. */
bool formula_slice(int ends[2], formula_context *c, const variable *v, const token *open, int count) {
    const token_range r = token_inside(open);
    const token *colon = tokens_find(r, ":");
    const int base = colon == r.first && is_sign(open, "[") ? 0 : known_base(c, v, open);
    ends[0] = base;
    ends[1] = count - 1 + base + !base;
    if (base < 0 || (colon > r.first && !formula_index(&ends[0], c, (token_range){r.first, colon})) ||
        (colon + 1 < r.end && !formula_index(&ends[1], c, (token_range){colon + 1, r.end})))
        return false;
    ends[1] += base || is_sign(open, "(");
    return (ends[0] >= base && ends[1] >= ends[0] && ends[1] <= MAX_ENTRIES + 1) ||
           parser_fail(&(parser){c}, open, "this slice is not understood; write its entries out");
}

static const value *read_entry(parser *p, const variable *v) {
    const token *open = p->at;
    const bool is_list = v->whole && v->whole->kind == VALUE_LIST;
    int index;
    p->at = token_after(open);
    if (tokens_find(token_inside(open), ": :: ,") < p->at - 1)
        return parser_fail(
            p, open,
            "the reader does not take slices of %s; write the list out, or give its first half with --half",
            v->name);
    const value *given = parser_whole(p, token_inside(open));
    if (!given || !(value_is_whole(&index, given) ||
                    parser_fail(p, open,
                                "this index of %.40s is unknown, and the reader runs no loops; write the "
                                "entries out, or give the first half with --half",
                                v->name)))
        return NULL;
    const int base = is_list && index >= 0 ? known_base(p->context, v, open) : 0;
    if (base < 0)
        return NULL;
    const bool counts_from_end = is_list && index < 0 && is_sign(open, "[");
    index += counts_from_end ? v->whole->count : -base;
    const int count = is_list ? v->whole->count : v->highest + 1;
    const value *x = NULL;
    if (index >= 0 && index < count)
        x = is_list ? v->whole->items[index] : v->entries[index];
    return x ? x : parser_fail(p, open, "%s has no such entry at this point", v->name);
}

const value *parser_variable(const parser *p, const token *name, const variable *v) {
    if (v->problem) {
        fault_set(p->context->why, FAULT_REQUEST, "%s", v->problem);
        return NULL;
    }
    p->context->waits = !v->whole && v->highest < 0;
    if (p->context->waits || v->highest >= 0 || v->whole->kind == VALUE_BLANK)
        return parser_fail(p, name, "%s has no value that could be used here", v->name);
    if (v->is_loose && (is_sign_of(name - 1, "* / - ^") || is_sign_of(name + 1, "* / ^")))
        return parser_fail(p, name, "the macro %s has no brackets around it, so C would tear it apart",
                           v->name);
    return v->whole;
}

const value *parser_name(parser *p) {
    const token *name = p->at, *open = name + 1;
    const variable *v = scope_find(p->context->scope, p->context->part, name->text);
    if (p->context->step_name && !strcmp(name->text, p->context->step_name)) {
        p->at++;
        return p->context->step;
    }
    if (!v)
        return parser_call(p);
    p->at++;
    const bool is_number = v->whole && v->whole->kind == VALUE_NUMBER;
    if (v->problem || open == p->end || !open->span || !is_sign_of(open, "( [") || is_number ||
        (open->spaced && p->spaces_part))
        return parser_variable(p, name, v);
    return read_entry(p, v);
}
