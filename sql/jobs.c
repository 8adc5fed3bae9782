#include "sql/jobs.h"

#include <nlopt.h>
#include <stdlib.h>

#include "sql/paths.h"
#include "sql/ranking.h"

#define STATUS                                                                                               \
    "SELECT *, distinct_count AS 'distinct', request AS 'request:json', "                                    \
    "(SELECT paths FROM runs WHERE id = job) AS 'paths:json' FROM jobs"

void jobs_describe_program(json_t *row, simd_kind kind) {
    int major, minor, patch;
    nlopt_version(&major, &minor, &patch);
    set_text(row, "version", SPLITOPT_VERSION);
    json_object_set_new(row, "nlopt_version", json_sprintf("%d.%d.%d", major, minor, patch));
    set_text(row, "kernel", simd_names[simd_in_use(kind)]);
}

int64_t jobs_create(archive *a, const json_t *row) {
    ARCHIVE_RUN(
        a,
        "INSERT INTO runs (id, identity, repetition, request, state, version, nlopt_version, kernel) VALUES "
        "(:job, :identity, "
        "(SELECT coalesce(max(repetition), 0) + 1 FROM runs WHERE identity = :identity), :request, 'queued', "
        ":version, :nlopt_version, :kernel)",
        "j", row);
    return archive_last_id(a);
}

int64_t jobs_find(archive *a, const json_t *identity) {
    json_t *row = json_pack("{so}", "identity", json_deep_copy(identity));
    const int64_t job =
        archive_integer(a, archive_query(a, "SELECT max(id) FROM runs WHERE identity = :identity", "j", row));
    json_decref(row);
    return job;
}

json_t *jobs_status(archive *a, int64_t job) {
    json_t *status = archive_first(a, archive_query(a, STATUS " WHERE job = ?", "l", job));
    json_object_del(status, "distinct_count");
    return status;
}

json_t *jobs_all(archive *a) {
    json_t *all = archive_rows(a, archive_query(a, STATUS " ORDER BY job", "")), *status;
    size_t i;
    json_array_foreach (all, i, status)
        json_object_del(status, "distinct_count");
    return all;
}

/* With this job's hits and start, in the form that fits its class. */
static json_t *found_json(archive *a, int64_t job, int64_t id) {
    json_t *found = archive_first(
               a, archive_query(
                      a,
                      "SELECT class_id, job_id AS job, request ->> 'seed' AS seed, first_start AS start "
                      "FROM finds JOIN runs ON runs.id = job_id WHERE entry_id = ? AND job_id = ?",
                      "ll", id, job)),
           *json = json_null();
    record r;
    if (found && entries_show(&r, a, id, get_integer(found, "class_id", 0))) {
        json_object_del(found, "class_id");
        json_object_update(r.facts, found);
        fault ignored;
        record_add_processor(&r, &ignored);
        json = record_json(&r, AS_DOUBLES);
        record_clear(&r);
    }
    json_decref(found);
    return json;
}

json_t *jobs_leaders(archive *a, int64_t job, int each) {
    json_t *ids = json_array();
    sqlite3_stmt *classes = archive_query(a,
                                          "SELECT id FROM classes c WHERE id IN (SELECT class_id FROM finds "
                                          "WHERE job_id = ?) ORDER BY extra, ord, id",
                                          "l", job);
    while (archive_step(a, classes)) {
        sqlite3_stmt *rows = archive_query(
            a,
            "SELECT m.entry_id FROM members m INDEXED BY members_by_objective CROSS JOIN finds f "
            "ON f.entry_id = m.entry_id AND f.job_id = ?1 AND f.class_id = ?2 WHERE m.class_id = ?2 ORDER BY "
            "m.objective, m.entry_id LIMIT ?3",
            "lli", job, (int64_t)sqlite3_column_int64(classes, 0), each);
        while (archive_step(a, rows))
            json_array_append_new(ids, json_integer(sqlite3_column_int64(rows, 0)));
    }
    return ids;
}

json_t *jobs_result(archive *a, int64_t job) {
    json_t *result = jobs_status(a, job);
    if (!result)
        return NULL;
    const int64_t higher = get_integer(result, "higher_order_id", 0);
    json_object_set_new(result, "best", found_json(a, job, get_integer(result, "best_id", higher)));
    json_object_set_new(result, "higher_order", found_json(a, job, higher));
    if (has_field(result, "paths")) {
        json_t *together = paths_of_all_shards(a, job);
        set_flag(result, "complete",
                 get_flag(together ? together : json_object_get(result, "paths"), "complete"));
        if (together)
            json_object_set_new(result, "all_shards", together);
    }
    if (field_is(result, "kind", entry_kind_names[ENTRY_EMBEDDED])) {
        json_t *leaders = jobs_leaders(a, job, 1), *pairs = json_array(), *id;
        size_t i;
        json_array_foreach (leaders, i, id)
            json_array_append_new(pairs, found_json(a, job, json_integer_value(id)));
        json_object_set_new(result, "by_extra", pairs);
        json_decref(leaders);
    }
    return result;
}

