#include "lib/reader/scope.h"

#include <ctype.h>
#include <stdlib.h>

#include "lib/reader/names.h"

/* In arithmetic operations. The longest table takes a tenth of it. */
enum { WORK_LIMIT = 500000 };

static int longest_number(token_range tokens) {
    size_t longest = 0;
    for (const token *t = tokens.first; t < tokens.end; t++)
        if (t->kind == TOKEN_NUMBER || t->kind == TOKEN_STRING)
            longest = strlen(t->text) > longest ? strlen(t->text) : longest;
    return (int)longest;
}

void scope_init(scope *s, token_range tokens, const char *file_name) {
    *s = (scope){.index = json_object(), .notes = json_array(), .work = WORK_LIMIT};
    pool_init(&s->pool, longest_number(tokens));
    s->dialect = dialect_of(tokens, file_name);
}

void scope_clear(scope *s) {
    json_decref(s->index);
    json_decref(s->notes);
    pool_clear(&s->pool);
}

char *scope_key(const char *name) {
    int index;
    const int stem = name_stem(&index, name);
    char *key = stem ? format_text("%.*s%d", stem, name, index) : format_text("%s", name);
    for (char *at = key; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return key;
}

static variable *stored(const json_t *address) {
    return (variable *)(intptr_t)json_integer_value(address); // NOLINT(performance-no-int-to-ptr)
}

static const char *part_key(char text[16], int part) {
    snprintf(text, 16, "%d", part);
    return text;
}

variable *scope_declare(scope *s, int part, const token *name) {
    char *key = scope_key(name->text), text[16];
    if (!json_object_get(s->index, key))
        json_object_set_new_nocheck(s->index, key, json_object());
    json_t *parts = json_object_get(s->index, key);
    variable *v = stored(json_object_get(parts, part_key(text, part)));
    free(key);
    if (v)
        return v;
    v = must_have(ARENA_NEW(&s->pool.memory, variable, 1));
    *v = (variable){.name = name->text, .part = part, .line = name->line->number, .highest = -1, .list = -1};
    *(s->last ? &s->last->next : &s->first) = v;
    set_integer(parts, text, (intptr_t)v);
    return s->last = v;
}

static const char *without_self(const char *name) {
    static const char *const selves[] = {"self.", "self::", "cls.", "this.", "this->"};
    for (int k = 0; k < COUNT_OF(selves); k++)
        if (!strncasecmp(name, selves[k], strlen(selves[k])))
            return name + strlen(selves[k]);
    return name;
}

static json_t *parts_named(const scope *s, const char *name) {
    char *key = scope_key(name);
    json_t *parts = json_object_get(s->index, key);
    free(key);
    return parts;
}

variable *scope_find(const scope *s, int part, const char *name) {
    char text[16];
    json_t *parts = parts_named(s, name);
    if (!parts && without_self(name) != name)
        parts = parts_named(s, without_self(name));
    const json_t *own = json_object_get(parts, part_key(text, part));
    return stored(own || json_object_size(parts) != 1 ? own
                                                      : json_object_iter_value(json_object_iter(parts)));
}

void variable_spoil(scope *s, variable *v, const char *problem) {
    v->problem = v->problem ? v->problem : pool_text(&s->pool, "%s", problem);
}

void variable_set_entry(scope *s, variable *v, int index, const value *x) {
    if (index >= v->room) {
        const value **entries = must_have(ARENA_NEW(&s->pool.memory, const value *, 2 * index + 8));
        for (int i = 0; i < v->room; i++)
            entries[i] = v->entries[i];
        v->entries = entries;
        v->room = 2 * index + 8;
        s->work -= index / 8;
    }
    v->entries[index] = x;
    v->lowest = v->highest < 0 ? index : min_int(v->lowest, index);
    v->highest = max_int(v->highest, index);
}

int variable_base(const scope *s, const variable *v, char bracket) {
    if (v->highest >= 0 && (v->lowest == 0 || (v->whole && v->whole->count == v->highest)))
        return v->lowest > 0;
    return bracket == '[' ? s->dialect.square_base : s->dialect.round_base;
}

/* Only a list that began as zeros may have entries left out. */
const value *variable_list(scope *s, const variable *v, fault *why) {
    if (v->highest < 0)
        return v->whole;
    const bool zeroed = v->whole && v->whole->is_zeroed;
    const int base = zeroed ? variable_base(s, v, v->bracket) : v->lowest > 0,
              count = max_int(v->highest - base + 1, zeroed ? v->whole->count : 0);
    if (base < 0) {
        fault_set(why, FAULT_REQUEST, "line %d: %s may count from 0 or from 1; give its first entry too",
                  v->line, v->name);
        return NULL;
    }
    value *list = value_of_items(&s->pool, NULL, 0);
    list->items = must_have(ARENA_NEW(&s->pool.memory, const value *, count));
    s->work -= count / 8;
    for (; list->count < count; list->count++) {
        const int index = base + list->count;
        const value *x = index <= v->highest ? v->entries[index] : NULL;
        if (!x && !zeroed) {
            fault_set(why, FAULT_REQUEST, "line %d: entry %d of %s is never given", v->line, index, v->name);
            return NULL;
        }
        s->work -= !x;
        list->items[list->count] = x ? x : value_of_integer(&s->pool, 0);
        list->source = x && x->source ? x->source : list->source;
    }
    return list;
}
