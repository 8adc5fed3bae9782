/* Fails the first write to the archive, then the second, and so on. */
#include "tests/unit/searching.h"

#include <stdio.h>
#include <unistd.h>

#include "core/exact/ball.h"
#include "sql/jobs.h"
#include "sql/merge.h"

/* SQLite's own file layer, with writes and syncs that fail once a countdown has run out. */
static sqlite3_vfs faulty_vfs, *real_vfs;
static struct {
    const sqlite3_io_methods *real;
    sqlite3_io_methods faulty;
} layers[4];
static int countdown = -1;
static bool failed;

static bool fails_now(void) {
    countdown -= countdown > 0;
    failed |= countdown == 0;
    return countdown == 0;
}

static const sqlite3_io_methods *real_methods(const sqlite3_file *file) {
    int k = 0;
    while (file->pMethods != &layers[k].faulty)
        k++;
    return layers[k].real;
}

static int faulty_write(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset) {
    return fails_now() ? SQLITE_FULL : real_methods(file)->xWrite(file, bytes, size, offset);
}

static int faulty_sync(sqlite3_file *file, int flags) {
    return fails_now() ? SQLITE_IOERR_FSYNC : SQLITE_OK;
}

static int faulty_open(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags, int *result) {
    const int code = real_vfs->xOpen(real_vfs, name, file, flags, result);
    int k = 0;
    if (!file->pMethods)
        return code;
    while (layers[k].real && layers[k].real != file->pMethods)
        k++;
    layers[k].real = file->pMethods;
    layers[k].faulty = *file->pMethods;
    layers[k].faulty.xWrite = faulty_write;
    layers[k].faulty.xSync = faulty_sync;
    file->pMethods = &layers[k].faulty;
    return code;
}

static char folder[] = "/tmp/splitopt-test-XXXXXX", path[64], source[64];

static void remove_archive(const char *name) {
    static const char *const suffixes[] = {"", "-wal", "-shm", "-journal"};
    for (int i = 0; i < COUNT_OF(suffixes); i++) {
        char *file = format_text("%s%s", name, suffixes[i]);
        unlink(file);
        free(file);
    }
}

static int set_up(void **state) {
    real_vfs = sqlite3_vfs_find(NULL);
    faulty_vfs = *real_vfs;
    faulty_vfs.zName = "faulty";
    faulty_vfs.xOpen = faulty_open;
    if (!mkdtemp(folder))
        return -1;
    snprintf(path, sizeof path, "%s/target.db", folder);
    snprintf(source, sizeof source, "%s/source.db", folder);
    return sqlite3_vfs_register(&faulty_vfs, true);
}

static int tear_down(void **state) {
    remove_archive(path);
    remove_archive(source);
    ball_thread_done();
    return rmdir(folder);
}

static int64_t ask(archive *a, const char *sql) {
    fault why;
    archive_begin(a);
    const int64_t answer = archive_integer(a, archive_query(a, sql, ""));
    require(archive_end(a, &why));
    return answer;
}

/* The total of hits, which must agree with the jobs' own count in a sound archive. */
static int64_t checked_hits(const char *name) {
    fault why;
    archive *a = archive_open(name, ARCHIVE_WRITE_BRIEFLY, &why);
    require(a);
    assert_int_equal(ask(a, "SELECT integrity_check = 'ok' FROM pragma_integrity_check"), 1);
    const int64_t hits = ask(a, "SELECT sum(hits) FROM finds");
    assert_int_equal(ask(a, "SELECT sum(converged) FROM runs"), hits);
    assert_int_equal(ask(a, "SELECT sum(distinct_count) FROM runs"), ask(a, "SELECT count(*) FROM entries"));
    archive_close(a);
    return hits;
}

static bool save(archive *a, const search *s) {
    json_t *row =
        json_pack("{s{}s{}ssssss}", "identity", "request", "version", "", "nlopt_version", "", "kernel", "");
    record_gauge g = {0};
    fault why;
    archive_begin(a);
    jobs_save_progress(a, jobs_create(a, row),
                       &(progress){.plan = &s->plan, .finds = s->news, .counts = s->counts}, &g);
    record_gauge_clear(&g);
    json_decref(row);
    return archive_end(a, &why);
}

static search *finished_search(void) {
    search *s = start_search((class_shape){.order = 5, .stages = 8, .symmetry = SYMMETRY_PALINDROMIC});
    run_to(s, 1000, 1);
    return s;
}

/* From creating the archive to closing it. After a failed save, the same connection must do it right. */
static void each_failed_write_loses_nothing(void **state) {
    search *s = finished_search();
    int turn = 1;
    for (failed = true; failed; turn++) {
        fault why;
        remove_archive(path);
        failed = false;
        countdown = turn;
        archive *a = archive_open(path, ARCHIVE_WRITE, &why);
        if (!a || !save(a, s)) {
            countdown = -1;
            a = a ? a : archive_open(path, ARCHIVE_WRITE, &why);
            require(a && save(a, s));
        }
        archive_close(a);
        countdown = -1;
        assert_int_equal(checked_hits(path), s->counts.converged);
    }
    assert_true(turn > 50);
    search_free(s);
}

static void a_merge_lands_whole_or_not_at_all(void **state) {
    search *s = finished_search();
    const char *const sources[] = {source};
    merge_counts counts;
    fault why;
    archive *a = archive_open(source, ARCHIVE_WRITE, &why);
    require(a && save(a, s));
    archive_close(a);
    int turn = 1;
    for (failed = true; failed; turn++) {
        remove_archive(path);
        require((a = archive_open(path, ARCHIVE_WRITE_BRIEFLY, &why)));
        failed = false;
        countdown = turn;
        const bool merged = merge_archives(&counts, a, sources, 1, &why);
        archive_close(a);
        countdown = -1;
        assert_int_equal(checked_hits(path), merged ? s->counts.converged : 0);
    }
    assert_true(turn > 20);
    search_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_failed_write_loses_nothing),
                                       cmocka_unit_test(a_merge_lands_whole_or_not_at_all)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
