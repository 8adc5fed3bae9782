/* The targets and values within one statement. */
#include "lib/reader/names.h"
#include "lib/reader/statements.h"

static const char SEPARATORS[] = ", ; & |";

typedef struct {
    statement_list *all;
    arena *memory;
    token_range range;
    bool has_sign;    /* else colons or labels assign */
    statement common; /* what a declaration says of all its names */
    statement *open;  /* the last one, whose value has not ended */
} scanner;

static bool names_type(const token *t) {
    static const char *const marks[] = {"float", "double", "real", "complex", "list",
                                        "tuple", "array",  "vec",  "scalar"};
    for (int k = 0; t->kind == TOKEN_NAME && k < COUNT_OF(marks); k++)
        if (strcasestr(t->text, marks[k]))
            return true;
    return is_word_of(t, "int integer long auto f32 f64 T Final Sequence number Rational");
}

/* Past a name and its indices. */
static const token *after_target(const token *name, const token *end) {
    const token *t = name + 1;
    while (t < end && t->span && is_sign_of(t, "( ["))
        t = token_after(t);
    return t;
}

/* As in "a: list[float] = " and "a::Vector{Float64} = ". */
static const token *after_annotation(const token *t, const token *end) {
    if (t + 1 >= end || !is_sign_of(t, ": ::") || names_type(t - 1) ||
        is_word_of(t - 1, "parameter save precision private public") ||
        !(names_type(t + 1) || is_sign_of(t + 1, "[ &")))
        return t;
    return tokens_find((token_range){t, end}, "=");
}

static const token *value_without_sign(const scanner *s, const token *name, const token *t) {
    const token *end = s->range.end;
    if (t < end && is_sign(t, ":"))
        return name == s->range.first || is_sign(name - 1, ",") || (s->open && name_is_label(name->text))
                   ? t + 1
                   : NULL;
    if (t < end && is_sign(t, "{") && name > s->range.first &&
        (names_type(name - 1) || is_sign(name - 1, ">")))
        return t;
    if (t + 2 < end && name == s->range.first && is_sign(t, "<") && is_sign(t + 1, "<") &&
        token_begins_number(t + 2))
        return t + 2;
    /* A bracket after a space begins the number. */
    t = name[1].spaced ? name + 1 : t;
    while (t < end && is_sign_of(t, SEPARATORS))
        t++;
    return t < end && (name == s->range.first || s->open) && (t->spaced || is_sign_of(t - 1, SEPARATORS)) &&
                   token_begins_number(t) && name_is_label(name->text)
               ? t
               : NULL;
}

/* Where the value begins if this is a target; else NULL. */
static const token *value_of_target(const scanner *s, const token *name) {
    const token *end = s->range.end, *before = name - 1;
    if (token_is_numeric_key(name) && name + 2 < end)
        return name + 2;
    if (name->kind != TOKEN_NAME && (name->kind != TOKEN_STRING || starts_like_number(name->text)))
        return NULL;
    const bool is_pointer =
        is_sign(before, "*") &&
        (s->open ? is_sign(before - 1, ",") : names_type(before - 1) || is_word_of(before - 1, "const"));
    const bool is_factor = before->is_integer && is_sign_of(before - 1, "+ -") && !is_sign(before - 2, "=");
    if (name > s->range.first && ((is_sign_of(before, "+ - * / ^ //") && !is_pointer) ||
                                  (before->kind == TOKEN_NUMBER && (!s->open || !name->spaced || is_factor))))
        return NULL;
    const token *t = after_target(name, end);
    if (!s->has_sign)
        return name + 1 < end ? value_without_sign(s, name, t) : NULL;
    t = s->open ? t : after_annotation(t, end);
    return t < end && is_sign_of(t, "= +=") ? t + 1 : NULL;
}

