#include "clients/shell/selection.h"

#include <stdlib.h>

#include "clients/shell/ref.h"
#include "sql/selection.h"

/* Entries are visited between transactions, so that output which nobody reads holds up no writer. */
enum { ENTRIES_PER_TRANSACTION = 64 };

static bool visit_some(archive *a, const selection *list, size_t first, record_visitor *visit, void *data,
                       fault *why) {
    record *records = must_have(malloc(ENTRIES_PER_TRANSACTION * sizeof *records));
    size_t count = 0;
    archive_begin(a);
    for (; count < ENTRIES_PER_TRANSACTION && first + count < list->count; count++) {
        const ranked *row = &list->rows[first + count];
        if (!entries_show(&records[count], a, row->id, row->class_id))
            break;
    }
    const bool read = archive_end(a, why);
    for (size_t i = 0; i < count; i++) {
        if (read)
            visit(data, &records[i]);
        else
            record_clear(&records[i]);
    }
    free(records);
    return read;
}

static bool select_archived(invocation *in, const json_t *filter, record_visitor *visit, void *data,
                            fault *why) {
    archive *a = open_reader(in, why);
    if (!a)
        return false;
    selection list;
    selection_fill(&list, a, filter);
    bool read = archive_end(a, why);
    for (size_t first = 0; read && first < list.count; first += ENTRIES_PER_TRANSACTION)
        read = visit_some(a, &list, first, visit, data, why);
    archive_close(a);
    selection_clear(&list);
    return read;
}

bool select_entries(invocation *in, int64_t limit, record_visitor *visit, void *data, fault *why) {
    json_t *filter = refuse_ranges(in->options, why) ? request_filter(in->options, why) : NULL;
    if (!filter)
        return false;
    set_integer(filter, "limit", limit);
    const bool read = get_flag(in->options, "catalogue") ? catalogue_select(filter, visit, data, why)
                                                         : select_archived(in, filter, visit, data, why);
    json_decref(filter);
    return read;
}
