/* Fails the first write to the archive, then the second, and so on; or copies a backup over it just then. */
#include "tests/unit/searching.h"

#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "core/exact/ball.h"
#include "lib/base/text.h"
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

static char folder[] = "/tmp/splitopt-test-XXXXXX", path[64], source[64];

/* While there are bytes here, they are copied over the archive in place of a failure. */
static struct {
    char *bytes;
    size_t size;
} backup;

static void copy_backup_over_archive(void) {
    FILE *file = fopen(path, "wb");
    require(file && fwrite(backup.bytes, 1, backup.size, file) == backup.size && fclose(file) == 0);
}

static bool fails_now(void) {
    countdown -= countdown > 0;
    if (countdown == 0 && backup.bytes) {
        copy_backup_over_archive();
        countdown = -1;
        failed = true;
    }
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

/* With all the files that are named after it. */
static void remove_archive(const char *name) {
    char *pattern = format_text("%s*", name);
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
    free(pattern);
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
    static int jobs;
    json_t *row = json_pack("{s{si}s{}ssssss}", "identity", "job", ++jobs, "request", "version", "",
                            "nlopt_version", "", "kernel", "");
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

/* How many of the archive's pages are not the backup's. */
static int pages_unlike_backup(void) {
    enum { PAGE = 4096 };
    fault why;
    size_t size;
    char *bytes = file_read(path, &size, SIZE_MAX, &why);
    require(bytes && size >= backup.size);
    int unlike = size > backup.size;
    for (size_t at = 0; at < backup.size; at += PAGE)
        unlike += memcmp(bytes + at, backup.bytes + at, PAGE) != 0;
    free(bytes);
    return unlike;
}

/* The backup is the archive as it was one commit earlier, with the same size, header and perhaps date. A copy
 * from within a write to the main file has slipped past the guard's look, and that one page may reach it. */
static void copy_at_each_write_of_a_commit(archive_mode mode) {
    search *s = finished_search();
    int turn = 1, untouched = 0;
    for (failed = true; failed; turn++) {
        fault why;
        remove_archive(path);
        archive *a = archive_open(path, mode, &why);
        require(a && save(a, s) && (backup.bytes = file_read(path, &backup.size, SIZE_MAX, &why)));
        require(save(a, s));
        failed = false;
        countdown = turn;
        const bool saved = save(a, s);
        countdown = -1;
        archive_close(a);
        const int unlike = pages_unlike_backup();
        assert_true(failed ? !saved && unlike <= 1 : saved);
        if (!unlike)
            assert_int_equal(checked_hits(path), s->counts.converged);
        untouched += !unlike;
        free(backup.bytes);
        backup.bytes = NULL;
    }
    assert_true(turn > 10 && 2 * untouched > turn);
    search_free(s);
}

static void a_copy_during_a_commit_is_noticed_and_left_alone(void **state) {
    copy_at_each_write_of_a_commit(ARCHIVE_WRITE);
    copy_at_each_write_of_a_commit(ARCHIVE_WRITE_BRIEFLY);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_failed_write_loses_nothing),
                                       cmocka_unit_test(a_merge_lands_whole_or_not_at_all),
                                       cmocka_unit_test(a_copy_during_a_commit_is_noticed_and_left_alone)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
