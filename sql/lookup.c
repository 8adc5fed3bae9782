#include "sql/lookup.h"

#include "lib/options/options.h"
#include "sql/entries.h"
#include "sql/metrics.h"

static void look_up_scheme(json_t *request, const char *key, archive *a) {
    const char *ref = get_text(request, key, NULL);
    record r;
    if (!ref || !entries_resolve(&r, a, ref))
        return;
    json_object_set_new(request, key, record_json(&r, AS_GIVEN));
    record_clear(&r);
}

static void look_up_metric(json_t *request, const char *key, archive *a) {
    const json_t *given = json_object_get(request, key);
    if (!given || has_field(given, "rows"))
        return;
    const char *ref = json_is_string(given) ? json_string_value(given) : get_text(given, "key", "");
    json_t *found = metrics_find(a, ref, 0);
    if (found)
        json_object_set_new(request, key, found);
}

void lookup_request(json_t *request, archive *a) {
    const option_set set = {.groups = GROUP_REQUEST};
    for (const option *o = options_next(&set, NULL); o; o = options_next(&set, o)) {
        if (o->type == OPTION_SCHEME)
            look_up_scheme(request, o->key, a);
        if (o->type == OPTION_METRIC)
            look_up_metric(request, o->key, a);
    }
}
