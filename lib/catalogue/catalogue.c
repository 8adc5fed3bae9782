#include "lib/catalogue/catalogue.h"

#include <pthread.h>
#include <stdlib.h>

#include "lib/base/embedded.h"
#include "lib/catalogue/published.h"
#include "lib/options/class_request.h"
#include "lib/record/refine.h"
#include "lib/record/tuned.h"

extern const embedded_file embedded_schemes[];

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

const json_t *shipped_file(json_t **kept, const char *name) {
    pthread_mutex_lock(&turn);
    if (!*kept)
        *kept = json_loads(embedded_text(embedded_schemes, name), 0, NULL);
    json_t *parsed = *kept;
    pthread_mutex_unlock(&turn);
    return must_have(parsed);
}

/* Each item of these files begins with its name, which has no character that JSON would escape. */
static json_t *parse_item(const char *text, const char *name) {
    char *field = format_text("\"name\": \"%s\"", name);
    const char *at = strstr(text, field);
    free(field);
    while (at && at > text && *at != '{')
        at--;
    json_t *item = at ? json_loads(at, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
    if (field_is(item, "name", name))
        return item;
    json_decref(item);
    return NULL;
}

const json_t *shipped_item(json_t **kept, const char *file, const char *name) {
    pthread_mutex_lock(&turn);
    if (!*kept)
        *kept = json_object();
    if (!json_object_get(*kept, name))
        json_object_set_new(*kept, name, parse_item(embedded_text(embedded_schemes, file), name));
    const json_t *item = json_object_get(*kept, name);
    pthread_mutex_unlock(&turn);
    return item;
}

const json_t *catalogue_items(void) {
    static json_t *entries;
    return shipped_file(&entries, "catalogue.json");
}

void catalogue_add_facts(record *r, const json_t *item) {
    copy_fields(
        r->facts, item,
        (const char *const[]){"name", "digits", "proved", "request", "seed", "start", "fitted_to", NULL});
    set_text(r->facts, "source", "the catalogue of splitopt " SPLITOPT_VERSION);
}

bool catalogue_load(record *r, const json_t *item, record_gauge *g) {
    fault ignored;
    if (!item || !record_from_json(r, item, &ignored))
        return false;
    /* The effective measures take long, and the file has them. */
    copy_fields(r->facts, item, (const char *const[]){"effective_lem", "processed_lem", NULL});
    record_measure_lists(r, g);
    catalogue_add_facts(r, item);
    return true;
}

bool catalogue_find(record *r, const char *name) {
    static json_t *found;
    return catalogue_load(r, shipped_item(&found, "catalogue.json", name), NULL);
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
    if (tuned_attach(r, json, why))
        return true;
    record_clear(r);
    return false;
}

/* A table that is a minimum of the LEM to its last digits is meant as one. */
bool record_refine_unarchived(record *r, int digits, fault *why) {
    class_goal goal = UNBOUNDED_GOAL;
    if (has_field(r->facts, "request"))
        request_goal(&goal, json_object_get(r->facts, "request"), why);
    return get_int(r->facts, "digits", 0) >= digits || record_refine(r, &goal, digits, why);
}
