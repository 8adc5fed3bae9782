#include "sql/listing.h"

#include <stdlib.h>

#include "base/text.h"
#include "sql/class_options.h"
#include "sql/metrics.h"

static const char CLASSES[] = "SELECT id, identity AS 'identity:json' FROM classes "
                              "WHERE kind = coalesce(:kind, 'scheme') AND extra IS coalesce(:extra, extra)";

/* The index on (class, objective) gives the first rows of a class without looking at the others. */
static const char MEMBERS[] =
    "SELECT e.id, m.objective, coalesce(e.effective_lem, e.lem), e.sum_moduli, e.flows, "
    "(coalesce(e.effective_ord, e.ord) * 4 + e.operators) * 2 + e.complex, e.structure || e.gradients "
    "FROM members m INDEXED BY members_by_objective CROSS JOIN entries e ON e.id = m.entry_id WHERE "
    "m.class_id = :class "
    "AND e.symmetry = coalesce(:symmetry, e.symmetry) "
    "AND (:composition IS NULL OR :composition IN (:class_composition, e.composition)) "
    "AND e.max_coefficient <= coalesce(:max_coefficient, e.max_coefficient) "
    "AND e.min_real_part >= coalesce(:min_real_part, e.min_real_part) "
    "AND (:job IS NULL OR EXISTS (SELECT 1 FROM finds WHERE entry_id = e.id AND job_id = :job AND class_id = "
    ":class)) "
    "ORDER BY m.objective, m.entry_id LIMIT :most";

static int by_id(const void *x, const void *y) {
    const ranked *a = x, *b = y;
    return a->id != b->id ? (a->id > b->id) - (a->id < b->id)
                          : (a->class_id > b->class_id) - (a->class_id < b->class_id);
}

static int by_objective(const void *x, const void *y) {
    const ranked *a = x, *b = y;
    if (a->comes_last != b->comes_last)
        return a->comes_last ? 1 : -1;
    return a->objective != b->objective ? (a->objective > b->objective) - (a->objective < b->objective)
                                        : by_id(x, y);
}

static int by_lem_and_size(const void *x, const void *y) {
    const ranked *a = x, *b = y;
    return a->lem != b->lem ? (a->lem > b->lem) - (a->lem < b->lem)
                            : (a->sum_moduli > b->sum_moduli) - (a->sum_moduli < b->sum_moduli);
}

static void add_members(listing *list, archive *a, const json_t *parameters) {
    sqlite3_stmt *rows = archive_query(a, MEMBERS, "j", parameters);
    while (archive_step(a, rows)) {
        if (list->count == list->capacity) {
            list->capacity = 2 * list->capacity + 64;
            list->rows = must_have(realloc(list->rows, list->capacity * sizeof *list->rows));
        }
        const char *structure_key = (const char *)sqlite3_column_text(rows, 6);
        list->rows[list->count++] = (ranked){sqlite3_column_int64(rows, 0),
                                             get_integer(parameters, "class", 0),
                                             sqlite3_column_double(rows, 1),
                                             sqlite3_column_double(rows, 2),
                                             sqlite3_column_double(rows, 3),
                                             sqlite3_column_int(rows, 4),
                                             sqlite3_column_int(rows, 5),
                                             structure_key ? text_hash(structure_key) : 0,
                                             structure_key && !has_field(parameters, "metric")};
    }
}

static void drop_repeats(listing *list) {
    size_t kept = 0;
    qsort(list->rows, list->count, sizeof *list->rows, by_id);
    for (size_t i = 0; i < list->count; i++)
        if (!kept || list->rows[i].id != list->rows[kept - 1].id)
            list->rows[kept++] = list->rows[i];
    list->count = kept;
}

static void keep_pareto_front(listing *list) {
    size_t kept = 0;
    qsort(list->rows, list->count, sizeof *list->rows, by_lem_and_size);
    for (size_t i = 0; i < list->count; i++) {
        const ranked *r = &list->rows[i];
        bool beaten = false;
        for (const ranked *front = list->rows; !beaten && front < list->rows + kept; front++)
            beaten = front->group == r->group && front->structure_key == r->structure_key &&
                     front->flows <= r->flows && front->sum_moduli <= r->sum_moduli;
        if (!beaten)
            list->rows[kept++] = *r;
    }
    list->count = kept;
}

void listing_select(listing *list, archive *a, const json_t *filter) {
    const int64_t limit = get_integer(filter, "limit", 0);
    const bool pareto = get_flag(filter, "pareto");
    json_t *parameters = json_deep_copy(filter);
    *list = (listing){0};
    set_integer(parameters, "most", limit && !pareto ? limit : -1);
    json_t *named = has_field(filter, "metric") ? metrics_find(a, get_text(filter, "metric", ""), 0) : NULL;
    if (named)
        set_text(parameters, "metric", get_text(named, "key", ""));
    else if (has_field(filter, "metric"))
        archive_fail(a, FAULT_NEGATIVE, "the archive has no metric \"%s\"", get_text(filter, "metric", ""));
    json_decref(named);
    sqlite3_stmt *classes = archive_query(a, CLASSES, "j", filter);
    while (archive_step(a, classes)) {
        json_t *row = archive_row(classes), *identity = json_object_get(row, "identity");
        set_integer(parameters, "class", get_integer(row, "id", 0));
        set_integer(parameters, "class_composition", get_int(identity, "composition", 0));
        if (class_passes(identity, parameters, has_field(filter, "job")))
            add_members(list, a, parameters);
        json_decref(row);
    }
    json_decref(parameters);
    if (!list->count)
        return;
    drop_repeats(list);
    if (pareto)
        keep_pareto_front(list);
    qsort(list->rows, list->count, sizeof *list->rows, by_objective);
    if (limit && list->count > (size_t)limit)
        list->count = (size_t)limit;
}

void listing_clear(listing *list) {
    free(list->rows);
    *list = (listing){0};
}
