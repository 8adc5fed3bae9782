#include "daemon/catalogue/published.h"

#include "daemon/catalogue/catalogue.h"

const json_t *published_items(void) {
    static json_t *items;
    return shipped_file(&items, "rivals.json");
}

const json_t *published_find(const char *name) {
    return find_by_field(published_items(), "name", name);
}
