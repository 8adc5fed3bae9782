#include "sql/summary.h"

#include "sql/jobs.h"

/* The curve keeps a point each time the count has grown by this factor. */
static const double CURVE_GROWTH = 1.03;

enum { BINS_PER_DECADE = 4, LOWEST_DECADE = -20, BINS = 40 * BINS_PER_DECADE };

json_t *summary_totals(archive *a) {
    json_t *totals = archive_first(
        a,
        archive_query(
            a,
            "SELECT * FROM (SELECT count(*) FILTER (WHERE kind = 'scheme') AS schemes, "
            "count(*) FILTER (WHERE kind <> 'scheme') AS pairs FROM entries), (SELECT count(*) AS job_count, "
            "coalesce(sum(starts), 0) AS starts, total(cpu_seconds) AS cpu_seconds FROM runs)",
            ""));
    return totals ? totals : json_object();
}

json_t *summary_best_by_cost(archive *a) {
    return archive_rows(
        a, archive_query(a,
                         "SELECT operators, complex AS 'complex:flag', ord AS 'order', flows, lem, id, "
                         "(SELECT min(name) FROM names WHERE entry_id = id) AS name FROM best_by_cost b "
                         "WHERE (SELECT structure FROM entries WHERE id = b.id) IS NULL ORDER "
                         "BY operators, complex, ord, flows",
                         ""));
}

json_t *summary_leaders(archive *a, int limit) {
    return archive_rows(
        a,
        archive_query(
            a,
            "SELECT entry_id AS id, class_id AS class, min(rank) AS rank FROM (SELECT *, row_number() OVER "
            "(PARTITION BY class_id ORDER BY objective, entry_id) AS rank FROM members) WHERE rank <= ?1 "
            "GROUP BY "
            "entry_id ORDER BY 3, objective, entry_id LIMIT ?1",
            "i", limit));
}

static void add_curves(json_t *status, archive *a) {
    json_t *discovery = json_array(), *distribution = json_array();
    json_int_t found = 0, kept = 0, bins[BINS] = {0};
    sqlite3_stmt *rows = archive_query(a,
                                       "SELECT first_start + 1, coalesce(effective_lem, lem) FROM finds JOIN "
                                       "entries ON id = entry_id WHERE job_id = :job "
                                       "ORDER BY first_start",
                                       "j", status);
    while (archive_step(a, rows)) {
        bins[(int)fmin(fmax((log10(sqlite3_column_double(rows, 1)) - LOWEST_DECADE) * BINS_PER_DECADE, 0),
                       BINS - 1)]++;
        found++;
        if ((double)found >= CURVE_GROWTH * (double)kept || found == get_integer(status, "distinct", 0)) {
            kept = found;
            json_array_append_new(discovery,
                                  json_pack("[II]", (json_int_t)sqlite3_column_int64(rows, 0), kept));
        }
    }
    for (int k = 0; k < BINS; k++)
        if (bins[k])
            json_array_append_new(distribution,
                                  json_pack("[ffI]", pow(10, LOWEST_DECADE + (double)k / BINS_PER_DECADE),
                                            pow(10, LOWEST_DECADE + (k + 1.0) / BINS_PER_DECADE), bins[k]));
    json_object_set_new(status, "discovery", discovery);
    json_object_set_new(status, "distribution", distribution);
}

json_t *summary_jobs(archive *a, int limit) {
    json_t *jobs = json_array();
    sqlite3_stmt *rows = archive_query(a, "SELECT id FROM runs ORDER BY id DESC LIMIT ?", "i", limit);
    for (json_t *status; archive_step(a, rows) && (status = jobs_status(a, sqlite3_column_int64(rows, 0)));) {
        add_curves(status, a);
        json_array_append_new(jobs, status);
    }
    return jobs;
}
