#include "sql/database.h"

#include <errno.h>
#include <stdlib.h>

#include "lib/base/embedded.h"
#include "sql/application.h"

/* Migration i takes an archive from format i to format i + 1. */
extern const embedded_file embedded_migrations[];

/* What all of them make of an empty database: see main.c. */
extern const unsigned char blank_archive[];
extern const int blank_archive_size;

/* Long enough to wait out a commit or a recovery. */
enum { PATIENCE_MS = 10000 };

enum { VERSION_OFFSET = 60, APPLICATION_OFFSET = 68, CELLS_OFFSET = 103, HEAD_SIZE = 105 };

int archive_format(void) {
    int count = 0;
    while (embedded_migrations[count].name)
        count++;
    return count;
}

bool database_fail(const archive *a, fault *why) {
    const int code = a->db ? sqlite3_errcode(a->db) : SQLITE_NOMEM;
    if (code == SQLITE_NOTADB)
        return FAIL(why, FAULT_SYSTEM, "%s is not a splitopt archive", a->path);
    if (code == SQLITE_BUSY)
        return FAIL(why, FAULT_SYSTEM, "archive %s is locked by another program's open transaction", a->path);
    const int cause = code == SQLITE_CANTOPEN ? sqlite3_system_errno(a->db) : 0;
    return FAIL(why, FAULT_SYSTEM, "archive %s: %s", a->path,
                cause ? strerror(cause) : sqlite3_errmsg(a->db));
}

bool database_execute(const archive *a, const char *sql, fault *why) {
    return sqlite3_exec(a->db, sql, NULL, NULL, NULL) == SQLITE_OK || database_fail(a, why);
}

