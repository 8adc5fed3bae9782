#include "lib/catalogue/published.h"

#include "core/exact/ball.h"
#include "lib/catalogue/catalogue.h"
#include "lib/options/options.h"

const json_t *published_items(void) {
    static json_t *items;
    return shipped_file(&items, "published-schemes.json");
}

static void add_sequence(json_t *columns) {
    table given;
    table normalized;
    fault ignored;
    must(table_from_columns(&given, columns, &ignored) && table_normalize(&normalized, &given));
    table_add_sequence(columns, &normalized, AS_GIVEN);
    table_clear(&given);
    table_clear(&normalized);
}

json_t *published_listing(void) {
    json_t *items = json_deep_copy(published_items());
    for (size_t i = 0; i < json_array_size(items); i++) {
        json_t *item = json_array_get(items, i);
        add_sequence(item);
        if (has_field(item, "processor"))
            add_sequence(json_object_get(item, "processor"));
    }
    return items;
}

const json_t *published_find(const char *name) {
    static json_t *found;
    return shipped_item(&found, "published-schemes.json", name);
}

bool published_refuse_filters(const json_t *options, fault *why) {
    return !options_first_given(options, &(option_set){.groups = GROUP_CLASS | GROUP_FILTER}) ||
           REFUSE(why, "--published lists them all, as text or with --json, and takes no other option");
}
