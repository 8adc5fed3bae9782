/* Where one table of a script ends and the next begins. */
#include <stdlib.h>
#include <strings.h>

#include "lib/reader/script.h"

/* Of the name and its index as written. The caller frees it. */
static char *target_key(const statement *s, const target *t) {
    char *name = scope_key(t->name->text);
    const bool indexed = picks_entries(s, t) && t->open->line == t->open[t->open->span].line;
    char *key = format_text("%s %.*s", name, indexed ? (int)(t->open[t->open->span].raw - t->open[1].raw) : 0,
                            indexed ? t->open[1].raw : "");
    free(name);
    return key;
}

/* As in "w = new double[3]". The entries that follow may have no number of their own. */
static bool allocates(const statement *s) {
    for (const token *at = s->value.first; at < s->value.end; at++)
        if (at->kind == TOKEN_NAME && is_one_of(token_last_name(at), "new malloc calloc make"))
            return true;
    return false;
}

/* Code that merely runs a scheme gives its names anew too. */
static bool may_begin_table(const statement *s, const target *t) {
    bool has_number = false;
    for (const token *at = s->value.first; at < s->value.end; at++) {
        has_number |= token_begins_number(at);
        if (at->kind == TOKEN_NAME && !strcasecmp(at->text, t->name->text))
            return false;
    }
    if (allocates(s))
        return true;
    return has_number && !s->is_update &&
           (has_table_role(t->name->text) || s->value.first->span ||
            tokens_have_digits(s->value, SHORT_DIGITS + 1));
}

static bool gives_coefficients(const statement *s) {
    return s->count && (has_table_role(s->targets->name->text) || s->targets->open);
}

/* The part begins at the last heading after the name was first given; or else it takes along the helpers that
 * stand after a gap. */
static int first_of_part(const statement *list, int given, int again) {
    int first = again;
    for (int i = again - 1; i > given; i--)
        if (list[i].kind == STATEMENT_HEADING)
            return i;
    for (int i = again; i > given && (i == again || !gives_coefficients(&list[i])); i--)
        if (list[i].all.first->line->number > list[i - 1].all.end[-1].line->number + 1)
            first = i;
    return first;
}

void script_divide(statement_list all) {
    json_t *given = json_object();
    for (int i = 0, part = 0, first = 0; i < all.count; i++) {
        statement *s = &all.list[i];
        s->part = part;
        for (const target *t = s->targets; t < s->targets + s->count; t++) {
            char *key = target_key(s, t);
            const int before = get_int(given, key, -1);
            if (before >= first && before < i && may_begin_table(s, t)) {
                part++;
                for (int k = first = first_of_part(all.list, before, i); k <= i; k++)
                    all.list[k].part = part;
            }
            json_object_set_new_nocheck(given, key, json_integer(i));
            free(key);
        }
    }
    json_decref(given);
}
