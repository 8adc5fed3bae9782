/* Keeps a connection from writing into a file that another program has written over.
 *
 * "cp backup.db archive.db" heeds no lock, and may land at any moment. So the guard looks at the file before
 * each of SQLite's writes, and fails the write if the file is not as the last one left it. A date alone would
 * not do, since it is coarse and the next write hides it. The guard also keeps the size, and *witnesses*:
 * pages that have only just changed, which no earlier copy of the archive has.
 *
 * What remains is the moment between a look and its write. One page can then go into the copy, and the next
 * look notices the copy. A lease would close that gap, but Linux grants none while the file is open twice. */
#pragma once

#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

typedef enum {
    GUARD_INTACT,
    GUARD_TOUCHED, /* only the date shows a change */
    GUARD_ALTERED,
    GUARD_OFF, /* as a threshold: nothing is refused */
} guard_finding;

/* Two, so that one remains while the other's page is written. A larger page is known by its beginning. */
enum { GUARD_WITNESSES = 2, WITNESS_BYTES = 4096 };

typedef struct {
    off_t offset;
    char bytes[WITNESS_BYTES]; /* zeros past the end of the file */
} witness;

/* Where the write-ahead log stands. Any checkpoint that writes to the main file moves it. */
typedef struct {
    uint64_t salt; /* changes when the log begins anew */
    uint32_t frames;
    uint32_t backfilled; /* how many of them are in the main file */
} log_position;

typedef struct {
    sqlite3_io_methods methods; /* the file's, with guarded writes; first, so that they lead to the guard */
    const sqlite3_io_methods *unguarded;
    sqlite3_file *file;
    int descriptor;
    guard_finding threshold; /* writes fail from this finding on */
    guard_finding refusal;   /* that a write last failed for; the owner resets it */
    uint64_t writes;         /* that have been let through */
    struct stat status;      /* the size and the date that the file should have */
    witness witnesses[GUARD_WITNESSES];
} guard;

/* The guard must outlast the connection. `descriptor` is another one of the connection's main file. */
void guard_attach(guard *g, sqlite3 *db, int descriptor, guard_finding threshold);

guard_finding guard_look(const guard *g);

/* After a change that the owner has found harmless: takes the file as it is now, or only its date. */
void guard_accept(guard *g);
void guard_accept_date(guard *g);

/* These are for a connection that has a log, and is between transactions. */
log_position guard_log_position(const guard *g);
bool guard_sees_checkpoint_under_way(const guard *g);
