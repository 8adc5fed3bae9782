#include "clients/browse/catalogue.h"

#include "clients/cli/bundled.h"
#include "daemon/request/request.h"
#include "sql/ranking.h"

/* Parsed once, and kept until the process ends. */
const json_t *catalogue_items(void) {
    static json_t *entries;
    if (!entries)
        entries = embedded_json("catalogue.json");
    return entries;
}

static const json_t *named(const char *name) {
    return find_by_field(catalogue_items(), "name", name);
}

static void add_facts(record *r, const json_t *item) {
    copy_fields(
        r->facts, item,
        (const char *const[]){"name", "digits", "proved", "request", "seed", "start", "fitted_to", NULL});
    set_text(r->facts, "source", "the catalogue of splitopt " SPLITOPT_VERSION);
}

static bool load(record *r, const json_t *item, record_gauge *g) {
    fault ignored;
    if (!item || !record_from_json(r, item, &ignored))
        return false;
    /* The effective measures take long, and the file has them. */
    copy_fields(r->facts, item, (const char *const[]){"effective_lem", "processed_lem", NULL});
    record_measure_lists(r, g);
    add_facts(r, item);
    return true;
}

bool catalogue_find(record *r, const char *name) {
    return load(r, named(name), NULL);
}

/* A scheme is a member of the class that it was found in, and of the one that its structure gives. */
archive *catalogue_open(fault *why) {
    archive *a = archive_open(NULL, ARCHIVE_READ, why);
    record_gauge g = {0};
    record r;
    if (a)
        archive_begin(a);
    for (size_t i = 0; a && load(&r, json_array_get(catalogue_items(), i), &g); i++) {
        const int64_t id = entries_import(a, &r, get_text(r.facts, "name", NULL), NULL);
        scheme_class c;
        fault ignored;
        if (r.entry.kind == ENTRY_SCHEME && has_field(r.facts, "request") &&
            request_class(&c, json_object_get(r.facts, "request"), &ignored)) {
            json_t *identity = class_identity(&c, NULL, 0);
            ranking_add(a, entries_class(a, identity), id, false, NAN);
            json_decref(identity);
        }
        record_clear(&r);
    }
    record_gauge_clear(&g);
    return a;
}

void catalogue_annotate(record *r) {
    add_facts(r, named(get_text(r->facts, "name", "")));
    json_object_del(r->facts, "id");
    json_object_del(r->facts, "hits");
}
