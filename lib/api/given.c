#include "lib/api/given.h"

#include <ctype.h>
#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"
#include "lib/reader/reader.h"

/* No table is a single word that begins with a letter. */
static bool is_name(const api_call *call, const char *given) {
    return !get_flag(call->options, "file") && isalpha((unsigned char)*given) &&
           !strpbrk(given, " \t\n=,;:([{");
}

static const char *origin_of(const api_call *call, const char *given) {
    return get_flag(call->options, "file") || is_name(call, given) ? given : "the table";
}

/* A kernel for which no processor is found stays as it is. */
static void try_to_add_processor(record *r) {
    fault ignored;
    record_add_processor(r, &ignored);
}

static json_t *shipped_json(const char *name, fault *why) {
    record r;
    if (catalogue_find(&r, name)) {
        try_to_add_processor(&r);
        json_t *json = record_json(&r, AS_GIVEN);
        record_clear(&r);
        return json;
    }
    if (!published_find(name))
        fault_set(why, FAULT_NEGATIVE, "\"%.100s\" is no table, and no name in the catalogue", name);
    return json_deep_copy(published_find(name));
}

static json_t *parse_text(const char *given, const json_t *options, fault *why) {
    if (!text_is_within_limit(given, strlen(given), why))
        return NULL;
    bool is_guessed;
    char *text = text_decode(given, strlen(given), &is_guessed, why);
    json_t *items = text ? reader_parse(text, options, why) : NULL;
    free(text);
    return items;
}

json_t *given_items(api_call *call, const char *given) {
    if (!given) {
        fault_set(&call->why, FAULT_REQUEST, "the scheme is NULL");
        return NULL;
    }
    if (get_flag(call->options, "file"))
        return reader_read(given, call->options, &call->why);
    if (!is_name(call, given))
        return parse_text(given, call->options, &call->why);
    json_t *named = shipped_json(given, &call->why);
    if (!named)
        return NULL;
    reader_apply_claim(named, call->options);
    return json_pack("[o]", named);
}

json_t *given_json(api_call *call, const char *given) {
    json_t *items = given_items(call, given);
    return items ? reader_only_one(items, origin_of(call, given), call->notes, &call->why) : NULL;
}

bool given_record(record *r, api_call *call, const char *given) {
    if (given && is_name(call, given) && catalogue_find(r, given)) {
        if (!reader_refuse_options(call->options, given, &call->why)) {
            record_clear(r);
            return false;
        }
    } else {
        json_t *json = given_json(call, given);
        const bool loaded = json && record_of_table(r, json, origin_of(call, given), &call->why);
        json_decref(json);
        if (!loaded)
            return false;
    }
    try_to_add_processor(r);
    return true;
}

bool given_option(record *r, api_call *call, const json_t *value) {
    char *text =
        json_is_string(value) ? format_text("%s", json_string_value(value)) : must_have(json_dumps(value, 0));
    api_call plain = {.options = json_object(), .notes = call->notes};
    const bool loaded = given_record(r, &plain, text);
    if (!loaded)
        call->why = plain.why;
    json_decref(plain.options);
    free(text);
    return loaded;
}