void jobs_set_state(archive *a, const json_t *row) {
    ARCHIVE_RUN(a, "UPDATE runs SET request = :request, state = :state, reason = :reason WHERE id = :job",
                "j", row);
}

#define PROGRAM "(version, nlopt_version, kernel)"

void jobs_set_program(archive *a, const json_t *row) {
    if (!archive_integer(a, archive_query(a,
                                          "SELECT " PROGRAM
                                          " <> (:version, :nlopt_version, :kernel) FROM runs WHERE id = :job",
                                          "j", row)))
        return;
    ARCHIVE_RUN(a,
                "UPDATE finds SET (" FIND_PROGRAM_COLUMNS ")"
                " = (SELECT version, nlopt_version, kernel FROM runs WHERE id = :job) "
                "WHERE job_id = :job AND earlier_kernel IS NULL",
                "j", row);
    ARCHIVE_RUN(a, "UPDATE runs SET " PROGRAM " = (:version, :nlopt_version, :kernel) WHERE id = :job", "j",
                row);
}

/* What one transaction changes in a job's counters. */
typedef struct {
    int64_t job, distinct, fresh_distinct, once, twice, last_new_start;
    struct {
        int64_t id;
        int order;
        double objective;
    } best[2]; /* at the order asked for, and above it */
} tally;

static tally open_tally(archive *a, int64_t job) {
    tally t = {.job = job, .last_new_start = -1, .best = {{.objective = INFINITY}, {.objective = INFINITY}}};
    sqlite3_stmt *rows =
        archive_query(a,
                      "SELECT e.id IS higher_order_id, e.id, coalesce(e.effective_ord, e.ord), f.objective "
                      "FROM runs r JOIN entries e "
                      "ON e.id IN (best_id, higher_order_id) JOIN finds f ON f.entry_id = e.id AND f.job_id "
                      "= r.id WHERE r.id = ?",
                      "l", job);
    while (archive_step(a, rows)) {
        const int k = sqlite3_column_int(rows, 0);
        t.best[k].id = sqlite3_column_int64(rows, 1);
        t.best[k].order = sqlite3_column_int(rows, 2);
        t.best[k].objective = sqlite3_column_double(rows, 3);
    }
    return t;
}

static void close_tally(archive *a, const tally *t) {
    ARCHIVE_RUN(
        a,
        "UPDATE runs SET distinct_count = distinct_count + ?, fresh_distinct = fresh_distinct + ?, seen_once "
        "= seen_once + ?, "
        "seen_twice = seen_twice + ?, last_new_start = nullif(max(coalesce(last_new_start, -1), ?), -1), "
        "best_id = nullif(?, 0), higher_order_id = nullif(?, 0) WHERE id = ?",
        "llllllll", t->distinct, t->fresh_distinct, t->once, t->twice, t->last_new_start, t->best[0].id,
        t->best[1].id, t->job);
}

static void add_find(archive *a, tally *t, int64_t id, int64_t class_id, const find *f, double found,
                     bool higher, const double *point, int unknowns) {
    /* One more than the fresh hits so far, or 0 for a new find. */
    const int64_t known = archive_integer(
        a, archive_query(a, "SELECT fresh_hits + 1 FROM finds WHERE entry_id = ? AND job_id = ?", "ll", id,
                         t->job));
    const int64_t before = known ? known - 1 : 0, after = before + f->fresh_hits;
    t->fresh_distinct += !before && after;
    t->once += (after == 1) - (before == 1);
    t->twice += (after == 2) - (before == 2);
    if (known) {
        ARCHIVE_RUN(a, "UPDATE finds SET hits = hits + ?, fresh_hits = ? WHERE entry_id = ? AND job_id = ?",
                    "llll", f->hits, after, id, t->job);
        return;
    }
    const double objective = ranking_add(a, class_id, id, f->at_bound, found);
    ARCHIVE_RUN(a,
                "INSERT INTO finds (job_id, entry_id, class_id, objective, first_start, hits, fresh_hits, "
                "variant, point, point_objective) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                "llldlllibd", t->job, id, class_id, objective, f->first_start, f->hits, f->fresh_hits,
                f->variant, (const void *)point, sizeof *point * unknowns, f->objective);
    t->distinct++;
    t->last_new_start = f->first_start > t->last_new_start ? f->first_start : t->last_new_start;
    const bool better = objective != t->best[higher].objective ? objective < t->best[higher].objective
                                                               : id < t->best[higher].id;
    if (f->order > t->best[higher].order || (f->order == t->best[higher].order && better)) {
        t->best[higher].id = id;
        t->best[higher].order = f->order;
        t->best[higher].objective = objective;
    }
}

