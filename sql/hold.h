/* What a writer remembers of its file, and how it tells from that what has become of the file. For writing.c.
 */
#pragma once

#include "sql/guard.h"
#include "sql/writing.h"

enum { DIGEST_SIZE = 128 };

struct hold {
    int descriptor; /* closing it drops all of this process's locks on the file, so it is closed last */
    bool wants_log, has_log, settled;
    file_fate fate;
    struct stat log, index;
    /* How this writer left the archive. The last two are kept only with a log. */
    guard guard;
    log_position position;
    char digest[DIGEST_SIZE];
};

/* The first column of the first row, or nothing. */
char *hold_ask(char answer[DIGEST_SIZE], sqlite3 *db, const char *sql);

/* Tells an archive from its own earlier states, and from others. */
char *hold_digest(char text[DIGEST_SIZE], sqlite3 *db);

/* The file's name now, which the caller frees; or NULL if it has none. */
char *hold_present_path(const archive *a);

/* Both are for use between transactions. Once the file is not in place, its fate stays. */
file_fate hold_update_fate(archive *a);
bool hold_is_overwritten_beside_log(archive *a);
