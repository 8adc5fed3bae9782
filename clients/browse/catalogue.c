#include "clients/browse/catalogue.h"

#include "clients/cli/bundled.h"
#include "daemon/request/request.h"
#include "sql/ranking.h"

/* Parsed once, and kept until the process ends. */
static const json_t *all_entries(void) {
    static json_t *entries;
    if (!entries)
        entries = embedded_json("catalogue.json");
    return entries;
}

static const json_t *named(const char *name) {
    for (size_t i = 0; i < json_array_size(all_entries()); i++)
        if (field_is(json_array_get(all_entries(), i), "name", name))
            return json_array_get(all_entries(), i);
    return NULL;
}

static void add_facts(record *r, const json_t *item) {
    copy_fields(r->facts, item,
                (const char *const[]){"name", "digits", "proved", "request", "seed", "start", NULL});
    set_text(r->facts, "source", "the catalogue of splitopt " SPLITOPT_VERSION);
}

static bool load(record *r, const json_t *item, record_gauge *g) {
    fault ignored;
    if (!item || !record_from_json(r, item, &ignored))
        return false;
    record_measure(r, g);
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
    for (size_t i = 0; a && load(&r, json_array_get(all_entries(), i), &g); i++) {
        const int64_t id = entries_import(a, &r, get_text(r.facts, "name", NULL), NULL);
        scheme_class c;
        fault ignored;
        if (r.entry.kind == ENTRY_SCHEME &&
            request_class(&c, json_object_get(r.facts, "request"), &ignored)) {
            json_t *identity = class_identity(&c, NULL, 0);
            ranking_add(a, entries_class(a, identity), id, false);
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
