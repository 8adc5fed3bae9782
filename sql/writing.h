/* A writer's hold on an archive's file.
 *
 * It locks the file itself, so that there is one writer by whatever name the file is reached. After each
 * commit it *settles* the archive: it empties the log into the main file, which can then be copied or moved
 * alone. And it notices when its path no longer leads to what it wrote; guard.h has how it does so in the
 * middle of a commit. */
#pragma once

#include "sql/archive.h"

typedef enum {
    FILE_IN_PLACE,
    FILE_MOVED,
    FILE_DELETED,
    FILE_REPLACED,    /* by another file; the writer can still read its own */
    FILE_OVERWRITTEN, /* in place, so that what it held is gone */
} file_fate;

/* Such as "was moved". */
extern const char *const file_fate_texts[];

/* For archive.c. writing_close is safe even after writing_open has failed. */
bool writing_open(archive *a, bool with_log, fault *why);
bool writing_begin(archive *a, fault *why);
bool writing_commit(archive *a, fault *why);
void writing_close(archive *a);

/* Between transactions. Settles what a reader kept from being settled, and replaces a log that was removed.
 * Once the file is not in place, that answer stays, and no transaction begins. */
file_fate writing_inspect(archive *a);

/* Makes the writer go on in the moved file, or else in a new one with all that it can still read; a->path
 * names it. The new file lies beside the old path if it can, else in the user's data or temporary folder. */
bool writing_relocate(archive *a, fault *why);

typedef enum { FILE_UNUSED, FILE_READ, FILE_WRITTEN } file_use;

/* What other processes do with the file. This process must have no connection to it. */
file_use file_use_of(const char *path);
