/* Short forms for the JSON objects that carry options, rows and replies. */
#pragma once

#include <jansson.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lib/base/memory.h"

/* A JSON string of any bytes: those that are not UTF-8 become '?'. */
json_t *lenient_string(const char *text);

static inline bool has_field(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return value && !json_is_null(value);
}

static inline int64_t get_integer(const json_t *object, const char *key, int64_t otherwise) {
    const json_t *value = json_object_get(object, key);
    return json_is_integer(value) ? json_integer_value(value) : otherwise;
}

static inline int get_int(const json_t *object, const char *key, int otherwise) {
    return (int)get_integer(object, key, otherwise);
}

/* As "%lld" takes it; 0 if it is missing. */
static inline long long get_long(const json_t *object, const char *key) {
    return get_integer(object, key, 0);
}

static inline double get_real(const json_t *object, const char *key, double otherwise) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : otherwise;
}

static inline const char *get_text(const json_t *object, const char *key, const char *otherwise) {
    const json_t *value = json_object_get(object, key);
    return json_is_string(value) ? json_string_value(value) : otherwise;
}

static inline bool get_flag(const json_t *object, const char *key) {
    return json_is_true(json_object_get(object, key)) || get_integer(object, key, 0);
}

static inline bool field_is(const json_t *object, const char *key, const char *text) {
    return !strcmp(get_text(object, key, ""), text);
}

/* The index of the text in a list that ends with NULL, or -1. */
static inline int choice_index(const char *const *choices, const char *text) {
    for (int i = 0; choices[i]; i++)
        if (!strcmp(choices[i], text))
            return i;
    return -1;
}

/* The index of a field's text among the choices; the first if there is none. */
static inline int get_choice(const json_t *object, const char *key, const char *const *choices) {
    const int index = choice_index(choices, get_text(object, key, ""));
    return index < 0 ? 0 : index;
}

/* Takes over the value. */
static inline void set_default(json_t *object, const char *key, json_t *value) {
    if (!has_field(object, key))
        json_object_set(object, key, value);
    json_decref(value);
}

static inline void set_integer(json_t *object, const char *key, int64_t value) {
    json_object_set_new(object, key, json_integer(value));
}

/* JSON has no infinity and no NaN: these become null. */
static inline void set_real(json_t *object, const char *key, double value) {
    json_object_set_new(object, key, isfinite(value) ? json_real(value) : json_null());
}

static inline void set_text(json_t *object, const char *key, const char *text) {
    json_object_set_new(object, key, text ? lenient_string(text) : json_null());
}

static inline void set_flag(json_t *object, const char *key, bool value) {
    json_object_set_new(object, key, json_boolean(value));
}

/* The first object of a list whose field has this text, or NULL. */
const json_t *find_by_field(const json_t *list, const char *key, const char *text);

/* Copies those of the keys, a list that ends with NULL, that `from` has. */
void copy_fields(json_t *to, const json_t *from, const char *const *keys);
void delete_fields(json_t *object, const char *const *keys);
