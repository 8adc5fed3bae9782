#include "sql/reading.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/support/numbers.h"
#include "lib/base/system.h"
#include "sql/database.h"

/* A reader that cannot write the log's index must try again when it meets a writer halfway. */
enum { ATTEMPTS = 10, RETRY_MS = 10 };

/* Up to this size, a file that is read without locks is taken into memory, where no writer can upset it. */
enum { SNAPSHOT_BYTES = 128 << 20 };

static bool move_to_memory(archive *a, int format, fault *why) {
    sqlite3 *file = a->db;
    a->db = NULL;
    const bool done = database_connect(a, NULL, SQLITE_OPEN_READWRITE, "", why) &&
                      (!format || database_copy(a->db, file) || database_fail(a, why)) &&
                      database_migrate(a, format, why);
    sqlite3_close(file);
    return done;
}

bool reading_open_empty(archive *a, fault *why) {
    return move_to_memory(a, 0, why);
}

bool reading_is_sound(const archive *a, fault *why) {
    const struct stat now = file_exists(a->unlocked) ? file_status(a->path, "") : a->unlocked;
    return !same_file(now, a->unlocked) || file_unchanged(now, a->unlocked) ||
           FAIL(why, FAULT_SYSTEM, "archive %s changed while it was read; try again", a->path);
}

/* The rest return the file's format, as database_format does. */
static int open_in_place(archive *a, int flags, const char *query, fault *why) {
    const int format =
        database_connect(a, a->path, flags, query, why) ? database_format(a, why) : FORMAT_UNREADABLE;
    return format < 0 || format == archive_format() || move_to_memory(a, format, why) ? format
                                                                                      : FORMAT_UNREADABLE;
}

/* SQLite would make a log for a file that wants one. With no commit beside it, the file alone is whole. */
static int open_without_locks(archive *a, const sighting *seen, fault *why) {
    a->unlocked = seen->file;
    const int format = open_in_place(a, SQLITE_OPEN_READONLY, "immutable=1", why);
    const bool stays = format != archive_format() || seen->file.st_size > SNAPSHOT_BYTES;
    return (stays || move_to_memory(a, format, why)) && reading_is_sound(a, why) ? format : FORMAT_UNREADABLE;
}

static bool copy_part(const char *from, const char *to, const char *suffix) {
    char *source = format_text("%s%s", from, suffix), *target = format_text("%s%s", to, suffix);
    const bool copied = copy_file(source, target) || errno == ENOENT;
    free(source);
    free(target);
    return copied;
}

/* Where a journal or a log cannot be worked in in place, a copy is recovered and taken into memory. */
static int open_copy(archive *a, const sighting *seen, fault *why) {
    static const char *const suffixes[] = {"", JOURNAL_SUFFIX, LOG_SUFFIX, INDEX_SUFFIX};
    char *folder = format_text("%s/splitopt-XXXXXX", temporary_folder());
    const bool made = mkdtemp(folder) != NULL;
    char *path = format_text("%s/archive", folder);
    int format = FORMAT_UNREADABLE;
    if (!made || !copy_part(a->path, path, "") || !copy_part(a->path, path, JOURNAL_SUFFIX) ||
        !(has_foreign_log(seen) || copy_part(a->path, path, LOG_SUFFIX)))
        fault_set(why, FAULT_SYSTEM, "archive %s needs recovery, and cannot be copied to %s for that: %s",
                  a->path, temporary_folder(), strerror(errno));
    else if (database_connect(a, path, SQLITE_OPEN_READWRITE, "", why))
        format = database_format(a, why);
    a->unlocked = seen->file;
    if (format >= 0 && !(move_to_memory(a, format, why) && reading_is_sound(a, why)))
        format = FORMAT_UNREADABLE;
    for (int i = 0; made && i < COUNT_OF(suffixes); i++)
        remove_file(path, suffixes[i], NULL);
    if (made)
        rmdir(folder);
    free(path);
    free(folder);
    return format;
}

static int open_as_seen(archive *a, const sighting *seen, bool last_attempt, fault *why) {
    const bool in_use = file_exists(seen->log) && file_exists(seen->index),
               has_commits = seen->log.st_size || seen->journal.st_size;
    if (!seen->file.st_size)
        return reading_open_empty(a, why) ? 0 : FORMAT_REFUSED;
    if (has_foreign_log(seen) || (last_attempt && has_commits))
        return open_copy(a, seen, why);
    if (seen->wants_log && !has_commits && (!in_use || last_attempt))
        return open_without_locks(a, seen, why);
    if (seen->wants_log && !in_use && seen->log.st_size)
        return open_copy(a, seen, why);
    int format = open_in_place(a, SQLITE_OPEN_READONLY, "readonly_shm=1", why);
    if (format != FORMAT_UNREADABLE || sqlite3_extended_errcode(a->db) != SQLITE_READONLY_ROLLBACK)
        return format;
    format = open_in_place(a, SQLITE_OPEN_READWRITE, "readonly_shm=1", why);
    if (format == FORMAT_UNREADABLE)
        format = open_copy(a, seen, why);
    return format;
}

bool reading_open(archive *a, bool must_exist, fault *why) {
    int format = FORMAT_UNREADABLE;
    for (int attempt = 1; format == FORMAT_UNREADABLE && attempt <= ATTEMPTS; attempt++) {
        sighting seen;
        if (attempt > 1 && a->db && sqlite3_errcode(a->db) == SQLITE_BUSY)
            return false;
        if (attempt > 1)
            sqlite3_sleep(RETRY_MS);
        a->unlocked = (struct stat){0};
        format = database_sight(&seen, a->path, why) ? open_as_seen(a, &seen, attempt == ATTEMPTS, why)
                                                     : FORMAT_REFUSED;
        a->file = seen.file;
    }
    if (format >= 0 && !*sqlite3_db_filename(a->db, "main"))
        a->unlocked = (struct stat){0};
    return format > 0 ||
           (format == 0 && (!must_exist || FAIL(why, FAULT_SYSTEM, "there is no archive at %s", a->path)));
}

bool reading_begin(const archive *a, fault *why) {
    fault failure;
    for (int attempt = 1; !database_execute(a, "BEGIN; PRAGMA schema_version", &failure); attempt++) {
        const bool waited = sqlite3_errcode(a->db) == SQLITE_BUSY;
        sqlite3_exec(a->db, "ROLLBACK", NULL, NULL, NULL);
        if (waited || attempt == ATTEMPTS)
            return FAIL(why, failure.kind, "%s", failure.message);
        sqlite3_sleep(RETRY_MS);
    }
    return true;
}
