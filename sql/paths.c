#include "sql/paths.h"

#include "core/search/paths.h"

static void add_ends(json_t *json, const int64_t *ends) {
    for (int end = 0; end < END_KINDS; end++)
        set_integer(json, end_names[end], ends[end]);
}

/* A part of the paths reaches other roots in each pass, so only the whole is judged. */
static json_t *account(census *c, int64_t paths, bool is_whole) {
    json_t *json = json_object(), *passes = json_array();
    census_report report;
    census_judge(&report, c, paths);
    set_integer(json, "total", paths);
    add_ends(json, report.ends[is_whole ? report.first_clean : 0]);
    set_flag(json, "complete", is_whole && census_is_complete(&report));
    for (int pass = 0; pass < report.begun; pass++) {
        json_t *own = json_object();
        add_ends(own, report.ends[pass]);
        if (is_whole && pass < report.whole)
            set_integer(own, "missed", report.missed[pass]);
        json_array_append_new(passes, own);
    }
    json_object_set_new(json, "passes", passes);
    return json;
}

json_t *paths_json(search *s) {
    return s->plan.spec.method == METHOD_HOMOTOPY
               ? account(&s->census, paths_of_shard(&s->plan), s->plan.spec.shards == 1)
               : NULL;
}

json_t *paths_of_all_shards(archive *a, int64_t job) {
    sqlite3_stmt *rows =
        archive_query(a,
                      "WITH parts AS (SELECT id, starts, json_remove(identity, '$.shard') AS whole, identity "
                      "->> 'shard' AS shard, "
                      "substr(identity ->> 'shard', instr(identity ->> 'shard', '/') + 1) AS shards FROM "
                      "runs WHERE paths IS NOT NULL), "
                      "furthest AS (SELECT id, shards, max(starts) FROM parts WHERE (whole, shards) = "
                      "(SELECT whole, shards FROM parts WHERE id = ?) AND shards <> '1' GROUP BY shard) "
                      "SELECT paths ->> 'total', search_state FROM furthest JOIN runs USING (id) "
                      "WHERE CAST(shards AS INTEGER) = (SELECT count(*) FROM furthest)",
                      "l", job);
    census all = {0};
    int64_t paths = 0, shards = 0;
    bool readable = true;
    for (; archive_step(a, rows); shards++) {
        const void *state = sqlite3_column_blob(rows, 1);
        readable &= search_state_census(&all, state, (size_t)sqlite3_column_bytes(rows, 1));
        paths += sqlite3_column_int64(rows, 0);
    }
    json_t *json = shards && readable ? account(&all, paths, true) : NULL;
    census_clear(&all);
    return json;
}
