#include "lib/api/result.h"

#include <locale.h>
#include <stdlib.h>

#include "core/scheme/table.h"

struct splitopt_result {
    json_t *answer;
    char *message, *notes;
    json_t *texts; /* the JSON that has been handed out, by its path */
};

splitopt_result *result_new(json_t *answer, const char *message, char *notes) {
    splitopt_result *result = must_have(malloc(sizeof *result));
    *result = (splitopt_result){
        .answer = answer, .message = format_text("%s", message), .notes = notes, .texts = json_object()};
    return result;
}

void splitopt_free(splitopt_result *result) {
    if (!result)
        return;
    json_decref(result->answer);
    json_decref(result->texts);
    free(result->message);
    free(result->notes);
    free(result);
}

const char *splitopt_message(const splitopt_result *result) {
    return result ? result->message : "the pointer for the result is NULL";
}

const char *splitopt_notes(const splitopt_result *result) {
    return result ? result->notes : "";
}

static const json_t *member(const json_t *value, const char *key, size_t length) {
    if (!json_is_array(value))
        return json_object_getn(value, key, length);
    const bool is_index = length && strspn(key, "0123456789") == length;
    return is_index ? json_array_get(value, strtoul(key, NULL, 10)) : NULL;
}

/* NULL also for a null. */
static const json_t *field_at(const splitopt_result *result, const char *path) {
    const json_t *value = result ? result->answer : NULL;
    for (const char *at = path; at && *at;) {
        const size_t length = strcspn(at, ".");
        value = member(value, at, length);
        at += length + (at[length] == '.');
    }
    return json_is_null(value) ? NULL : value;
}

/* A coefficient is a text, and may be a fraction. */
static double number_of_text(const char *text) {
    const locale_t own = must_have(newlocale(LC_ALL_MASK, "C", (locale_t)0));
    const locale_t callers = uselocale(own);
    const double number = part_is_valid(text) ? part_value(text) : NAN;
    uselocale(callers);
    freelocale(own);
    return number;
}

double splitopt_number(const splitopt_result *result, const char *path) {
    const json_t *value = field_at(result, path);
    if (json_is_string(value))
        return number_of_text(json_string_value(value));
    if (json_is_boolean(value))
        return json_is_true(value);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *splitopt_text(splitopt_result *result, const char *path) {
    const json_t *value = field_at(result, path);
    if (!value || json_is_string(value))
        return json_string_value(value);
    const char *key = path ? path : "";
    if (!has_field(result->texts, key)) {
        char *text = must_have(json_dumps(value, JSON_ENCODE_ANY));
        json_object_set_new(result->texts, key, json_string_nocheck(text));
        free(text);
    }
    return get_text(result->texts, key, NULL);
}