static int64_t class_of_find(archive *a, const search_plan *plan, const find *f, const entry *e) {
    scheme_class c = plan_problem(plan, f->variant)->spec.worker;
    c.order = f->order;
    json_t *identity = class_identity(&c, e, plan->variants[f->variant].extra);
    const int64_t id = entries_class(a, identity);
    json_decref(identity);
    return id;
}

void jobs_save_progress(archive *a, int64_t job, const progress *p, record_gauge *g) {
    tally t = open_tally(a, job);
    int64_t class_id = 0;
    for (int i = 0; i < p->finds.count && archive_ok(a); i++) {
        const find *f = &p->finds.finds[i];
        const problem *solved = plan_problem(p->plan, f->variant);
        entry e;
        find_set_entry(&e, &p->finds, i, p->plan);
        entry_canonicalize(&e);
        if (i == 0 || f->variant != f[-1].variant || f->order != f[-1].order)
            class_id = class_of_find(a, p->plan, f, &e);
        int64_t id = entries_match(a, &e);
        if (!id) {
            record r;
            record_of_entry(&r, &e);
            record_measure(&r, g);
            id = entries_insert(a, &r);
            record_clear(&r);
        }
        add_find(a, &t, id, class_id, f, plan_objective(p->plan, f->objective),
                 f->order > solved->spec.worker.order, find_set_point(&p->finds, i), solved->unknowns);
    }
    close_tally(a, &t);
    ARCHIVE_RUN(a,
                "UPDATE runs SET starts = ?, converged = ?, fresh_starts = ?, fresh_converged = ?, "
                "cpu_seconds = ?, seconds = ?, "
                "search_state = ? WHERE id = ?",
                "llllddbl", p->counts.starts, p->counts.converged, p->counts.fresh_starts,
                p->counts.fresh_converged, p->cpu_seconds, p->seconds, (const void *)p->state, p->state_size,
                job);
    if (p->paths) {
        json_t *row = json_pack("{sIso}", "job", (json_int_t)job, "paths", json_deep_copy(p->paths));
        ARCHIVE_RUN(a, "UPDATE runs SET paths = :paths WHERE id = :job", "j", row);
        json_decref(row);
    }
}

void jobs_save_entry(archive *a, int64_t job, const record *r) {
    static const double no_point[1];
    const find f = {.order = r->entry.order, .objective = get_real(r->facts, "lem", NAN), .hits = 1};
    const int64_t id = entries_import(a, r, NULL, NULL);
    tally t = open_tally(a, job);
    add_find(
        a, &t, id,
        archive_integer(a, archive_query(a, "SELECT min(class_id) FROM members WHERE entry_id = ?", "l", id)),
        &f, NAN, false, no_point, 0);
    close_tally(a, &t);
    ARCHIVE_RUN(a, "UPDATE runs SET starts = 1, converged = 1, state = 'done' WHERE id = ?", "l", job);
}

void jobs_restore(search *s, archive *a, int64_t job) {
    sqlite3_stmt *row = archive_query(
        a, "SELECT starts, converged, fresh_starts, fresh_converged, search_state FROM runs WHERE id = ?",
        "l", job);
    if (archive_step(a, row)) {
        const search_counts counts = {sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                                      sqlite3_column_int64(row, 2), sqlite3_column_int64(row, 3)};
        const void *state = sqlite3_column_blob(row, 4);
        search_restore(s, &counts, state, (size_t)sqlite3_column_bytes(row, 4));
    }
    row = archive_query(
        a,
        "SELECT variant, ord, coalesce(point_objective, f.objective), first_start, at_bound, point, "
        "hits, fresh_hits FROM finds f JOIN classes c ON c.id = f.class_id "
        "JOIN members USING (entry_id, class_id) WHERE job_id = ? ORDER BY first_start",
        "l", job);
    for (bool room = true; room && archive_step(a, row);) {
        const find f = {.variant = sqlite3_column_int(row, 0),
                        .order = sqlite3_column_int(row, 1),
                        .objective = sqlite3_column_double(row, 2),
                        .first_start = sqlite3_column_int64(row, 3),
                        .at_bound = sqlite3_column_int(row, 4),
                        .hits = sqlite3_column_int64(row, 6),
                        .fresh_hits = sqlite3_column_int64(row, 7)};
        double point[MAX_UNKNOWNS];
        const void *bytes = sqlite3_column_blob(row, 5);
        const int unknowns = min_int(sqlite3_column_bytes(row, 5) / (int)sizeof *point, MAX_UNKNOWNS);
        if (bytes)
            memcpy(point, bytes, sizeof *point * unknowns);
        room = search_remember(s, &f, point, unknowns);
    }
}
