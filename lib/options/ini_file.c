#include "lib/options/ini_file.h"

#include <ini.h>
#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/base/text.h"

typedef struct {
    json_t *values;
    const option_set *set;
    const char *at, *folder;
    char *value; /* of the present line, whole */
    int line;
    fault *why;
} reader;

static void trim_end(char *text) {
    for (size_t n = strlen(text); n && strchr(" \t", text[n - 1]);)
        text[--n] = '\0';
}

/* inih cuts lines at 200 bytes and takes indented ones for continuations, so it gets each line without its
 * indent, and the value is kept here. */
static char *next_line(char *buffer, int size, void *data) {
    reader *r = data;
    if (!*r->at || r->why->kind)
        return NULL;
    const char *start = r->at + strspn(r->at, " \t");
    const int length = (int)strcspn(start, "\n"), key = min_int((int)strcspn(start, "=:\n") + 1, length);
    r->at = start + length + (start[length] == '\n');
    r->line++;
    free(r->value);
    r->value = format_text("%.*s", length - key, start + key);
    snprintf(buffer, (size_t)size, "%.*s", *start == '[' ? length : key, start);
    return buffer;
}

/* Without quotes, blanks and a comment. */
static const char *bare_value(char *value) {
    value += strspn(value, " \t");
    char *close = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL;
    if (close && strchr(";#", close[1 + strspn(close + 1, " \t")])) {
        *close = '\0';
        return value + 1;
    }
    for (char *at = value; *at; at++)
        if (strchr(";#", *at) && (at == value || strchr(" \t", at[-1]))) {
            *at = '\0';
            break;
        }
    trim_end(value);
    return value;
}

static bool store(reader *r, const option *o, const char *text) {
    char *path = format_text("%s/%s", r->folder, text);
    const bool relative =
        *text && *text != '/' &&
        (o->type == OPTION_PATH ||
         ((o->type == OPTION_SCHEME || o->type == OPTION_METRIC) && access(path, F_OK) == 0));
    json_t *earlier = json_incref(json_object_get(r->values, o->key));
    bool stored = option_store_text(r->values, o, relative ? path : text, r->why);
    if (stored && earlier && !json_equal(earlier, json_object_get(r->values, o->key)))
        stored = REFUSE(r->why, "\"%s\" is given twice, with different values", o->key);
    json_decref(earlier);
    free(path);
    return stored;
}

static int take_key(void *data, const char *section, const char *name, const char *value) {
    (void)section;
    (void)value;
    reader *r = data;
    const option *o = options_find(r->set, name + strspn(name, "-"), r->why);
    return o && store(r, o, bare_value(r->value));
}

bool ini_read_text(json_t *values, const option_set *set, const char *text, const char *folder, fault *why) {
    reader r = {.values = json_object(), .set = set, .at = text, .folder = folder, .why = why};
    why->kind = FAULT_NONE;
    const int bad_line = ini_parse_stream(next_line, &r, take_key, &r);
    if (bad_line && !(why->kind && bad_line == r.line))
        fault_set(why, FAULT_REQUEST, "expected \"key = value\", a [section] or a comment");
    if (bad_line)
        fault_prefix(why, "line %d", bad_line);
    else
        json_object_update_missing(values, r.values);
    json_decref(r.values);
    free(r.value);
    return !bad_line;
}

static bool is_ascii(const char *text) {
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

bool ini_read_file(json_t *values, const option_set *set, const char *path, fault *why) {
    bool legacy = false, named = has_field(values, "name");
    char *text = text_read_file(path, &legacy, why), *folder = format_text("%s", path);
    bool read = text && ini_read_text(values, set, text, dirname(folder), why);
    if (read && legacy && !named && !is_ascii(get_text(values, "name", "")))
        read =
            REFUSE(why, "the name is not in UTF-8, and its code page cannot be told; save the file as UTF-8");
    if (!read)
        fault_prefix(why, "%s", path);
    free(text);
    free(folder);
    return read;
}
