#include "clients/browse/reference.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "clients/jobs/session.h"
#include "clients/reader/reader.h"
#include "daemon/catalogue/catalogue.h"
#include "daemon/catalogue/published.h"
#include "daemon/request/request.h"
#include "sql/metrics.h"
#include "sql/refinement.h"

static archive *open_archive(invocation *in, fault *why) {
    session s;
    if (in->place.socket && !in->place.archive_given) {
        const bool asked = session_open(&s, in, SESSION_ONLY_CONNECT, why);
        session_close(&s);
        if (!asked)
            return NULL;
    }
    archive *a = archive_open(in->place.archive, ARCHIVE_READ, why);
    if (a)
        archive_begin(a);
    return a;
}

archive *open_reader(invocation *in, fault *why) {
    return get_flag(in->options, "catalogue") ? catalogue_open(why) : open_archive(in, why);
}

bool close_reader(archive *a, fault *why) {
    const bool read = archive_end(a, why);
    archive_close(a);
    return read;
}

/* Where the options name a class, only its shape can also be that of a file's single list. */
static json_t *read_file(const invocation *in, const char *path, fault *why) {
    json_t *options = in->reads_tables ? json_incref(in->options) : json_object();
    copy_fields(options, in->options, reader_shape_keys);
    if (get_flag(options, "flat") || get_flag(options, "weights") || get_flag(options, "sweeps"))
        copy_fields(options, in->options, (const char *const[]){"operators", "pattern", NULL});
    json_t *json = reader_read_one(path, options, why);
    json_decref(options);
    return json;
}

/* Gives a record from the archive or the catalogue, or else the JSON of a file. */
static bool find_reference(record *r, json_t **table_json, invocation *in, const char *reference,
                           fault *why) {
    const bool is_input = !strcmp(reference, "-"), is_file = is_input || access(reference, F_OK) == 0;
    *r = (record){0};
    *table_json = NULL;
    if (!is_file || !(is_input || strpbrk(reference, "/."))) {
        archive *a = open_archive(in, why);
        const bool found = a && entries_resolve(r, a, reference);
        if (!a || !close_reader(a, why)) {
            record_clear(r);
            return false;
        }
        if (found)
            return true;
    }
    if (is_file)
        return (*table_json = read_file(in, reference, why)) != NULL;
    return catalogue_find(r, reference) || (*table_json = json_deep_copy(published_find(reference))) ||
           FAIL(why, FAULT_NEGATIVE, "\"%s\" is no id or name in %s, no file, and not in the catalogue",
                reference, in->place.archive);
}

/* A kernel for which no processor is found stays as it is. */
static bool make_usable(record *r) {
    fault ignored;
    record_add_processor(r, &ignored);
    return true;
}

json_t *reference_json(invocation *in, const char *reference, fault *why) {
    record r;
    json_t *json;
    if (find_reference(&r, &json, in, reference, why) && !json && (!in->reads_tables || make_usable(&r)))
        json = record_json(&r, AS_GIVEN);
    record_clear(&r);
    return json;
}

static bool lacks_table_options(const invocation *in, const char *reference, fault *why) {
    const option_set set = {GROUP_TABLE | GROUP_READING, client_options};
    char flag[OPTION_NAME_SIZE];
    for (const option *o = options_next(&set, NULL); o && in->reads_tables; o = options_next(&set, o))
        if (has_field(in->options, o->key))
            return REFUSE(why, "%s describes a table in a file, and %s is no file", option_flag(flag, o->key),
                          reference);
    return true;
}

bool reference_load(record *r, invocation *in, const char *reference, fault *why) {
    json_t *json;
    if (!find_reference(r, &json, in, reference, why))
        return false;
    if (!json) {
        if (lacks_table_options(in, reference, why))
            return make_usable(r);
        record_clear(r);
        return false;
    }
    const bool loaded = record_of_table(r, json, reference, why);
    if (!loaded)
        fault_prefix(why, "%s", reference);
    json_decref(json);
    return loaded && make_usable(r);
}

bool reference_refine(record *r, invocation *in, int digits, fault *why) {
    class_goal goal = UNBOUNDED_GOAL;
    if (!has_field(r->facts, "id") || get_int(r->facts, "digits", 0) >= digits)
        return record_refine_unarchived(r, digits, why);
    archive *a = open_archive(in, why);
    const bool is_minimum = a && entries_goal(&goal, a, get_integer(r->facts, "id", 0));
    return a && close_reader(a, why) && record_refine(r, is_minimum ? &goal : NULL, digits, why);
}

json_t *reference_metric(invocation *in, const char *reference, fault *why) {
    json_t *value = NULL;
    if (strpbrk(reference, "/.") && access(reference, F_OK) == 0) {
        bool legacy;
        json_error_t error;
        char *text = text_read_file(reference, &legacy, why);
        if (text && !(value = json_loads(text, 0, &error)))
            fault_set(why, FAULT_REQUEST, "%s: line %d: not valid JSON: %s", reference, error.line,
                      error.text);
        free(text);
        return value;
    }
    archive *a = open_archive(in, why);
    value = a ? metrics_find(a, reference, 0) : NULL;
    if (a && close_reader(a, why) &&
        (value || FAIL(why, FAULT_NEGATIVE, "%s has no metric \"%s\"; \"splitopt tune\" measures one",
                       in->place.archive, reference)))
        return value;
    json_decref(value);
    return NULL;
}
