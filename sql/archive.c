#include "sql/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "sql/database.h"
#include "sql/reading.h"
#include "sql/writing.h"

/* SQLite would take a lock for each allocation, to count its memory. */
void archive_set_up(void) {
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

static bool open_in_mode(archive *a, const char *path, archive_mode mode, fault *why) {
    if (!path)
        return reading_open_empty(a, why);
    if (mode >= ARCHIVE_WRITE)
        return writing_open(a, mode == ARCHIVE_WRITE, why);
    return reading_open(a, mode == ARCHIVE_READ_EXISTING, why);
}

archive *archive_open(const char *path, archive_mode mode, fault *why) {
    archive *a = must_have(calloc(1, sizeof *a));
    a->path = path ? absolute_path(path) : format_text("in memory");
    if (open_in_mode(a, path, mode, why))
        return a;
    archive_close(a);
    return NULL;
}

void archive_close(archive *a) {
    if (!a)
        return;
    if (a->hold)
        writing_close(a);
    archive_disconnect(a);
    free(a->path);
    free(a);
}

bool archive_fits(const char *path, fault *why) {
    sighting seen;
    return database_sight(&seen, path, why);
}

void archive_begin(archive *a) {
    fault why;
    a->failure.kind = FAULT_NONE;
    if (!(a->hold ? writing_begin(a, &why) : reading_begin(a, &why)))
        a->failure = why;
}

bool archive_end(archive *a, fault *why) {
    for (int i = 0; i < ARCHIVE_STATEMENTS; i++)
        sqlite3_reset(a->cache[i].statement);
    if (reading_is_sound(a, &a->failure) && archive_ok(a) &&
        (a->hold ? writing_commit(a, &a->failure) : database_execute(a, "COMMIT", &a->failure)))
        return true;
    if (a->db)
        sqlite3_exec(a->db, "ROLLBACK", NULL, NULL, NULL);
    *why = a->failure;
    return false;
}

/* What lies beside the old file would be worked into the new one. */
static bool put_in_place(const char *draft, const char *path) {
    remove_file(path, LOG_SUFFIX, NULL);
    remove_file(path, INDEX_SUFFIX, NULL);
    remove_file(path, JOURNAL_SUFFIX, NULL);
    return rename_durably(draft, path);
}

/* The copy is in rollback mode, and is written with no journal or log, so it suits a network file system. */
bool archive_backup(archive *a, const char *path, mode_t permissions, fault *why) {
    archive copy = {.path = (char *)path};
    char *draft = format_text("%s.part-XXXXXX", path);
    const int file = mkostemp(draft, O_CLOEXEC);
    bool done = file >= 0 || FAIL(why, FAULT_SYSTEM, "cannot write %s: %s", path, strerror(errno));
    done = done && database_connect(&copy, draft, SQLITE_OPEN_READWRITE, "", why) &&
           database_execute(&copy, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF", why) &&
           (database_copy(copy.db, a->db) || database_fail(&copy, why)) && reading_is_sound(a, why);
    archive_disconnect(&copy);
    if (done && (pwrite(file, "\1\1", 2, HEADER_MODE_OFFSET) != 2 || fchmod(file, permissions) ||
                 fsync(file) || !put_in_place(draft, path)))
        done = FAIL(why, FAULT_SYSTEM, "cannot write %s: %s", path, strerror(errno));
    if (file >= 0)
        close(file);
    if (file >= 0 && !done)
        unlink(draft);
    free(draft);
    return done;
}
