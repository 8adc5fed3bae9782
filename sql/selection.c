#include "sql/selection.h"

#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/options/class_options.h"
#include "sql/metrics.h"

static const char CLASSES[] = "SELECT id, identity AS 'identity:json' FROM classes "
                              "WHERE kind = coalesce(:kind, 'scheme') AND extra IS coalesce(:extra, extra)";

/* The index on (class, objective) gives the first rows of a class without looking at the others. */
static const char MEMBERS[] =
    "SELECT e.id, m.objective, coalesce(e.effective_lem, e.lem), e.sum_moduli, e.flows, "
    "(coalesce(e.effective_ord, e.ord) * 8 + e.operators) * 2 + e.complex, e.structure || e.gradients "
    "FROM members m INDEXED BY members_by_objective CROSS JOIN entries e ON e.id = m.entry_id WHERE "
    "m.class_id = :class "
    "AND e.symmetry = coalesce(:symmetry, e.symmetry) "
    "AND (:composition IS NULL OR :composition IN (:class_composition, e.composition)) "
    "AND e.max_coefficient <= coalesce(:max_coefficient, e.max_coefficient) "
    "AND e.min_real_part >= coalesce(:min_real_part, e.min_real_part) "
    "AND (:job IS NULL OR EXISTS (SELECT 1 FROM finds WHERE entry_id = e.id AND job_id = :job AND class_id = "
    ":class)) "
    "ORDER BY m.objective, m.entry_id LIMIT :most";

static void add_members(selection *list, archive *a, const json_t *parameters) {
    sqlite3_stmt *rows = archive_query(a, MEMBERS, "j", parameters);
    while (archive_step(a, rows)) {
        const char *structure_key = (const char *)sqlite3_column_text(rows, 6);
        const ranked row = {.id = sqlite3_column_int64(rows, 0),
                            .class_id = get_integer(parameters, "class", 0),
                            .objective = sqlite3_column_double(rows, 1),
                            .lem = sqlite3_column_double(rows, 2),
                            .sum_moduli = sqlite3_column_double(rows, 3),
                            .flows = sqlite3_column_int(rows, 4),
                            .group = sqlite3_column_int(rows, 5),
                            .structure_key = structure_key ? text_hash(structure_key) : 0,
                            .comes_last = structure_key && !has_field(parameters, "metric")};
        selection_add(list, &row);
    }
}

void selection_fill(selection *list, archive *a, const json_t *filter) {
    const int64_t limit = get_integer(filter, "limit", 0);
    const bool pareto = get_flag(filter, "pareto");
    json_t *parameters = json_deep_copy(filter);
    *list = (selection){0};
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
    selection_settle(list, filter);
}
