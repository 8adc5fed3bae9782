/* Where statements end, and which of them are headings. */
#include "lib/reader/statements.h"

#include <stdlib.h>

#include "lib/reader/names.h"

enum { MAX_BLOCK_DEPTH = 30 };

static const char HEADINGS[] =
    "if elseif elif else case switch select when for foreach while do #if #ifdef #ifndef "
    "#elif #else function def fn subroutine module class namespace";
static const char SETTINGS[] = "dtype kind len precision prec dps device";
static const char OPERATORS[] = "+ - * / ^ //";

typedef struct {
    statement_list all;
    arena *memory;
    int depth;
} splitter;

statement *statements_add(statement_list *all, int kind, token_range r) {
    static target no_targets[1];
    if (!(all->count & (all->count - 1)))
        all->list = must_have(realloc(all->list, sizeof *all->list * (2 * all->count + 1)));
    statement *s = &all->list[all->count++];
    *s = (statement){kind, r, .targets = no_targets};
    return s;
}

bool token_begins_number(const token *t) {
    t += is_sign_of(t, "+ -");
    return t->kind == TOKEN_NUMBER || (t->kind == TOKEN_STRING && starts_like_number(t->text)) ||
           (is_sign(t, "(") && starts_like_number(t->raw));
}

/* Julia's Dict(4 => […]) has round brackets, where a colon would begin a slice. */
bool token_is_numeric_key(const token *t) {
    const bool is_number = t->is_integer || (t->kind == TOKEN_STRING && starts_like_number(t->text));
    return is_number && is_sign(t + 1, ":") && is_sign_of(t - 1, *t[1].raw == '=' ? "( ," : "{ ,") &&
           (t[2].span || (t[2].kind == TOKEN_NAME && t[3].span));
}

static bool holds_statements(const token *open, int depth);

/* Whether a token directly within brackets shows that they hold statements. */
static bool marks_statement(const token *t, bool in_braces, int depth) {
    if (is_sign_of(t, "= +="))
        return !is_word_of(t - 1, SETTINGS);
    if (is_sign(t, ":"))
        return t[-1].kind == TOKEN_STRING || (in_braces && t[-1].kind == TOKEN_NAME) ||
               ((in_braces || *t->raw == '=') && token_is_numeric_key(t - 1));
    if (!in_braces)
        return false;
    if (is_sign(t, "{"))
        return is_sign(t - 1, ")") || holds_statements(t, depth + 1);
    return is_sign(t, ";") ? !token_begins_number(t + 1) : is_word_of(t, "return");
}

/* The body of a function or a class, a dictionary, or a call with keywords. */
static bool holds_statements(const token *open, int depth) {
    if (!open->span || depth == MAX_BLOCK_DEPTH || is_sign_of(open, "[ (/"))
        return false;
    for (const token *t = open + 1; t < open + open->span; t = token_after(t))
        if (marks_statement(t, is_sign(open, "{"), depth))
            return true;
    return false;
}

static const token *line_end(const token *t, const token *end) {
    for (t = token_after(t); t < end && !t->starts_line;)
        t = token_after(t);
    return t < end ? t : end;
}

/* A line such as "- a2" goes on with a formula, and one such as "- a2 = 1" or "-----" does not. */
static bool continues_formula(const token *t, const token *end) {
    const token_range rest = {t, line_end(t, end)};
    return is_sign_of(t, OPERATORS) && t + 1 < rest.end && !is_sign_of(t + 1, OPERATORS) &&
           tokens_find(rest, "=") == rest.end;
}

/* Numbers without brackets go on over lines, but "h = 0.1" is no start of the rows below it. */
static bool continues_list(token_range so_far, const token *sign) {
    const token *name = sign ? sign - 1 : so_far.first, *last = so_far.end - 1;
    int index;
    if (!token_begins_number(so_far.end + is_sign_of(so_far.end, "& | ,")) ||
        (last->kind == TOKEN_SIGN && is_sign_of(last, "] } /)")) || name < so_far.first ||
        (sign && is_sign(sign, ":") && name > so_far.first) || name->kind == TOKEN_NUMBER ||
        name->kind == TOKEN_SIGN || name_stem(&index, name->text))
        return false;
    if (!name_is_label(name->text))
        return sign && is_sign(sign, "=") &&
               (sign[1].starts_line ||
                (last > sign + 1 && !is_sign(last, ")") &&
                 (is_sign(last, ",") || last[-1].kind == TOKEN_NUMBER || is_sign(last - 1, ","))));
    const role r = name_meaning(name->text).role;
    if (sign && last == sign + 1 && !last->starts_line)
        return r <= ROLE_C || (r == ROLE_WEIGHT && !last->is_integer) || so_far.end[1].starts_line;
    return sign || (name + 1 < so_far.end && token_begins_number(name + 1 + is_sign_of(name + 1, ", ; & |")));
}

static bool goes_on(token_range so_far, const token *sign, const token *end) {
    const token *t = so_far.end;
    const bool assigns = sign && !is_sign(sign, ":");
    if (assigns && is_sign_of(t - 1, "= +="))
        return !is_sign(t + 1, "=");
    if (is_sign(t, "="))
        return t[1].line == t->line && t + 1 < end && !is_sign_of(t + 1, "= ==");
    if (assigns && (is_sign_of(t - 1, OPERATORS) || continues_formula(t, end)))
        return true;
    return continues_list(so_far, sign) || (t - 1 == sign && t->span && is_sign(t, "["));
}