static void add_target(scanner *s, const token *name, const token *value_start) {
    statement *open = s->open;
    if (!(open->count & (open->count - 1))) {
        target *more = must_have(ARENA_NEW(s->memory, target, 2 * open->count + 1));
        for (int k = 0; k < open->count; k++)
            more[k] = open->targets[k];
        open->targets = more;
    }
    const token *end = after_target(name, value_start);
    open->targets[open->count++] =
        (target){name, end > name + 1 ? name + 1 : NULL, end > token_after(name + 1)};
    open->value.first = value_start;
    open->is_update |= is_sign(value_start - 1, "+=");
    open->is_labelled = !s->has_sign && !open->is_declaration;
    if (open->is_labelled && value_start->starts_line && is_sign(value_start, "-") && value_start[1].spaced)
        open->problem = "a dash may be a sign or mark an entry; put the list in brackets";
}

static void begin(scanner *s, const token *first) {
    s->open = statements_add(s->all, STATEMENT_ASSIGNMENT, (token_range){first, first});
    s->open->is_declaration = s->common.is_declaration;
    s->open->is_typed = s->common.is_typed;
    s->open->is_complex = s->common.is_complex;
    s->open->is_real = s->common.is_real;
}

static void finish(scanner *s, const token *end) {
    statement *open = s->open;
    open->all.end = end;
    end -= is_sign(end - 1, "*") && is_sign(end - 2, ",");
    while (end > open->value.first &&
           (is_sign_of(end - 1, ", ; : & | . ... `") || is_word_of(end - 1, "and with where")))
        end--;
    open->value.end = tokens_find((token_range){open->value.first, end}, "=");
    open->again = (token_range){open->value.end + (open->value.end < end), end};
}

/* What stands before the first target declares it, or is a statement of its own. */
static void read_prefix(scanner *s, const token *name) {
    const token_range prefix = {s->range.first, name};
    bool has_type = false;
    for (const token *t = prefix.first; t < prefix.end; t++) {
        has_type |= names_type(t) || is_sign(t, "::") || is_word_of(t, "static constexpr");
        s->common.is_real |= names_type(t) && !is_word_of(t, "int integer long auto");
        s->common.is_complex |= t->kind == TOKEN_NAME && strcasestr(t->text, "complex");
    }
    const bool ends_in_colon = name > prefix.first && is_sign(name - 1, ":");
    s->common.is_typed = has_type && !ends_in_colon;
    s->common.is_declaration =
        s->common.is_typed || (name - prefix.first > 1 && is_word_of(prefix.first, "const"));
    s->common.is_complex &= s->common.is_typed;
    const bool is_separate = name > prefix.first && !s->common.is_declaration;
    if (is_separate)
        statements_add(s->all, ends_in_colon ? STATEMENT_HEADING : STATEMENT_OTHER, prefix);
    begin(s, is_separate ? name : prefix.first);
}

/* As in "a, b = x, y", with or without brackets. Returns where the value begins, or NULL. */
static const token *read_tuple(scanner *s) {
    const token *first = s->range.first, *sign = tokens_find(s->range, "=");
    const token_range r =
        first->span && token_after(first) == sign ? token_inside(first) : (token_range){first, sign};
    int count = 0;
    for (const token *t = r.first; t < r.end; t++, count++) {
        if (t->kind != TOKEN_NAME)
            return NULL;
        t = after_target(t, r.end);
        if (t < r.end && !is_sign(t, ","))
            return NULL;
    }
    if (count < 2 || sign == s->range.end)
        return NULL;
    begin(s, first);
    s->open->unpacks = true;
    for (const token *t = r.first; t < r.end; t = after_target(t, r.end) + 1)
        add_target(s, t, sign + 1);
    return sign + 1;
}

bool assignments_add(statement_list *all, token_range r, arena *memory) {
    scanner s = {all, memory, r, tokens_find(r, "= +=") < r.end};
    const token *t = read_tuple(&s);
    for (t = t ? t : r.first; t < r.end;) {
        const token *value_start = value_of_target(&s, t);
        if (!value_start) {
            t = token_after(t);
            continue;
        }
        if (!s.open) {
            read_prefix(&s, t);
        } else if (s.open->value.first != t || s.open->unpacks || !s.has_sign) {
            finish(&s, t);
            begin(&s, t);
        }
        add_target(&s, t, value_start);
        t = value_start;
    }
    if (s.open)
        finish(&s, r.end);
    return s.open;
}
