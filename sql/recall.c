#include "sql/recall.h"

#include "sql/entries.h"
#include "sql/metrics.h"
#include "sql/selection.h"

/* Each scheme costs a tuning's race a few runs, and older metrics add little. */
enum { RECALLED_METRICS = 4, FINDS_PER_METRIC = 48 };

static void add_scheme(json_t *schemes, archive *a, int64_t id, int64_t class_id, bool exchanged) {
    record r;
    if (!id || !entries_show(&r, a, id, class_id))
        return;
    json_t *json = record_json(&r, AS_DOUBLES);
    set_flag(json, "exchanged", exchanged);
    json_array_append_new(schemes, json);
    record_clear(&r);
}

/* The winner is stored in the model's operators, and the finds in the metric's. */
static void add_schemes_of_metric(json_t *schemes, archive *a, const json_t *form) {
    add_scheme(schemes, a, get_integer(form, "winner_id", 0), 0, false);
    selection list;
    json_t *filter = json_pack("{sOsi}", "metric", json_object_get(form, "key"), "limit", FINDS_PER_METRIC);
    selection_fill(&list, a, filter);
    for (size_t i = 0; i < list.count; i++)
        add_scheme(schemes, a, list.rows[i].id, list.rows[i].class_id, get_flag(form, "exchanged"));
    selection_clear(&list);
    json_decref(filter);
}

json_t *recall_schemes(archive *a, const char *name) {
    json_t *schemes = json_array();
    for (int age = 0; age < RECALLED_METRICS; age++) {
        json_t *form = metrics_find(a, name, age);
        if (!form)
            break;
        add_schemes_of_metric(schemes, a, form);
        json_decref(form);
    }
    return schemes;
}
