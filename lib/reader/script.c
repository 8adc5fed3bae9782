/* Assignments, and the statements that put them in doubt. */
#include "lib/reader/script.h"

#include <strings.h>

#include "lib/reader/formula.h"

static const char ONLY_LOOKS[] =
    "print printf println fprintf disp display show @show write writeln assert @assert "
    "static_assert plot len size sizeof shape sum return isapprox allclose";

static void spoil(scope *s, variable *v, const token *at, const char *cause) {
    if (!v->problem)
        v->problem = pool_text(&s->pool, "line %d: %.40s %s", at->line->number, v->name, cause);
}

static void spoil_changed(scope *s, variable *v, const token *at) {
    spoil(s, v, at,
          "is changed here, and the reader runs no code; write its numbers out, or give the first half with "
          "--half");
}

/* None of "a = None", "a = np.array(a)" and the argument "a=a" gives a value. */
static bool says_nothing(const statement *s) {
    token_range r = s->value;
    if (s->count != 1 || s->targets->open || s->is_update || s->block || r.first == r.end)
        return false;
    if (r.first->kind == TOKEN_NAME &&
        is_one_of(token_last_name(r.first), "array asarray list tuple tensor") && is_sign(r.first + 1, "(") &&
        token_after(r.first + 1) == r.end)
        r = (token_range){r.first + 2, tokens_find(token_inside(r.first + 1), ",")};
    return r.first + 1 == r.end &&
           (is_word_of(r.first, "None nothing NULL nullptr") ||
            (r.first->kind == TOKEN_NAME && !strcmp(r.first->text, s->targets->name->text)));
}

static bool looks_listed(const statement *s) {
    const token *last = s->value.end - 1;
    int decimals = 0;
    for (const token *t = s->value.first; t <= last; t++)
        decimals += token_has_digits(t, SHORT_DIGITS + 1) && !is_sign_of(t + 1, "+ - * /");
    return !s->unpacks && (decimals > 2 || tokens_find(s->value, ",") <= last || is_sign_of(last, "] } /)") ||
                           (is_sign(last, ")") && is_sign_of(last - 1, "] }")) ||
                           (s->value.first->span && tokens_find(token_inside(s->value.first), ",") < last));
}

static void declare_targets(scope *names, statement *s) {
    for (const target *t = s->targets; t < s->targets + s->count; t++) {
        variable *v = scope_declare(names, s->part, t->name);
        v->last_line = s->all.end[-1].line->number;
        v->is_list_like |= t->open || looks_listed(s);
        v->holds_decimals |= !s->is_labelled && tokens_have_digits(s->value, 1);
        v->is_loose = s->is_macro && tokens_find((token_range){token_after(s->value.first), s->value.end},
                                                 "+ - * /") < s->value.end;
        if (s->is_update) {
            spoil_changed(names, v, t->name);
        } else if (!picks_entries(s, t)) {
            v->statements++;
            if (v->statements > 1)
                spoil(names, v, t->name, "is given again, and the reader runs no code; give it once");
        }
    }
}

/* A function of the file hides one that the reader knows, unless it only converts. */
static void declare_function(scope *names, const statement *s) {
    const token *name = s->all.first + 1;
    if (name + 1 >= s->all.end || name->kind != TOKEN_NAME || !name[1].span || has_table_role(name->text))
        return;
    const bool computes =
        tokens_find(token_after(name + 1)->span ? token_inside(token_after(name + 1))
                                                : (token_range){token_after(name + 1), s->all.end},
                    "+ - * /") < s->all.end - 1;
    if (is_word_of(s->all.first, "def function fn") || (is_word_of(s->all.first, "#define") && computes)) {
        variable *v = scope_declare(names, s->part, name);
        v->is_function = true;
        spoil(names, v, name, "is a function, and the reader runs no code; write the numbers out");
    }
}

/* The variable that a name stands for, or that owns the method in "a.append". */
static variable *owner_of(scope *names, const statement *s, const token *t, bool *is_method) {
    const int length = (int)(token_last_name(t) - t->text) - 1;
    variable *v = t->kind == TOKEN_NAME ? scope_find(names, s->part, t->text) : NULL;
    *is_method =
        t->kind == TOKEN_NAME && !v && length > 0 && t[1].span && !is_one_of(token_last_name(t), ONLY_LOOKS);
    return *is_method ? scope_find(names, s->part, pool_text(&names->pool, "%.*s", length, t->text)) : v;
}

/* A call that is a statement of its own may change a list. One such as run(a, b, h) only uses it. */
static bool may_change(const token *called) {
    static const char *const marks[] = {
        "mirror", "revers",  "flip",  "swap",      "sort",    "fill",   "push",  "append", "scal",
        "norm",   "symm",    "copy",  "cpy",       "set",     "init",   "rotat", "insert", "extend",
        "resize", "shuffle", "negat", "transform", "complet", "expand", "read",  "load",   "fix"};
    if (called->kind != TOKEN_NAME || !is_sign(called + 1, "(") ||
        is_one_of(token_last_name(called), ONLY_LOOKS))
        return false;
    bool changes = tokens_find(token_inside(called + 1), ",") == token_inside(called + 1).end;
    for (int k = 0; k < COUNT_OF(marks); k++)
        changes |= strcasestr(called->text, marks[k]) != NULL;
    return changes;
}

