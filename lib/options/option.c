#include "lib/options/option.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "core/scheme/structure.h"
#include "core/scheme/table.h"
#include "lib/base/text.h"

enum { MAX_SWEEP = 200, DESCRIPTION_SIZE = 400 };

static bool within(const option *o, double x) {
    return x >= o->least && x <= o->most;
}

static json_t *read_flag(const char *text) {
    static const char *const words[] = {"no", "yes", "false", "true", "0", "1", "off", "on"};
    for (int i = 0; i < COUNT_OF(words); i++)
        if (!strcasecmp(text, words[i]))
            return json_boolean(i % 2);
    return NULL;
}

/* Also 1e6, but not 1.000, whose point may separate thousands. */
static json_t *read_integer(const option *o, const char *text) {
    char *end;
    errno = 0;
    const long long value = strtoll(text, &end, 10);
    if (end != text && (!*end || !strcmp(end, ".0")))
        return !errno && within(o, (double)value) ? json_integer(value) : NULL;
    const double x = part_is_valid(text) && strpbrk(text, "eE") ? part_value(text) : NAN;
    return within(o, x) && x == floor(x) && x < 0x1p63 ? json_integer((json_int_t)x) : NULL;
}

static json_t *read_sweep(const option *o, const char *text) {
    const char *dots = strstr(text, "..");
    if (!dots)
        return read_integer(o, text);
    char *head = format_text("%.*s", (int)(dots - text), text);
    json_t *range = json_pack("[oo]", read_integer(o, head), read_integer(o, dots + 2));
    const json_int_t width =
        json_integer_value(json_array_get(range, 1)) - json_integer_value(json_array_get(range, 0));
    free(head);
    if (width >= 0 && width < MAX_SWEEP)
        return range;
    json_decref(range);
    return NULL;
}

static json_t *read_orders(const option *o, const char *text) {
    static const char separators[] = ", ()[]";
    json_t *list = json_array();
    bool valid = !strstr(text, ",,");
    for (size_t length; valid && *(text += strspn(text, separators)); text += length) {
        length = strcspn(text, separators);
        char *item = format_text("%.*s", (int)length, text);
        valid = !json_array_append_new(list, read_integer(o, item));
        free(item);
    }
    if (valid && json_array_size(list) && json_array_size(list) <= MAX_ORDER_LIST)
        return list;
    json_decref(list);
    return NULL;
}

static json_t *read_real(const option *o, const char *text) {
    return part_is_valid(text) && within(o, part_value(text)) ? json_real(part_value(text)) : NULL;
}