bool database_connect(archive *a, const char *path, int flags, const char *query, fault *why) {
    sqlite3_str *uri = sqlite3_str_new(NULL);
    if (!path)
        sqlite3_str_appendall(uri, "file::memory:");
    else
        sqlite3_str_appendall(uri, *path == '/' ? "file:" : "file:./");
    for (const char *at = path; at && *at; at++)
        sqlite3_str_appendf(uri, "%%%02x", (unsigned char)*at);
    sqlite3_str_appendf(uri, "?%s", query);
    char *text = must_have(sqlite3_str_finish(uri));
    archive_disconnect(a);
    const int code = sqlite3_open_v2(text, &a->db, flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    sqlite3_free(text);
    if (code != SQLITE_OK)
        return database_fail(a, why);
    sqlite3_busy_timeout(a->db, PATIENCE_MS);
    return true;
}

static int judge_format(const char *path, int64_t id, int64_t version, bool has_schema, fault *why) {
    if (id == ARCHIVE_APPLICATION_ID ? version > 0 && version <= archive_format()
                                     : !id && !version && !has_schema)
        return (int)version;
    if (id == ARCHIVE_APPLICATION_ID)
        fault_set(why, FAULT_SYSTEM,
                  "archive %s has the newer format %lld; this splitopt reads formats up to %d", path,
                  (long long)version, archive_format());
    else
        fault_set(why, FAULT_SYSTEM, "%s is an SQLite database, but not a splitopt archive", path);
    return FORMAT_REFUSED;
}

/* Through SQLite, since closing any other descriptor of the file would drop this process's locks on it. */
static bool read_head(uint8_t head[HEAD_SIZE], const char *path, fault *why) {
    archive probe = {.path = (char *)path};
    sqlite3_file *file = NULL;
    bool read = database_connect(&probe, path, SQLITE_OPEN_READONLY, "", why);
    if (read)
        sqlite3_file_control(probe.db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    const int code = file ? file->pMethods->xRead(file, head, HEAD_SIZE, 0) : SQLITE_OK;
    if (code != SQLITE_OK && code != SQLITE_IOERR_SHORT_READ)
        read = FAIL(why, FAULT_SYSTEM, "archive %s: %s", path, sqlite3_errstr(code));
    archive_disconnect(&probe);
    return read;
}

static int64_t big_endian(const uint8_t *bytes, int count) {
    return count ? big_endian(bytes, count - 1) << 8 | bytes[count - 1] : 0;
}

bool database_sight(sighting *seen, const char *path, fault *why) {
    static const char magic[] = "SQLite format 3";
    uint8_t head[HEAD_SIZE] = {0};
    *seen = (sighting){.log = file_status(path, LOG_SUFFIX),
                       .index = file_status(path, INDEX_SUFFIX),
                       .journal = file_status(path, JOURNAL_SUFFIX)};
    if (stat(path, &seen->file))
        return errno == ENOENT || FAIL(why, FAULT_SYSTEM, "archive %s: %s", path, strerror(errno));
    if (!S_ISREG(seen->file.st_mode))
        return FAIL(why, FAULT_SYSTEM, "%s is not a splitopt archive: it is %s", path,
                    S_ISDIR(seen->file.st_mode) ? "a folder" : "no regular file");
    if (!seen->file.st_size)
        return true;
    if (!read_head(head, path, why))
        return false;
    /* A first transaction that was cut short may not have reached the header. */
    if (memcmp(head, magic, sizeof magic) != 0)
        return (!*head && seen->journal.st_size) ||
               FAIL(why, FAULT_SYSTEM, "%s is not a splitopt archive", path);
    seen->wants_log = head[HEADER_MODE_OFFSET] == 2;
    return judge_format(path, big_endian(head + APPLICATION_OFFSET, 4), big_endian(head + VERSION_OFFSET, 4),
                        big_endian(head + CELLS_OFFSET, 2), why) >= 0;
}

int database_format(const archive *a, fault *why) {
    sqlite3_stmt *row = NULL;
    int format;
    sqlite3_prepare_v2(a->db,
                       "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
                       "FROM pragma_application_id, pragma_user_version",
                       -1, &row, NULL);
    if (row && sqlite3_step(row) == SQLITE_ROW) {
        format = judge_format(a->path, sqlite3_column_int(row, 0), sqlite3_column_int(row, 1),
                              sqlite3_column_int(row, 2), why);
    } else {
        format = sqlite3_errcode(a->db) == SQLITE_NOTADB ? FORMAT_REFUSED : FORMAT_UNREADABLE;
        database_fail(a, why);
    }
    if (row)
        sqlite3_finalize(row);
    return format;
}

/* In one transaction. Where the pages must keep another size it fails, and the migrations do the work. */
static bool copy_blank(const archive *a) {
    archive blank = {.path = a->path};
    fault ignored;
    const bool done =
        database_connect(&blank, NULL, SQLITE_OPEN_READWRITE, "", &ignored) &&
        sqlite3_deserialize(blank.db, "main", (unsigned char *)blank_archive, blank_archive_size,
                            blank_archive_size, SQLITE_DESERIALIZE_READONLY) == SQLITE_OK &&
        database_copy(a->db, blank.db);
    archive_disconnect(&blank);
    return done;
}

bool database_migrate(const archive *a, int format, fault *why) {
    if (format == archive_format() || (format == 0 && copy_blank(a)))
        return true;
    bool done = database_execute(a, "BEGIN IMMEDIATE", why);
    while (done && format < archive_format())
        done = database_execute(a, embedded_migrations[format++].text, why);
    char *finish = format_text("PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                               ARCHIVE_APPLICATION_ID, format);
    done = done && database_execute(a, finish, why);
    free(finish);
    return done;
}

bool database_copy(sqlite3 *to, sqlite3 *from) {
    sqlite3_backup *copy = sqlite3_backup_init(to, "main", from, "main");
    const bool whole = copy && sqlite3_backup_step(copy, -1) == SQLITE_DONE;
    return sqlite3_backup_finish(copy) == SQLITE_OK && whole;
}