static void doubt_mentions(scope *names, const statement *s) {
    const token *first = s->all.first, *end = s->block ? token_after(s->block) : s->all.end,
                *called = first + is_word_of(first, "call");
    const bool is_other = s->kind == STATEMENT_OTHER, is_call = is_other && may_change(called),
               moves =
                   is_other && (is_word_of(first, "del") || (is_call && strcasestr(called->text, "swap"))),
               is_equation =
                   is_other && !is_word_of(first, ONLY_LOOKS) && tokens_find(s->all, "= +=") < s->all.end;
    for (const token *t = first; t < (s->block && is_sign(s->block, "(") ? end : s->all.end); t++) {
        bool is_method;
        variable *v = owner_of(names, s, t, &is_method);
        if (!v)
            continue;
        const bool is_argument = v->is_list_like && is_sign_of(t - 1, "( , &") && is_sign_of(t + 1, ") ,"),
                   is_changed =
                       is_argument && (is_call || (t[-2].kind == TOKEN_NAME && strchr(t[-2].text, '!'))),
                   counts = s->kind == STATEMENT_HEADING && !v->is_list_like &&
                            is_word_of(first, "for do while foreach") &&
                            (is_sign_of(t + 1, "= +=") || is_word_of(t + 1, "in"));
        if (is_changed || moves || is_equation || counts || is_sign(t + 1, "++") || is_sign(t - 1, "++") ||
            (is_method &&
             (is_other || is_one_of(token_last_name(t), "pop append extend insert reverse sort remove"))))
            spoil_changed(names, v, t);
    }
}

static bool is_all_zero(const value *x) {
    bool zero = x->kind != VALUE_NUMBER || acb_is_zero(&x->z);
    for (int i = 0; x->kind == VALUE_LIST && i < x->count; i++)
        zero &= x->items[i]->kind == VALUE_NUMBER && acb_is_zero(&x->items[i]->z);
    return zero;
}

static bool set_entry(formula_context *c, variable *v, const target *t, int index, const value *x) {
    const parser p = {c};
    if (index < 0 || index > MAX_ENTRIES)
        return parser_fail(&p, t->name, "an index must be from 0 to %d, which is the limit", MAX_ENTRIES);
    x = formula_number(c, x, t->name);
    if (!x)
        return false;
    if (v->whole && v->whole->kind != VALUE_BLANK) {
        if (!is_all_zero(v->whole))
            return parser_fail(&p, t->name,
                               "%.40s is changed here, and the reader runs no code; write its numbers out",
                               v->name);
        value *blank = value_new(&c->scope->pool, NULL, NULL);
        blank->kind = VALUE_BLANK;
        blank->count = v->size ? v->size : v->whole->count;
        blank->is_zeroed = true;
        v->whole = blank;
    }
    if (index <= v->highest && v->entries[index])
        return parser_fail(&p, t->name, "entry %d of %.40s is given twice", index, v->name);
    v->bracket = *t->open->text;
    variable_set_entry(c->scope, v, index, x);
    return true;
}

static bool set_entries(formula_context *c, variable *v, const target *t, const value *x) {
    const token_range inside = token_inside(t->open);
    int ends[2];
    if (t->is_nested || tokens_find(inside, ",") < inside.end)
        return parser_fail(&(parser){c}, t->name,
                           "the reader takes one index only; write each list by itself");
    if (tokens_find(inside, ": ::") == inside.end) {
        if (formula_index(ends, c, inside))
            return set_entry(c, v, t, ends[0], x);
        return !c->waits && parser_fail(&(parser){c}, t->name,
                                        "this index of %.40s is unknown, and the reader runs no loops; write "
                                        "the entries out, or give the first half with --half",
                                        v->name);
    }
    if (x->kind != VALUE_LIST || tokens_find(inside, "::") < inside.end || is_sign(inside.end - 1, ":"))
        return parser_fail(&(parser){c}, t->name, "this slice is not understood; write its entries out");
    bool set = formula_slice(ends, c, v, t->open, x->count) &&
               (ends[1] - ends[0] == x->count ||
                parser_fail(&(parser){c}, t->name, "the slice and its list differ in length"));
    for (int i = 0; set && i < x->count; i++)
        set = set_entry(c, v, t, ends[0] + i, x->items[i]);
    return set;
}

static bool set_whole(formula_context *c, variable *v, const target *t, const value *x) {
    const parser p = {c};
    if (t->open && !t->is_nested && formula_index(&v->size, c, token_inside(t->open)) && x->count > v->size)
        return parser_fail(&p, t->name, "%.40s is declared with %d entries, and given %d", v->name, v->size,
                           x->count);
    c->waits = false;
    if (v->highest >= 0)
        return parser_fail(&p, t->name, "%.40s is given again, and the reader runs no code; give it once",
                           v->name);
    if (t->open && x->kind == VALUE_NUMBER && !is_all_zero(x) && v->size != 1)
        return parser_fail(&p, t->name, "the reader does not repeat entries; write them out");
    v->whole = x;
    return true;
}

