#include "lib/base/json.h"

#include <stdlib.h>

json_t *lenient_string(const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char *copy = format_text("%s", text);
    for (char *at = copy; *at; at++)
        if (*at & 0x80)
            *at = '?';
    string = json_string(copy);
    free(copy);
    return string;
}

void copy_fields(json_t *to, const json_t *from, const char *const *keys) {
    for (; *keys; keys++)
        if (json_object_get(from, *keys))
            json_object_set_new(to, *keys, json_deep_copy(json_object_get(from, *keys)));
}

const json_t *find_by_field(const json_t *list, const char *key, const char *text) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (field_is(json_array_get(list, i), key, text))
            return json_array_get(list, i);
    return NULL;
}

void delete_fields(json_t *object, const char *const *keys) {
    for (; *keys; keys++)
        json_object_del(object, *keys);
}
