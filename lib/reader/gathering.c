/* From variables and loose numbers to lists. */
#include <stdlib.h>

#include "lib/reader/formula.h"
#include "lib/reader/script.h"

static bool is_all_whole(const value *x) {
    int n;
    bool whole = x->kind != VALUE_NUMBER || value_is_whole(&n, x);
    for (int i = 0; whole && x->kind == VALUE_LIST && i < x->count; i++)
        whole = is_all_whole(x->items[i]);
    return whole;
}

/* Whether a variable could be a list of the table. `x` is its value, or NULL if it has none. */
static bool may_be_coefficients(const variable *v, const value *x) {
    if (!x)
        return has_table_role(v->name) || (v->is_list_like && (v->holds_decimals || v->highest >= 0));
    if (x->kind == VALUE_NUMBER)
        return has_table_role(v->name);
    return x->kind != VALUE_BLANK && x->count;
}

static void add_variable(contents *c, variable *v) {
    fault why;
    const value *x = v->problem ? NULL : variable_list(&c->scope, v, &why);
    const bool is_scalar = x && x->kind == VALUE_NUMBER;
    if (!may_be_coefficients(v, x))
        return;
    named_list *l = contents_add(c, v->name, v->part, v->line);
    v->list = (int)(l - c->lists);
    l->last_line = v->last_line;
    l->items = is_scalar ? value_of_items(&c->scope.pool, &x, 1) : x;
    if (x)
        l->problem = NULL;
    else
        l->problem = v->problem ? v->problem : pool_text(&c->scope.pool, "%s", why.message);
    l->base = v->highest >= 0 && !v->whole ? v->lowest : -1;
    l->size = v->size;
    l->is_scalar = is_scalar;
    l->is_helper = v->is_used;
    l->is_minor = v->is_used || is_scalar || (x ? is_all_whole(x) : !v->holds_decimals);
}

/* The variable that gathers a1, a2 and so on, or NULL if the name has no number. */
static variable *family_of(scope *families, const variable *v, int *index) {
    const int stem = name_stem(index, v->name);
    const line first = {.number = v->line};
    return stem ? scope_declare(
                      families, v->part,
                      &(token){.text = pool_text(&families->pool, "%.*s", stem, v->name), .line = &first})
                : NULL;
}

static bool is_member(const variable *v) {
    return v->highest < 0 &&
           (v->whole ? v->whole->kind == VALUE_NUMBER || (v->whole->bracket == '(' && v->whole->count == 2)
                     : !v->is_list_like);
}

static void join_family(contents *c, variable *family, const variable *v, int index) {
    fault why = {0};
    formula_context context = {&c->scope, .why = &why};
    const value *x =
        v->problem ? NULL : formula_number(&context, v->whole, &(token){.line = &(line){.number = v->line}});
    family->is_used = (family->is_used || !family->statements) && v->is_used;
    family->statements++;
    family->holds_decimals |= v->holds_decimals;
    family->is_list_like = true;
    family->last_line = max_int(family->last_line, v->last_line);
    if (x && index <= MAX_ENTRIES)
        variable_set_entry(&c->scope, family, index, x);
    else if (x)
        variable_spoil(&c->scope, family,
                       pool_text(&c->scope.pool, "line %d: an index must be from 0 to %d, which is the limit",
                                 v->line, MAX_ENTRIES));
    else
        variable_spoil(&c->scope, family, v->problem ? v->problem : why.message);
}

static void add_all(contents *c) {
    scope families;
    int index;
    scope_init(&families, (token_range){0}, "");
    for (variable *v = c->scope.first; v; v = v->next) {
        variable *family = !v->is_function && is_member(v) ? family_of(&families, v, &index) : NULL;
        if (family)
            join_family(c, family, v, index);
    }
    for (variable *v = c->scope.first; v; v = v->next) {
        variable *family = family_of(&families, v, &index);
        if (v->is_function || (family && is_member(v)))
            continue;
        if (family && family->statements)
            variable_spoil(&c->scope, family,
                           v->problem ? v->problem
                                      : pool_text(&c->scope.pool, "line %d: expected one number", v->line));
        add_variable(c, v);
    }
    for (variable *family = families.first; family; family = family->next)
        if (family->statements > 1 || (family->statements && has_table_role(family->name)))
            add_variable(c, family);
    for (variable *v = c->scope.first; v; v = v->next) {
        const variable *family = is_member(v) ? family_of(&families, v, &index) : NULL;
        if (family)
            v->list = family->list;
    }
    scope_clear(&families);
}

