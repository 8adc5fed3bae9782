#include "clients/report/catalogue_archive.h"

#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/select.h"
#include "sql/ranking.h"

static void add_entry(archive *a, const record *r) {
    const int64_t id = entries_import(a, r, get_text(r->facts, "name", NULL), NULL);
    json_t *identities = catalogue_classes(r);
    for (size_t i = 0; i < json_array_size(identities); i++)
        ranking_add(a, entries_class(a, json_array_get(identities, i)), id, false, NAN);
    json_decref(identities);
}

archive *catalogue_archive_open(fault *why) {
    archive *a = archive_open(NULL, ARCHIVE_READ, why);
    if (!a)
        return NULL;
    archive_begin(a);
    record_gauge g = {0};
    record r;
    for (size_t i = 0; catalogue_load(&r, json_array_get(catalogue_items(), i), &g); i++) {
        add_entry(a, &r);
        record_clear(&r);
    }
    record_gauge_clear(&g);
    return a;
}

void catalogue_archive_annotate(record *r) {
    catalogue_add_facts(r, find_by_field(catalogue_items(), "name", get_text(r->facts, "name", "")));
    json_object_del(r->facts, "id");
    json_object_del(r->facts, "hits");
}
