#include "clients/tune/recall.h"

#include "clients/browse/reference.h"
#include "sql/listing.h"
#include "sql/metrics.h"

enum { METRICS = 4, FINDS_PER_METRIC = 48 };

static void enter_stored(tuner *t, archive *a, int64_t id, int64_t class_id) {
    record r;
    if (!id || !entries_show(&r, a, id, class_id))
        return;
    tuner_enter(t, &r.entry, FROM_ARCHIVE);
    record_clear(&r);
}

/* The winner is stored in the model's operators, and the finds in the tuner's. */
static void enter_metric(tuner *t, archive *a, const json_t *kept) {
    listing list = {0};
    json_t *filter = json_pack("{sOsi}", "metric", json_object_get(kept, "key"), "limit", FINDS_PER_METRIC);
    if (!t->bed.exchanged)
        enter_stored(t, a, get_integer(kept, "winner_id", 0), 0);
    listing_select(&list, a, filter);
    for (size_t i = 0; i < list.count; i++)
        enter_stored(t, a, list.rows[i].id, list.rows[i].class_id);
    listing_clear(&list);
    json_decref(filter);
}

void recall_enter(tuner *t) {
    fault ignored;
    archive *a = open_reader(t->in, &ignored);
    json_t *kept = NULL;
    for (int age = 0; a && age < METRICS && (kept = metrics_find(a, t->name, age)); age++) {
        if (get_flag(kept, "exchanged") == t->bed.exchanged)
            enter_metric(t, a, kept);
        json_decref(kept);
    }
    if (a)
        close_reader(a, &ignored);
}