static const token *statement_end(const splitter *s, const token *first, const token *end) {
    const token *sign = NULL, *t = first;
    for (; t < end && !holds_statements(t, s->depth); t = token_after(t)) {
        if (t > first && t->starts_line && !goes_on((token_range){first, t}, sign, end))
            break;
        if (is_sign(t, ";") && (t[1].starts_line || !token_begins_number(t + 1)))
            break;
        if (is_sign_of(t, "= +=") || (!sign && is_sign(t, ":")))
            sign = t;
    }
    return t < end ? t : end;
}

static bool is_heading(const token *t) {
    return is_word_of(t, HEADINGS) && !is_sign_of(t + 1, "= +=");
}

/* Before its body, which may stand in the same line. */
static const token *heading_end(const token *first, const token *end) {
    const token *t = first + 1;
    if (is_word_of(first, "else") && !is_sign(t, ":"))
        return t;
    if (t < end && is_sign(t, "(") && t->span && token_after(t)->kind != TOKEN_SIGN)
        return token_after(t);
    const bool has_ranges = is_word_of(first, "for do");
    for (; t < end && !t->starts_line && !is_sign_of(t, "{ ;"); t = token_after(t))
        if (is_word_of(t, "then") || (is_sign(t, ":") && (!has_ranges || (!t->spaced && t[1].spaced))))
            return t + 1;
    return t < end ? t : end;
}

static statement *add_single(splitter *s, token_range all, const token *name, token_range given) {
    statement *added = statements_add(&s->all, STATEMENT_ASSIGNMENT, all);
    added->targets = must_have(ARENA_NEW(s->memory, target, 1));
    added->targets[added->count++] = (target){name, name + 1 < given.first && name[1].span ? name + 1 : NULL};
    added->value = given;
    added->is_typed = true;
    return added;
}

static const token *add_macro(splitter *s, const token *first, const token *end) {
    const token_range r = {first, line_end(first, end)};
    const token *name = first + 1;
    if (name + 1 >= r.end || name->kind != TOKEN_NAME || (is_sign(name + 1, "(") && !name[1].spaced))
        statements_add(&s->all, STATEMENT_HEADING, r);
    else
        add_single(s, r, name, (token_range){name + 1, r.end})->is_macro = true;
    return r.end;
}

/* Fortran's DATA a /1, 2/, b /3/. Returns how far it is understood. */
static const token *add_data(splitter *s, const token *first, const token *end) {
    for (const token *name = first + 1;; name = first + is_sign(first, ",")) {
        const token *open = name + 1 < end && name[1].span ? token_after(name + 1) : name + 1;
        if (open >= end || name->kind != TOKEN_NAME || !is_sign(open, "/"))
            return first;
        const token_range given = {open + 1, tokens_find((token_range){open + 1, end}, "/")};
        if (given.end == end)
            return first;
        statement *added = add_single(s, (token_range){first, given.end + 1}, name, given);
        if (tokens_find(given, "*") < given.end)
            added->problem = "the reader does not repeat entries; write them out";
        first = given.end + 1;
    }
}

/* A list that is returned, or several, get the name "return". */
static bool add_returned(splitter *s, token_range r) {
    if (!is_word_of(r.first, "return") || r.first + 1 == r.end)
        return false;
    const token *open = r.first + 1;
    open += open->kind == TOKEN_NAME && is_one_of(token_last_name(open), "array asarray vec! SVector");
    const bool has_more = is_sign(open, "[") && is_sign(token_after(open), ",");
    if (!open->span || (token_after(open) != r.end && !has_more) ||
        (is_sign(open, "(") && open == r.first + 1 && tokens_find(token_inside(open), ",") == r.end - 1))
        return false;
    statement *added = add_single(s, r, r.first, (token_range){r.first + 1, r.end});
    added->targets->open = NULL;
    added->is_typed = false;
    return true;
}

static bool is_bullet(const token *t) {
    return t->starts_line && is_sign_of(t, "- *") && t[1].spaced && t[1].kind == TOKEN_NAME;
}

static void split_block(splitter *s, token_range r) {
    for (const token *t = r.first, *end; t < r.end; t = end) {
        if (is_sign_of(t, "; , & | } . `") || is_bullet(t)) {
            end = t + 1;
        } else if (is_word_of(t, "#define")) {
            end = add_macro(s, t, r.end);
        } else if (is_heading(t)) {
            end = heading_end(t, r.end);
            statements_add(&s->all, STATEMENT_HEADING, (token_range){t, end});
        } else {
            end = is_word_of(t, "data") ? add_data(s, t, line_end(t, r.end)) : t;
            if (end != t)
                continue;
            end = statement_end(s, t, r.end);
            const token_range own = {t, end};
            const bool has_block = end < r.end && holds_statements(end, s->depth);
            if (end > t && !add_returned(s, own) && !assignments_add(&s->all, own, s->memory))
                statements_add(&s->all, STATEMENT_OTHER, own);
            if (!has_block)
                continue;
            if (end > t && !end->starts_line)
                s->all.list[s->all.count - 1].block = end;
            statements_add(&s->all, STATEMENT_HEADING, (token_range){end, end});
            s->depth++;
            split_block(s, token_inside(end));
            s->depth--;
            end = token_after(end);
        }
    }
}

statement_list statements_of_tokens(token_range tokens, arena *memory) {
    splitter s = {{must_have(malloc(sizeof(statement)))}, memory};
    split_block(&s, tokens);
    return s.all;
}
