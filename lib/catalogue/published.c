#include "lib/catalogue/published.h"

#include "lib/catalogue/catalogue.h"
#include "lib/options/options.h"

const json_t *published_items(void) {
    static json_t *items;
    return shipped_file(&items, "published-schemes.json");
}

const json_t *published_find(const char *name) {
    return find_by_field(published_items(), "name", name);
}

bool published_refuse_filters(const json_t *options, fault *why) {
    return !options_first_given(options, &(option_set){.groups = GROUP_CLASS | GROUP_FILTER}) ||
           REFUSE(why, "--published lists them all, as text or with --json, and takes no other option");
}
