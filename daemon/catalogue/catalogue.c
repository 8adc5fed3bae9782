#include "daemon/catalogue/catalogue.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/embedded.h"
#include "daemon/catalogue/published.h"
#include "daemon/request/request.h"
#include "sql/ranking.h"
#include "sql/refinement.h"

extern const embedded_file embedded_schemes[];

const json_t *shipped_file(json_t **kept, const char *name) {
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&turn);
    if (!*kept)
        *kept = must_have(json_loads(embedded_text(embedded_schemes, name), 0, NULL));
    pthread_mutex_unlock(&turn);
    return *kept;
}

const json_t *catalogue_items(void) {
    static json_t *entries;
    return shipped_file(&entries, "catalogue.json");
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

bool shipped_find(record *r, const char *name) {
    fault ignored;
    return catalogue_find(r, name) ||
           (published_find(name) && record_of_table(r, published_find(name), name, &ignored));
}

bool record_of_table(record *r, const json_t *json, const char *name, fault *why) {
    bool refined;
    if (!record_from_json(r, json, why) || !record_settle(r, &refined, why)) {
        record_clear(r);
        return false;
    }
    char *origin = format_text("%s%s", get_flag(json, "published") ? get_text(json, "source", "") : "a file",
                               refined ? ", refined to the nearest exact scheme" : "");
    record_measure(r, NULL);
    set_text(r->facts, "name", get_text(json, "name", name));
    set_text(r->facts, "source", origin);
    copy_fields(r->facts, json, (const char *const[]){"published", NULL});
    free(origin);
    return true;
}

/* A table that is a minimum of the LEM to its last digits is meant as one. */
bool record_refine_unarchived(record *r, int digits, fault *why) {
    class_goal goal = UNBOUNDED_GOAL;
    if (has_field(r->facts, "request"))
        request_goal(&goal, json_object_get(r->facts, "request"), why);
    return get_int(r->facts, "digits", 0) >= digits || record_refine(r, &goal, digits, why);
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
