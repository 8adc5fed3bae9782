/* What readers and writers of an archive's file share: its header, the files beside it, and its format.
 *
 * At rest an archive is one file, in SQLite's rollback mode. A daemon switches it to a write-ahead *log*,
 * with its *index*, so that readers never hold up the writer. Other writers use a *journal*. */
#pragma once

#include "lib/base/files.h"
#include "sql/archive.h"

#define LOG_SUFFIX "-wal"
#define INDEX_SUFFIX "-shm"
#define JOURNAL_SUFFIX "-journal"

/* The header has two bytes here, which are 1 in rollback mode and 2 with a log. This and the other offsets
 * are those of SQLite's "Database File Format". */
enum { HEADER_MODE_OFFSET = 18 };

typedef struct {
    struct stat file, log, index, journal;
    bool wants_log; /* the header says so */
} sighting;

/* Takes no lock and changes nothing. Refuses a file that is no archive or has a newer format; a missing or
 * empty one passes. */
bool database_sight(sighting *seen, const char *path, fault *why);

/* A log that was left by another file of this name, and would ruin this one. */
static inline bool has_foreign_log(const sighting *seen) {
    return seen->log.st_size > 0 && !seen->wants_log;
}

/* Replaces a->db by a connection to the file, or to memory if `path` is NULL. `query` holds SQLite's URI
 * parameters. */
bool database_connect(archive *a, const char *path, int flags, const char *query, fault *why);

/* Describes the connection's last error, and is false. */
bool database_fail(const archive *a, fault *why);
bool database_execute(const archive *a, const char *sql, fault *why);

enum { FORMAT_UNREADABLE = -1, FORMAT_REFUSED = -2 };

/* 0 for a blank database. */
int database_format(const archive *a, fault *why);

/* To the present format, in one transaction. */
bool database_migrate(const archive *a, int format, fault *why);

bool database_copy(sqlite3 *to, sqlite3 *from);
