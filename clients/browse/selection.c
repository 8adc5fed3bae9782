#include "clients/browse/selection.h"

#include <stdlib.h>

#include "clients/browse/reference.h"
#include "daemon/catalogue/catalogue.h"
#include "daemon/request/request.h"
#include "sql/listing.h"

bool refuse_ranges(const json_t *options, fault *why) {
    const option_set all = {.groups = UINT64_MAX};
    for (const option *o = options_next(&all, NULL); o; o = options_next(&all, o))
        if (o->type == OPTION_SWEEP && json_is_array(json_object_get(options, o->key)))
            return REFUSE(why, "--%s takes one number here; ranges are for search and submit", o->key);
    return true;
}

/* Entries are visited between transactions, so that output which nobody reads holds up no writer. */
enum { ENTRIES_PER_TRANSACTION = 64 };

static bool visit_some(archive *a, const listing *list, size_t first, bool annotate,
                       void (*visit)(void *data, record *r), void *data, fault *why) {
    record *records = must_have(malloc(ENTRIES_PER_TRANSACTION * sizeof *records));
    size_t count = 0;
    archive_begin(a);
    while (count < ENTRIES_PER_TRANSACTION && first + count < list->count &&
           entries_show(&records[count], a, list->rows[first + count].id, list->rows[first + count].class_id))
        count++;
    const bool read = archive_end(a, why);
    for (size_t i = 0; i < count; i++) {
        if (annotate)
            catalogue_annotate(&records[i]);
        read ? visit(data, &records[i]) : record_clear(&records[i]);
    }
    free(records);
    return read;
}

bool select_entries(invocation *in, int64_t limit, void (*visit)(void *data, record *r), void *data,
                    fault *why) {
    json_t *filter = refuse_ranges(in->options, why) ? request_filter(in->options, why) : NULL;
    archive *a = filter ? open_reader(in, why) : NULL;
    listing list = {0};
    if (a) {
        set_integer(filter, "limit", limit);
        listing_select(&list, a, filter);
    }
    bool read = a && archive_end(a, why);
    for (size_t i = 0; read && i < list.count; i += ENTRIES_PER_TRANSACTION)
        read = visit_some(a, &list, i, get_flag(in->options, "catalogue"), visit, data, why);
    archive_close(a);
    listing_clear(&list);
    json_decref(filter);
    return read;
}
