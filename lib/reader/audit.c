/* The statements that are no part of the chosen table. */
#include <strings.h>

#include "lib/reader/script.h"

/* A sentence may quote a figure of fewer digits. */
enum { PROSE_DIGITS = 6 };

static const char FIGURES[] = "LEM error errors norm efficiency doi arXiv version tolerance eff";
static const char REARRANGES[] =
    "reverse reversed flip fliplr flipud flipdim vcat hcat cat concatenate hstack append "
    "np.r_ r_ repeat repmat tile mirror";

static bool is_prose(const statement *s) {
    int run = 0, longest = 0;
    for (const token *t = s->all.first; t < s->all.end; t++) {
        run = t->kind == TOKEN_NAME ? run + 1 : 0;
        longest = max_int(longest, run);
    }
    return s->is_labelled ||
           (s->kind != STATEMENT_ASSIGNMENT && longest > 1 && !is_sign_of(s->all.end - 1, ") ] }"));
}

static bool may_hold_coefficients(const statement *s, bool prose) {
    for (const token *t = s->all.first; t < s->all.end; t++)
        if (t->kind == TOKEN_NAME && (is_word_of(t, FIGURES) || strcasestr(t->text, "doi.")))
            return false;
        else if (token_has_digits(t, prose ? PROSE_DIGITS : SHORT_DIGITS + 1))
            return true;
    return false;
}

static const named_list *list_of(const contents *c, const statement *s, const token *t) {
    const variable *v =
        t->kind == TOKEN_NAME || t->kind == TOKEN_STRING ? scope_find(&c->scope, s->part, t->text) : NULL;
    return v && v->list >= 0 ? &c->lists[v->list] : NULL;
}

/* As in "full = w + w[::-1]", where the table is more likely the new list than the one that was read. */
static const named_list *rearranged_list(const contents *c, const statement *s) {
    const named_list *used = NULL;
    bool rearranges = false;
    for (const token *t = s->value.first; t < s->value.end; t++) {
        const named_list *l = list_of(c, s, t);
        const bool is_sliced = t[1].span && tokens_find(token_inside(t + 1), ": ::") < t + 1 + t[1].span;
        rearranges |= t->kind == TOKEN_NAME && is_one_of(token_last_name(t), REARRANGES);
        if (!l || !l->is_chosen || l->base >= 0 || l->source >= 0 || (t[1].span && !is_sliced))
            continue;
        rearranges |= is_sliced || l == used;
        used = l;
    }
    return rearranges ? used : NULL;
}

/* As in "a_{s+1-i} = a_i", or "a[i] = ..." beside a1, a2 and so on. */
static const named_list *related_list(const contents *c, const statement *s) {
    for (const token *t = s->all.first; t < s->all.end; t++) {
        const size_t length = strlen(t->text) - (t->kind == TOKEN_NAME && t->raw_end[-1] == '_');
        if (t->kind != TOKEN_NAME || !t[1].span || (!t->text[length] && t != s->targets->name))
            continue;
        for (const named_list *l = c->lists; l < c->lists + c->count; l++)
            if (l->is_chosen && l->part == s->part && !strncasecmp(l->name, t->text, length) &&
                !l->name[length])
                return l;
    }
    return NULL;
}

static int first_list_line(const contents *c) {
    int first = MAX_TABLE_LINES;
    for (int n = 0; n < c->count; n++)
        first = min_int(first, c->lists[n].line);
    return first;
}

static bool audit_unknown(contents *c, const statement *s, bool is_elsewhere, fault *why) {
    const token *first = s->all.first;
    const int number = first->line->number;
    const bool is_title = first + 1 == s->all.end && first->is_integer && number < first_list_line(c);
    const variable *v = s->count ? scope_find(&c->scope, s->part, s->targets->name->text) : NULL;
    const named_list *rearranged = s->count ? rearranged_list(c, s) : NULL,
                     *related = s->count ? related_list(c, s) : NULL;
    const bool prose = is_prose(s);
    bool matters = false, names_coefficient = false;
    for (const token *t = first; t < s->all.end; t++) {
        const named_list *l = list_of(c, s, t);
        names_coefficient |= t->kind == TOKEN_NAME && name_is_label(t->text);
        matters |= t->kind == TOKEN_NUMBER || (l && l->is_chosen && !prose);
    }

    if (!is_elsewhere && !is_title && statement_is_numbers(s))
        return REFUSE(why, "line %d: these numbers belong to no list", number);
    if (related)
        return REFUSE(why,
                      "line %d: this gives entries of %s by a rule, and the reader runs no loops; write them "
                      "out, or give only the first half, with --half",
                      number, related->name);
    if (!is_elsewhere && rearranged)
        return REFUSE(why,
                      "line %d: this makes another list of %s, and the reader runs no code; write it out, or "
                      "give only the first half, with --half",
                      number, rearranged->name);
    if (!is_elsewhere &&
        (may_hold_coefficients(s, prose) ||
         (s->kind == STATEMENT_OTHER && names_coefficient && tokens_find(s->all, "=") < s->all.end)))
        return v && v->problem ? REFUSE(why, "%s", v->problem)
                               : REFUSE(why,
                                        "line %d: \"%.40s\" is not understood; make it a comment if it is no "
                                        "part of the table",
                                        number, first->raw);
    if (matters && !(v && v->list >= 0))
        contents_leave_out(c, "line %d", number);
    return true;
}

bool script_audit(contents *c, statement_list all, fault *why) {
    const bool is_picked = has_field(c->options, "table");
    int part = 0;
    for (const named_list *l = c->lists; l < c->lists + c->count; l++)
        part = l->is_chosen ? l->part : part;
    for (const variable *v = c->scope.first; v; v = v->next)
        if (v->list < 0 && v->whole && v->whole->kind == VALUE_NUMBER && !v->is_used)
            contents_leave_out(c, "%.60s (line %d)", v->name, v->line);
    for (const statement *s = all.list; s < all.list + all.count; s++) {
        const named_list *own = s->count ? list_of(c, s, s->targets->name) : NULL;
        if (!s->is_understood &&
            !audit_unknown(c, s, is_picked && (s->part != part || (own && !own->is_chosen)), why))
            return false;
    }
    return true;
}
