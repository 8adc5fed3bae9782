/* A connection to an archive.
 *
 * All work stands between archive_begin and archive_end. The first failure sticks: later statements do
 * nothing and return no row, and archive_end rolls back and reports it. So a transaction lands whole or not
 * at all, without a check at each statement. One thread at a time uses a connection. */
#pragma once

#include <sqlite3.h>
#include <sys/stat.h>

#include "core/support/fault.h"
#include "lib/base/json.h"

enum { ARCHIVE_STATEMENTS = 128 };

typedef enum {
    ARCHIVE_READ,          /* a missing or empty file reads as an empty archive, and is not created */
    ARCHIVE_READ_EXISTING, /* a missing or empty file is an error */
    ARCHIVE_WRITE,         /* locks, creates and migrates; see writing.h */
    ARCHIVE_WRITE_BRIEFLY, /* the same without a write-ahead log, which network file systems lack */
} archive_mode;

typedef struct {
    sqlite3 *db;
    char *path;
    struct stat file;     /* as it was opened */
    struct stat unlocked; /* the same for a reader that can take no lock; else zero */
    struct hold *hold;    /* a writer's */
    fault failure;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } cache[ARCHIVE_STATEMENTS];
} archive;

/* For a program to call first. */
void archive_set_up(void);

int archive_format(void);

/* Refuses, and leaves untouched, a file that is no archive or has a newer format. A NULL path gives an empty
 * archive in memory. */
archive *archive_open(const char *path, archive_mode mode, fault *why);
void archive_close(archive *a);

/* Whether archive_open would not refuse the file, by its header alone. This waits for no lock. */
bool archive_fits(const char *path, fault *why);

/* Closes a->db and its statements, and leaves the rest. */
void archive_disconnect(archive *a);

void archive_begin(archive *a);

/* Commits, or rolls back and says why. */
bool archive_end(archive *a, fault *why);

static inline bool archive_ok(const archive *a) {
    return a->failure.kind == FAULT_NONE;
}

void archive_fail(archive *a, fault_kind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Prepares `sql`, which must be a string constant, and binds one argument for each letter of `types`:
 * i int, l int64_t, d double, t text or NULL, b a pointer and a size_t. Type j is a json_t object whose
 * fields bind the :named parameters; objects and arrays bind as JSON text. */
sqlite3_stmt *archive_query(archive *a, const char *sql, const char *types, ...);

/* Whether there is another row. */
bool archive_step(archive *a, sqlite3_stmt *statement);

/* The first column of the first row, or 0. */
int64_t archive_integer(archive *a, sqlite3_stmt *statement);

/* The current row. A column named "x:flag" gives a boolean x, and "x:json" is parsed. */
json_t *archive_row(sqlite3_stmt *statement);

/* The first row or NULL; all rows. */
json_t *archive_first(archive *a, sqlite3_stmt *statement);
json_t *archive_rows(archive *a, sqlite3_stmt *statement);

/* Of the row that was inserted last. */
static inline int64_t archive_last_id(const archive *a) {
    return archive_ok(a) ? sqlite3_last_insert_rowid(a->db) : 0;
}

#define ARCHIVE_RUN(a, ...) ((void)archive_integer(a, archive_query(a, __VA_ARGS__)))

/* Writes a consistent copy to a new file, even while jobs run; then renames it to `path`. No writer may
 * have a file there open. */
bool archive_backup(archive *a, const char *path, mode_t permissions, fault *why);
