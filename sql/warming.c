#include "sql/warming.h"

#include "sql/jobs.h"

enum { OFFERED_PER_CLASS = 4 };

static void add_leaders(json_t *ids, archive *a, const scheme_class *c) {
    sqlite3_stmt *classes = archive_query(
        a, "SELECT id FROM classes WHERE kind = 'scheme' AND operators = ? AND ord = ? ORDER BY id", "ii",
        c->operators, c->order);
    while (archive_step(a, classes)) {
        sqlite3_stmt *rows = archive_query(
            a,
            "SELECT entry_id FROM members m INDEXED BY members_by_objective WHERE class_id = ? AND EXISTS "
            "(SELECT 1 FROM finds WHERE entry_id = m.entry_id) ORDER BY objective, entry_id LIMIT ?",
            "li", (int64_t)sqlite3_column_int64(classes, 0), OFFERED_PER_CLASS);
        while (archive_step(a, rows))
            json_array_append_new(ids, json_integer(sqlite3_column_int64(rows, 0)));
    }
}

static int64_t job_before(archive *a, int64_t job) {
    return archive_integer(
        a, archive_query(a, "SELECT request ->> 'after' FROM runs WHERE id = ?1 AND request ->> 'after' < ?1",
                         "l", job));
}

void warming_offer(search *s, archive *a, const json_t *request) {
    json_t *ids = json_array(), *id;
    size_t i;
    if (get_flag(request, "warm"))
        add_leaders(ids, a, &s->plan.spec.class);
    for (int64_t job = get_integer(request, "after", 0); job; job = job_before(a, job)) {
        json_t *own = jobs_leaders(a, job, OFFERED_PER_CLASS);
        json_array_extend(ids, own);
        json_decref(own);
    }
    json_array_foreach (ids, i, id) {
        record r;
        if (!entries_load(&r, a, json_integer_value(id)))
            continue;
        if (r.entry.kind == ENTRY_SCHEME && !search_offer(s, &r.entry.worker))
            archive_fail(a, FAULT_SYSTEM, "out of memory");
        record_clear(&r);
    }
    json_decref(ids);
}
