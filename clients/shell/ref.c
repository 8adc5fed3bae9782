#include "clients/shell/ref.h"

#include <stdlib.h>
#include <unistd.h>

#include "clients/shell/session.h"
#include "lib/base/text.h"
#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"
#include "lib/reader/reader.h"
#include "lib/request/request.h"
#include "sql/metrics.h"
#include "sql/refinement.h"

archive *open_reader(invocation *in, fault *why) {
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
    json_t *json = reader_only_one(reader_read(path, options, why), path, stderr, why);
    json_decref(options);
    return json;
}

/* Gives a record from the archive or the catalogue, or else the JSON of a file. */
static bool find_ref(record *r, json_t **table_json, invocation *in, const char *ref, fault *why) {
    const bool is_input = !strcmp(ref, "-"), is_file = is_input || access(ref, F_OK) == 0;
    *r = (record){0};
    *table_json = NULL;
    if (!is_file || !(is_input || strpbrk(ref, "/."))) {
        archive *a = open_reader(in, why);
        const bool found = a && entries_resolve(r, a, ref);
        if (!a || !close_reader(a, why)) {
            record_clear(r);
            return false;
        }
        if (found)
            return true;
    }
    if (is_file)
        return (*table_json = read_file(in, ref, why)) != NULL;
    return catalogue_find(r, ref) || (*table_json = json_deep_copy(published_find(ref))) ||
           FAIL(why, FAULT_NEGATIVE, "\"%s\" is no id or name in %s, no file, and not in the catalogue", ref,
                in->place.archive);
}

/* A kernel for which no processor is found stays as it is. */
static bool make_usable(record *r) {
    fault ignored;
    record_add_processor(r, &ignored);
    return true;
}

json_t *ref_json(invocation *in, const char *ref, fault *why) {
    record r;
    json_t *json;
    if (find_ref(&r, &json, in, ref, why) && !json && (!in->reads_tables || make_usable(&r)))
        json = record_json(&r, AS_GIVEN);
    record_clear(&r);
    return json;
}

bool ref_load(record *r, invocation *in, const char *ref, fault *why) {
    json_t *json;
    if (!find_ref(r, &json, in, ref, why))
        return false;
    if (!json) {
        if (!in->reads_tables || reader_refuse_options(in->options, ref, why))
            return make_usable(r);
        record_clear(r);
        return false;
    }
    const bool loaded = record_of_table(r, json, ref, why);
    if (!loaded)
        fault_prefix(why, "%s", ref);
    json_decref(json);
    return loaded && make_usable(r);
}

bool ref_refine(record *r, invocation *in, int digits, fault *why) {
    class_goal goal = UNBOUNDED_GOAL;
    if (!has_field(r->facts, "id") || get_int(r->facts, "digits", 0) >= digits)
        return record_refine_unarchived(r, digits, why);
    archive *a = open_reader(in, why);
    const bool is_minimum = a && entries_goal(&goal, a, get_integer(r->facts, "id", 0));
    return a && close_reader(a, why) && record_refine(r, is_minimum ? &goal : NULL, digits, why);
}

json_t *ref_metric(invocation *in, const char *ref, fault *why) {
    json_t *value = NULL;
    if (strpbrk(ref, "/.") && access(ref, F_OK) == 0) {
        bool legacy;
        json_error_t error;
        char *text = text_read_file(ref, &legacy, why);
        value = text ? json_loads(text, 0, &error) : NULL;
        if (text && !value)
            fault_set(why, FAULT_REQUEST, "%s: line %d: not valid JSON: %s", ref, error.line, error.text);
        free(text);
        return value;
    }
    archive *a = open_reader(in, why);
    value = a ? metrics_find(a, ref, 0) : NULL;
    if (a && close_reader(a, why) &&
        (value || FAIL(why, FAULT_NEGATIVE, "%s has no metric \"%s\"; \"splitopt tune\" measures one",
                       in->place.archive, ref)))
        return value;
    json_decref(value);
    return NULL;
}