bool statement_is_numbers(const statement *s) {
    const token *t = s->all.first;
    while (t < s->all.end && is_sign_of(t, "[ { (/"))
        t++;
    if (s->kind == STATEMENT_OTHER && is_word_of(t + is_sign(t, "-"), "nan inf infinity"))
        return true;
    if (s->kind != STATEMENT_OTHER || t == s->all.end || !token_begins_number(t))
        return false;
    /* "4th order" and "3. Results" begin with numbers too. */
    return !t->is_integer && !(t->kind == TOKEN_NUMBER && t->raw_end[-1] == '.')
               ? true
               : t + 1 == s->all.end || t[1].kind != TOKEN_NAME;
}

bool script_add_lists(contents *c, statement_list all) {
    bool has_rows = false, has_major = false, has_a_or_b = false;
    add_all(c);
    for (const statement *s = all.list; s < all.list + all.count; s++) {
        has_rows |= statement_is_numbers(s);
        c->other_statements += !s->is_understood && tokens_find(s->all, "( = +=") < s->all.end;
    }
    for (const named_list *l = c->lists; l < c->lists + c->count; l++) {
        has_major |= !l->is_minor && (!has_rows || (l->meaning.role && l->meaning.role < ROLE_DRIFT) ||
                                      wants_single_list(c->options));
        has_a_or_b |=
            (l->meaning.role == ROLE_A || l->meaning.role == ROLE_B) && !*l->meaning.rest && l->items;
    }
    return has_major || has_a_or_b || (c->count && !has_rows);
}

/* Where two lists are wanted, only a list of rows can give them. */
static bool is_loose(const contents *c, const statement *s) {
    const token *t = s->all.first;
    if (!takes_single_list(c->options))
        return s->kind == STATEMENT_OTHER && t->span && token_after(t) == s->all.end && t[1].span;
    return statement_is_numbers(s) ||
           (s->kind == STATEMENT_OTHER && t->kind == TOKEN_NAME && t[1].span && !t[1].spaced &&
            token_after(t + 1) >= s->all.end - 1 && tokens_have_digits(s->all, 1));
}

/* Weights add up to 1. After a gap, more of them begin another list. */
static bool is_complete(const contents *c, const value *const *items, int count) {
    double complex sum = 0;
    for (int i = 0; i < count; i++)
        sum += value_double(items[i]);
    return get_flag(c->options, "weights") && count > 1 && modulus(sum - 1) < ROUGHLY * ROUGHLY;
}

bool script_add_loose_lists(contents *c, statement_list all, fault *why) {
    const value **items = must_have(calloc(MAX_ENTRIES + 1, sizeof(const value *)));
    named_list *l = NULL;
    int count = 0;
    bool read = true;
    for (statement *s = all.list; read && s < all.list + all.count; s++) {
        if (!is_loose(c, s))
            continue;
        formula_context context = {&c->scope, s->part, .why = why};
        const value *x = formula_evaluate(&context, s->all);
        const bool is_whole_list = x && x->kind == VALUE_LIST && !(x->bracket == '(' && x->count == 2);
        if (l && s->all.first->line->number > l->last_line + 1 && is_complete(c, items, count)) {
            l->items = value_of_items(&c->scope.pool, items, count);
            l = NULL;
            count = 0;
        }
        l = l ? l : contents_add(c, "", c->count, s->all.first->line->number);
        l->last_line = s->all.end[-1].line->number;
        read = s->is_understood = x != NULL;
        for (int i = 0; read && i < (is_whole_list ? x->count : 1); i++) {
            items[count] = is_whole_list ? x->items[i] : x;
            read = count++ < MAX_ENTRIES ||
                   REFUSE(why, "line %d: the table has more than %d flows, which is the limit", l->last_line,
                          MAX_ENTRIES);
        }
    }
    if (l)
        l->items = value_of_items(&c->scope.pool, items, count);
    free(items);
    return read && (count || contents_refuse_as_empty(c, why));
}
