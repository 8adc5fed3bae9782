#include "sql/merge.h"

#include <stdlib.h>

#include "sql/jobs.h"
#include "sql/metrics.h"
#include "sql/ranking.h"
#include "sql/refinement.h"
#include "sql/tunings.h"

#define JOB_COLUMNS                                                                                          \
    "identity, repetition, request, state, reason, starts, converged, fresh_starts, fresh_converged, "       \
    "distinct_count, fresh_distinct, seen_once, seen_twice, last_new_start, cpu_seconds, seconds, created, " \
    "version, nlopt_version, kernel, paths"
#define JOB_VALUES                                                                                           \
    ":identity, :repetition, :request, :state, :reason, :starts, :converged, :fresh_starts, "                \
    ":fresh_converged, :distinct_count, :fresh_distinct, :seen_once, :seen_twice, :last_new_start, "         \
    ":cpu_seconds, :seconds, :created, :version, :nlopt_version, :kernel, :paths"

typedef struct {
    archive *target, *source;
    const char *const *paths;
    int open; /* which source that is */
    merge_counts *counts;
    int64_t source_class, target_class; /* the class copied last */
} merger;

/* A job, or an entry that no job found. `key` orders them. */
typedef struct {
    char *key;
    int source;
    int64_t id, starts;
    bool is_job;
} item;

static void close_source(merger *m) {
    fault why;
    if (m->source && !archive_end(m->source, &why))
        archive_fail(m->target, why.kind, "%s", why.message);
    archive_close(m->source);
    m->source = NULL;
}

static bool use_source(merger *m, int index) {
    fault why;
    if (m->source && m->open == index)
        return true;
    close_source(m);
    m->open = index;
    m->source_class = 0;
    m->source = archive_open(m->paths[index], ARCHIVE_READ_EXISTING, &why);
    if (m->source)
        archive_begin(m->source);
    else
        archive_fail(m->target, why.kind, "%s", why.message);
    return m->source != NULL;
}

static int64_t copy_class(merger *m, int64_t id) {
    if (id != m->source_class) {
        json_t *row = archive_first(
            m->source,
            archive_query(m->source, "SELECT identity AS 'identity:json' FROM classes WHERE id = ?", "l",
                          id));
        m->source_class = id;
        m->target_class =
            has_field(row, "identity") ? entries_class(m->target, json_object_get(row, "identity")) : 0;
        json_decref(row);
    }
    return m->target_class;
}

static void copy_names(merger *m, int64_t id, int64_t copy, record *r) {
    sqlite3_stmt *rows = archive_query(
        m->source, "SELECT name, source, reversed, conjugated FROM names WHERE entry_id = ?", "l", id);
    while (archive_step(m->source, rows)) {
        const bool reversed = sqlite3_column_int(rows, 2), conjugated = sqlite3_column_int(rows, 3);
        record_transform(r, reversed, conjugated);
        entries_name(m->target, copy, &r->entry, (const char *)sqlite3_column_text(rows, 0),
                     (const char *)sqlite3_column_text(rows, 1));
        record_transform(r, reversed, conjugated);
    }
}

static int64_t copy_entry(merger *m, int64_t id) {
    record r;
    if (!entries_load(&r, m->source, id))
        return 0;
    const int64_t same = entries_match(m->target, &r.entry),
                  copy = same ? same : entries_insert(m->target, &r);
    m->counts->entries_added += !same;
    copy_names(m, id, copy, &r);
    if (same)
        refinement_adopt(m->target, copy, &r);
    record_clear(&r);
    sqlite3_stmt *rows = archive_query(
        m->source, "SELECT class_id, at_bound, objective FROM members WHERE entry_id = ?", "l", id);
    while (archive_step(m->source, rows))
        ranking_add(m->target, copy_class(m, sqlite3_column_int64(rows, 0)), copy,
                    sqlite3_column_int(rows, 1), sqlite3_column_double(rows, 2));
    return copy;
}

/* With job 0, only the entries come over: they may have gained names or digits. */
static void copy_finds(merger *m, const json_t *theirs, int64_t job) {
    sqlite3_stmt *rows = archive_query(
        m->source,
        "SELECT entry_id, class_id, coalesce(point_objective, objective), first_start, hits, fresh_hits, "
        "variant, point, " FIND_PROGRAM_COLUMNS " FROM finds WHERE job_id = :id ORDER BY first_start",
        "j", theirs);
    while (archive_ok(m->target) && archive_step(m->source, rows)) {
        const int64_t id = sqlite3_column_int64(rows, 0), copy = copy_entry(m, id);
        const void *point = sqlite3_column_blob(rows, 7);
        if (!job)
            continue;
        const int64_t class_id = copy_class(m, sqlite3_column_int64(rows, 1));
        ARCHIVE_RUN(m->target,
                    "INSERT INTO finds (job_id, entry_id, class_id, objective, point_objective, first_start, "
                    "hits, fresh_hits, variant, point, " FIND_PROGRAM_COLUMNS ") "
                    "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
                    "hits = hits + excluded.hits, fresh_hits = fresh_hits + excluded.fresh_hits",
                    "lllddlllibttt", job, copy, class_id, ranking_add(m->target, class_id, copy, false, NAN),
                    sqlite3_column_double(rows, 2), (int64_t)sqlite3_column_int64(rows, 3),
                    (int64_t)sqlite3_column_int64(rows, 4), (int64_t)sqlite3_column_int64(rows, 5),
                    sqlite3_column_int(rows, 6), point ? point : "", (size_t)sqlite3_column_bytes(rows, 7),
                    sqlite3_column_text(rows, 8), sqlite3_column_text(rows, 9),
                    sqlite3_column_text(rows, 10));
        if (id == get_integer(theirs, "best_id", 0))
            ARCHIVE_RUN(m->target, "UPDATE runs SET best_id = ? WHERE id = ?", "ll", copy, job);
        if (id == get_integer(theirs, "higher_order_id", 0))
            ARCHIVE_RUN(m->target, "UPDATE runs SET higher_order_id = ? WHERE id = ?", "ll", copy, job);
    }
    if (job)
        ranking_choose_best(m->target, job);
}

