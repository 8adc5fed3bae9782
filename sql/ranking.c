#include "sql/ranking.h"

#include "sql/entries.h"

/* This and the next are the measures that no column holds. */
static double next_commutator_norm(archive *a, int64_t id) {
    record r;
    gauge g = {0};
    measures m = {.commutator_norm = NAN};
    if (entries_load(&r, a, id)) {
        must(gauge_prepare(&g, r.entry.worker.operators, r.entry.order + 1));
        gauge_measure(&m, &g, &r.entry.worker);
        gauge_clear(&g);
        record_clear(&r);
    }
    return m.commutator_norm;
}

static double effective_commutator_norm(archive *a, int64_t id) {
    record r;
    claim_gauge g = {0};
    if (!entries_load(&r, a, id))
        return NAN;
    const double value = record_effective_error(&r, &g, OBJECTIVE_COMMUTATOR);
    claim_gauge_clear(&g);
    record_clear(&r);
    return value;
}

static double objective_in(archive *a, int64_t class_id, int64_t id) {
    sqlite3_stmt *row =
        archive_query(a,
                      "SELECT objective = 'commutator', next_order_weight, coalesce(effective_lem, lem), "
                      "commutator_norm, next_lem, "
                      "structure NOT NULL FROM classes c, entries e WHERE c.id = ? AND e.id = ?",
                      "ll", class_id, id);
    if (!archive_step(a, row))
        return NAN;
    const bool commutators = sqlite3_column_int(row, 0);
    const double weight = sqlite3_column_double(row, 1),
                 leading = sqlite3_column_double(row, commutators ? 3 : 2),
                 next = sqlite3_column_double(row, 4);
    if (commutators && sqlite3_column_int(row, 5))
        return effective_commutator_norm(a, id);
    if (weight == 0)
        return leading;
    return hypot(leading, weight * (commutators ? next_commutator_norm(a, id) : next));
}

static bool has_metric(archive *a, int64_t class_id) {
    return archive_integer(
        a,
        archive_query(a, "SELECT identity ->> 'metric' NOT NULL FROM classes WHERE id = ?", "l", class_id));
}

double ranking_add(archive *a, int64_t class_id, int64_t id, bool at_bound, double found) {
    sqlite3_stmt *row = archive_query(a, "SELECT objective FROM members WHERE entry_id = ? AND class_id = ?",
                                      "ll", id, class_id);
    if (archive_step(a, row))
        return sqlite3_column_double(row, 0);
    const double objective = has_metric(a, class_id) ? found : objective_in(a, class_id, id);
    ARCHIVE_RUN(a, "INSERT INTO members (class_id, entry_id, objective, at_bound) VALUES (?, ?, ?, ?)",
                "lldi", class_id, id, objective, at_bound);
    return objective;
}

void ranking_update(archive *a, int64_t id) {
    json_t *classes =
               archive_rows(a, archive_query(a, "SELECT class_id FROM members WHERE entry_id = ?", "l", id)),
           *jobs = archive_rows(a, archive_query(a, "SELECT job_id FROM finds WHERE entry_id = ?", "l", id)),
           *row;
    size_t i;
    json_array_foreach (classes, i, row) {
        const int64_t class_id = get_integer(row, "class_id", 0);
        if (has_metric(a, class_id))
            continue;
        const double objective = objective_in(a, class_id, id);
        ARCHIVE_RUN(a, "UPDATE members SET objective = ? WHERE entry_id = ? AND class_id = ?", "dll",
                    objective, id, class_id);
        ARCHIVE_RUN(a,
                    "UPDATE finds SET point_objective = coalesce(point_objective, objective), objective = ? "
                    "WHERE entry_id = ? AND class_id = ?",
                    "dll", objective, id, class_id);
    }
    json_array_foreach (jobs, i, row)
        ranking_choose_best(a, get_integer(row, "job_id", 0));
    json_decref(classes);
    json_decref(jobs);
}

/* Only members that rank no lower than the best so far are looked at, which the index finds at once. */
#define BEST_BESIDE(column)                                                                                  \
    column " = coalesce((SELECT m.entry_id FROM finds b JOIN members bm USING (entry_id, class_id) "         \
           "JOIN classes bc ON bc.id = b.class_id CROSS JOIN classes c ON c.ord = bc.ord "                   \
           "CROSS JOIN members m ON m.class_id = c.id AND m.objective <= bm.objective "                      \
           "CROSS JOIN finds f ON f.entry_id = m.entry_id AND f.job_id = b.job_id AND f.class_id = c.id "    \
           "WHERE b.entry_id = " column                                                                      \
           " AND b.job_id = runs.id ORDER BY m.objective, m.entry_id LIMIT 1), " column ")"

void ranking_choose_best(archive *a, int64_t job) {
    ARCHIVE_RUN(a,
                "UPDATE runs SET " BEST_BESIDE("best_id") ", " BEST_BESIDE("higher_order_id") " WHERE id = ?",
                "l", job);
}
