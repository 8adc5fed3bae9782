#include "clients/browse/published.h"

#include "clients/cli/bundled.h"

/* Parsed once, and kept until the process ends. */
const json_t *published_items(void) {
    static json_t *items;
    if (!items)
        items = embedded_json("rivals.json");
    return items;
}

const json_t *published_find(const char *name) {
    return find_by_field(published_items(), "name", name);
}