/* An unfinished job arrives paused: its own daemon may still be at work on it. */
static int64_t copy_job_row(merger *m, json_t *theirs, int64_t job) {
    archive *a = m->target;
    if (field_is(theirs, "state", "queued") || field_is(theirs, "state", "running")) {
        set_text(theirs, "state", "paused");
        set_text(theirs, "reason", "merged while unfinished");
    }
    set_integer(theirs, "job", job);
    if (job) {
        ARCHIVE_RUN(a, "UPDATE runs SET (" JOB_COLUMNS ") = (" JOB_VALUES ") WHERE id = :job", "j", theirs);
        ARCHIVE_RUN(a, "DELETE FROM finds WHERE job_id = ?", "l", job);
    } else {
        ARCHIVE_RUN(a, "INSERT INTO runs (" JOB_COLUMNS ") VALUES (" JOB_VALUES ")", "j", theirs);
        job = archive_last_id(a);
    }
    sqlite3_stmt *row = archive_query(m->source, "SELECT search_state FROM runs WHERE id = :id", "j", theirs);
    if (archive_step(m->source, row)) {
        const void *state = sqlite3_column_blob(row, 0);
        ARCHIVE_RUN(a, "UPDATE runs SET search_state = ? WHERE id = ?", "bl", state,
                    (size_t)sqlite3_column_bytes(row, 0), job);
    }
    return job;
}

static void copy_job(merger *m, int64_t id) {
    json_t *theirs =
        archive_first(m->source, archive_query(m->source, "SELECT * FROM runs WHERE id = ?", "l", id));
    if (!theirs)
        return;
    json_t *own = archive_first(
        m->target,
        archive_query(m->target,
                      "SELECT id, starts FROM runs WHERE identity = :identity AND repetition = :repetition",
                      "j", theirs));
    const bool news = !own || get_integer(theirs, "starts", 0) > get_integer(own, "starts", 0);
    if (!own)
        m->counts->jobs_added++;
    else if (news)
        m->counts->jobs_updated++;
    else
        m->counts->jobs_known++;
    copy_finds(m, theirs, news ? copy_job_row(m, theirs, get_integer(own, "id", 0)) : 0);
    json_decref(own);
    json_decref(theirs);
}

/* After the jobs, so that the entries get the ids that they would have without tunings. */
static void copy_tunings(merger *m) {
    json_t *ids =
        archive_rows(m->source, archive_query(m->source, "SELECT id, entry_id FROM tuned ORDER BY id", ""));
    for (size_t i = 0; i < json_array_size(ids); i++) {
        const json_t *row = json_array_get(ids, i);
        tunings_copy(m->target, m->source, get_long(row, "id"), copy_entry(m, get_long(row, "entry_id")));
    }
    json_decref(ids);
}

static int in_merge_order(const void *x, const void *y) {
    const item *a = x, *b = y;
    const int keys = strverscmp(a->key, b->key);
    if (a->is_job != b->is_job)
        return b->is_job - a->is_job;
    return keys ? keys : compare_numbers((double)b->starts, (double)a->starts);
}

bool merge_archives(merge_counts *counts, archive *target, const char *const *sources, int count,
                    fault *why) {
    merger m = {.target = target, .paths = sources, .counts = counts};
    item *items = NULL;
    size_t total = 0, capacity = 0;
    *counts = (merge_counts){0};
    archive_begin(target);
    for (int i = 0; i < count && archive_ok(target) && use_source(&m, i); i++) {
        metrics_copy(target, m.source);
        sqlite3_stmt *rows = archive_query(m.source,
                                           "SELECT identity || repetition, id, starts, 1 FROM runs UNION ALL "
                                           "SELECT coefficients, id, 0, 0 FROM entries WHERE NOT EXISTS "
                                           "(SELECT 1 FROM finds WHERE entry_id = id)",
                                           "");
        while (archive_step(m.source, rows)) {
            if (total == capacity)
                items = must_have(realloc(items, (capacity = 2 * capacity + 64) * sizeof *items));
            items[total++] =
                (item){format_text("%s", sqlite3_column_text(rows, 0)), i, sqlite3_column_int64(rows, 1),
                       sqlite3_column_int64(rows, 2), sqlite3_column_int(rows, 3)};
        }
    }
    if (items)
        qsort(items, total, sizeof *items, in_merge_order);
    for (size_t i = 0; i < total; i++) {
        if (archive_ok(target) && use_source(&m, items[i].source)) {
            if (items[i].is_job)
                copy_job(&m, items[i].id);
            else
                copy_entry(&m, items[i].id);
        }
        free(items[i].key);
    }
    free(items);
    for (int i = 0; i < count && archive_ok(target) && use_source(&m, i); i++)
        copy_tunings(&m);
    close_source(&m);
    return archive_end(target, why);
}