static bool agree(const value *x, const value *y) {
    if (x->kind != VALUE_NUMBER || y->kind != VALUE_NUMBER)
        return false;
    const int digits =
        min_int(x->source ? part_digits(x->source) : TRUSTED_DIGITS,
                y->part[0] && part_digits(y->part[0]) ? part_digits(y->part[0]) : TRUSTED_DIGITS);
    return modulus(value_double(x) - value_double(y)) <= pow(10, 1 - min_int(digits, TRUSTED_DIGITS));
}

static const value *value_of_statement(formula_context *c, const statement *s) {
    const parser p = {c};
    const token *at = s->targets->name;
    if (s->problem || s->block || s->value.first == s->value.end)
        return parser_fail(&p, at, "%s", s->problem ? s->problem : "the value is no number and no list");
    const value *x = formula_evaluate(c, s->value),
                *y = x && s->again.first < s->again.end ? formula_evaluate(c, s->again) : x;
    if (!y)
        return NULL;
    if (y != x && !agree(x, y))
        return parser_fail(&p, at, "the two values of %.40s differ", at->text);
    if (s->unpacks && (x->kind != VALUE_LIST || x->count != s->count))
        return parser_fail(&p, at, "there are %d names, and not as many values", s->count);
    const bool is_pair = x->kind == VALUE_LIST && x->count == 2 && x->bracket == '(' && !s->unpacks &&
                         (s->is_complex || x->items[0]->is_fortran || x->items[1]->is_fortran);
    if (is_pair)
        return formula_number(c, x, at);
    return s->is_real ? formula_as_real(c->scope, x) : x;
}

/* Leaves the statement undone if it may still wait for a name. */
static void execute(scope *names, statement *s, bool is_late, bool may_wait) {
    fault why;
    formula_context c = {names, s->part, s->is_typed, s->is_complex, is_late, .why = &why};
    const value *x = value_of_statement(&c, s);
    int set = 0;
    for (; x && set < s->count; set++) {
        const target *t = &s->targets[set];
        if (!(picks_entries(s, t) ? set_entries : set_whole)(&c, scope_declare(names, s->part, t->name), t,
                                                             s->unpacks ? x->items[set] : x))
            break;
    }
    s->is_understood = set == s->count;
    s->is_done = s->is_understood || set || !c.waits || !may_wait;
    names->work -= s->is_done ? 0 : s->all.end - s->all.first;
    for (int k = 0; s->is_done && !s->is_understood && k < s->count; k++)
        variable_spoil(names, scope_declare(names, s->part, s->targets[k].name), why.message);
}

static bool are_kin(const char *x, const char *y) {
    int index;
    const int stem = name_stem(&index, x);
    return stem ? stem == name_stem(&index, y) && !strncasecmp(x, y, (size_t)stem) : !strcasecmp(x, y);
}

/* A doubt that arose after a value was used spreads to the user. In "x = a", where a is a list, it also
 * spreads back, since both may be one object. */
static bool spread_doubts(scope *names, const statement *s) {
    bool spread = false;
    for (const token *t = s->value.first; t < s->value.end && names->work > 0; t++) {
        variable *used = t->kind == TOKEN_NAME ? scope_find(names, s->part, t->text) : NULL;
        for (int k = 0; used && k < s->count; k++, names->work--) {
            variable *v = scope_declare(names, s->part, s->targets[k].name);
            const bool is_alias =
                s->value.first + 1 == s->value.end && used->whole && used->whole->kind != VALUE_NUMBER;
            used->is_used |= !are_kin(used->name, v->name);
            if (used->problem ? !v->problem : v->problem && is_alias) {
                used->problem = v->problem = used->problem ? used->problem : v->problem;
                spread = true;
            }
        }
    }
    return spread;
}

void script_run(scope *s, statement_list all) {
    statement *const end = all.list + all.count;
    script_divide(all);
    for (statement *at = all.list; at < end; at++) {
        at->is_understood = at->count && says_nothing(at);
        at->is_done = !at->count || at->is_understood || at->is_update;
        if (at->kind == STATEMENT_HEADING)
            declare_function(s, at);
        else if (at->count && !at->is_understood)
            declare_targets(s, at);
        at->count *= !at->is_understood;
    }
    for (const statement *at = all.list; at < end; at++)
        doubt_mentions(s, at);
    for (bool is_late = false, may_wait = true, waits = true; waits; is_late = true) {
        bool advanced = false;
        waits = false;
        for (statement *at = all.list; at < end; at++) {
            if (at->is_done)
                continue;
            execute(s, at, is_late, may_wait && s->work > 0);
            advanced |= at->is_done;
            waits |= !at->is_done;
            is_late |= !at->is_done && at->targets->open;
        }
        may_wait = advanced;
    }
    for (bool spread = true; spread && s->work > 0; s->work -= all.count / 16) {
        spread = false;
        for (const statement *at = all.list; at < end; at++)
            spread |= at->count && at->is_understood && spread_doubts(s, at);
    }
}