/* Such as 90, 1.5h or 1h30m. */
static json_t *read_duration(const option *o, const char *text) {
    static const struct {
        const char *unit;
        double seconds;
    } units[] = {{"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
    double total = 0;
    if (part_is_valid(text))
        return read_real(o, text);
    while (*text) {
        char *end;
        const double count = strtod(text, &end);
        if (end == text || !(count >= 0))
            return NULL;
        text = end + strspn(end, " ");
        const size_t length = strcspn(text, "0123456789. ");
        double seconds = NAN;
        for (int i = 0; i < COUNT_OF(units); i++)
            if (strlen(units[i].unit) == length && !strncasecmp(text, units[i].unit, length))
                seconds = units[i].seconds;
        if (isnan(seconds))
            return NULL;
        total += count * seconds;
        text += length + strspn(text + length, " ");
    }
    return within(o, total) ? json_real(total) : NULL;
}

static json_t *read_complex(const option *o, const char *text) {
    number_text parts;
    const char *end = text_read_number(&parts, text, false);
    if (!end || *end || !within(o, part_value(parts.re)) || !within(o, part_value(parts.im)))
        return NULL;
    return json_pack("[ff]", part_value(parts.re), part_value(parts.im));
}

/* Shard N is shard 0, so counting from 0 and counting from 1 both cover all starts. */
static json_t *read_shard(const option *o, const char *text) {
    char *slash, *end = NULL;
    const long index = strtol(text, &slash, 10),
               count = slash != text && *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    return end && !*end && index >= 0 && index <= count && within(o, (double)count)
               ? json_sprintf("%ld/%ld", index % count, count)
               : NULL;
}

static json_t *read_choice(const option *o, const char *text) {
    for (int i = 0; o->choices[i]; i++)
        if (!strcasecmp(text, o->choices[i]))
            return json_string(o->choices[i]);
    return NULL;
}

static json_t *read_commutators(const char *text) {
    json_t *list = json_array();
    const char *at = text + strspn(text, " ");
    while (at && *at) {
        char relation[RELATION_TEXT_SIZE];
        at = relation_read(relation, at);
        if (at) {
            json_array_append_new(list, json_string(relation));
            at += strspn(at, " ,;");
        }
    }
    if (at && json_array_size(list))
        return list;
    json_decref(list);
    return NULL;
}

static json_t *read_letters(const char *text) {
    char letters[MAX_OPERATORS + 1] = "";
    for (int op = 0, count = 0; op < MAX_OPERATORS; op++)
        if (strchr(text, 'A' + op) || strchr(text, 'a' + op))
            letters[count++] = (char)('A' + op);
    return *letters && !text[strspn(text, OPERATOR_LETTERS "abcdef, ")] ? json_string(letters) : NULL;
}

static json_t *read_value(const option *o, const char *text) {
    switch (o->type) {
    case OPTION_FLAG:
        return read_flag(text);
    case OPTION_INTEGER:
        return read_integer(o, text);
    case OPTION_SWEEP:
        return read_sweep(o, text);
    case OPTION_ORDERS:
        return read_orders(o, text);
    case OPTION_COMMUTATORS:
        return read_commutators(text);
    case OPTION_LETTERS:
        return read_letters(text);
    case OPTION_REAL:
        return read_real(o, text);
    case OPTION_DURATION:
        return read_duration(o, text);
    case OPTION_COMPLEX:
        return read_complex(o, text);
    case OPTION_SHARD:
        return read_shard(o, text);
    case OPTION_CHOICE:
        return read_choice(o, text);
    case OPTION_TEXT:
        return within(o, (double)strlen(text)) ? json_string(text) : NULL;
    default:
        return *text ? json_string_nocheck(text) : NULL;
    }
}

const char *option_flag(char name[OPTION_NAME_SIZE], const char *key) {
    snprintf(name, OPTION_NAME_SIZE, "--%s", key);
    for (char *at = name; (at = strchr(at, '_'));)
        *at = '-';
    return name;
}

static void describe(FILE *out, const option *o) {
    static const char *const forms[] = {
        [OPTION_FLAG] = "yes or no",
        [OPTION_DURATION] = "a duration such as 30s, 20m or 8h, from 1ms to 365d",
        [OPTION_COMPLEX] = "a number such as 10 or -8.6+7.2i",
        [OPTION_SHARD] = "I/N with 0 <= I <= N, such as 0/4",
        [OPTION_COMMUTATORS] = ("nested commutators of up to 11 of the letters A to F, such as [B,C] or "
                                "[A,[A,B]], that are not zero anyway"),
        [OPTION_LETTERS] = "some of the letters A to F, such as B,C",
        [OPTION_PATH] = "a path",
        [OPTION_SCHEME] = "an id, a name or a file",
        [OPTION_METRIC] = "a name or a file",
        [OPTION_OBJECT] = "a JSON object",
        [OPTION_REPEATED] = "an id, a name or a file",
        [OPTION_MATRICES] = "paths"};
    if (o->type == OPTION_INTEGER || o->type == OPTION_SWEEP)
        fprintf(out, "a whole number from %.0f to %.0f", o->least, o->most);
    else if (o->type == OPTION_ORDERS)
        fprintf(out, "up to %d whole numbers from %.0f to %.0f, such as 10,6,4", MAX_ORDER_LIST, o->least,
                o->most);
    else if (o->type == OPTION_REAL)
        fprintf(out, "a number from %g to %g, with a decimal point", o->least, o->most);
    else if (o->type == OPTION_TEXT)
        fprintf(out, "UTF-8 text of %.0f to %.0f bytes", o->least, o->most);
    else if (o->type != OPTION_CHOICE)
        fputs(forms[o->type], out);
    for (int i = 0; o->choices && o->choices[i]; i++) {
        if (i)
            fputs(o->choices[i + 1] ? ", " : " or ", out);
        fputs(o->choices[i], out);
    }
}

bool relations_of_json(relation_list *list, const json_t *texts) {
    bool fits = true;
    for (size_t k = 0; fits && k < json_array_size(texts); k++) {
        char relation[RELATION_TEXT_SIZE];
        const char *text = json_string_value(json_array_get(texts, k));
        fits = text && relation_read(relation, text) && relations_add(list, relation);
    }
    return fits;
}

json_t *relations_json(const relation_list *list) {
    json_t *texts = *list->text ? json_array() : json_null();
    char relation[RELATION_TEXT_SIZE];
    for (const char *at = list->text; (at = relations_next(relation, at));)
        json_array_append_new(texts, json_string(relation));
    return texts;
}

/* Takes over the list, and joins it to those that were given before. */
static bool store_commutators(json_t *values, const option *o, json_t *more, fault *why) {
    relation_list all = {""};
    const bool fits =
        relations_of_json(&all, json_object_get(values, o->key)) && relations_of_json(&all, more);
    json_decref(more);
    if (!fits)
        return REFUSE(why, "--%s names too many commutators: written out, they may have %d characters",
                      o->key, RELATION_LIST_SIZE - 1);
    json_t *texts = relations_json(&all);
    /* A list that is there grows in place, as that of any repeated option does. */
    set_default(values, o->key, json_array());
    json_array_clear(json_object_get(values, o->key));
    json_array_extend(json_object_get(values, o->key), texts);
    json_decref(texts);
    return true;
}

/* Takes over the value. */
static bool store_value(json_t *values, const option *o, json_t *value, fault *why) {
    if (o->type == OPTION_COMMUTATORS)
        return store_commutators(values, o, value, why);
    if (o->type != OPTION_REPEATED && o->type != OPTION_MATRICES)
        return json_object_set_new(values, o->key, value) == 0 || OUT_OF_MEMORY(why);
    set_default(values, o->key, json_array());
    return json_array_append_new(json_object_get(values, o->key), value) == 0 || OUT_OF_MEMORY(why);
}

bool option_store_text(json_t *values, const option *o, const char *text, fault *why) {
    json_t *value = o->type == OPTION_OBJECT ? NULL : read_value(o, text);
    if (value)
        return store_value(values, o, value, why);
    char flag[OPTION_NAME_SIZE];
    char expected[DESCRIPTION_SIZE] = "";
    FILE *out = must_have(fmemopen(expected, sizeof expected - 1, "w"));
    describe(out, o);
    fclose(out);
    return REFUSE(why, "%s takes %s, not \"%.60s\"", option_flag(flag, o->key), expected, text);
}

char *option_text(const json_t *value, const option *o) {
    char first[DOUBLE_TEXT_SIZE], second[DOUBLE_TEXT_SIZE];
    if (json_is_string(value))
        return format_text("%s", json_string_value(value));
    if (json_is_real(value)) {
        double_text(first, json_real_value(value));
        return format_text("%s", first);
    }
    relation_list commutators = {""};
    if (o->type == OPTION_COMMUTATORS && json_is_array(value) && relations_of_json(&commutators, value))
        return format_text("%s", commutators.text);
    if (o->type == OPTION_ORDERS && json_is_array(value)) {
        char *list = must_have(json_dumps(value, JSON_COMPACT)),
             *bare = format_text("%.*s", (int)strlen(list) - 2, list + 1);
        free(list);
        return bare;
    }
    if (json_array_size(value) != 2 || !json_is_number(json_array_get(value, 0)) ||
        !json_is_number(json_array_get(value, 1)))
        return must_have(json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT));
    double_text(first, json_number_value(json_array_get(value, 0)));
    double_text(second, json_number_value(json_array_get(value, 1)));
    if (o->type == OPTION_COMPLEX)
        return format_text("%s%s%si", first, *second == '-' ? "" : "+", second);
    return format_text("%s..%s", first, second);
}

bool option_store(json_t *values, const option *o, const json_t *value, fault *why) {
    if ((o->type == OPTION_REPEATED || o->type == OPTION_COMMUTATORS) && json_is_array(value)) {
        bool stored = true;
        for (size_t i = 0; stored && i < json_array_size(value); i++)
            stored = option_store(values, o, json_array_get(value, i), why);
        return stored;
    }
    const bool takes_objects = o->type == OPTION_SCHEME || o->type == OPTION_METRIC ||
                               o->type == OPTION_OBJECT || o->type == OPTION_REPEATED;
    if (takes_objects && json_is_object(value))
        return store_value(values, o, json_deep_copy(value), why);
    if (o->type == OPTION_TEXT && !json_is_string(value))
        return REFUSE(why, "\"%s\" takes a string", o->key);
    char *text = option_text(value, o);
    const bool stored = option_store_text(values, o, text, why);
    free(text);
    return stored;
}
