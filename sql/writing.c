#include "sql/writing.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "lib/base/system.h"
#include "sql/database.h"
#include "sql/hold.h"

const char *const file_fate_texts[] = {"is in place", "was moved", "was deleted", "was replaced",
                                       "was overwritten"};

/* SQLite locks the 512 bytes from SQLITE_LOCKS on, in a page that holds no data. Ours is the next one. */
enum { SQLITE_LOCKS = 0x40000000, WRITER_LOCK = SQLITE_LOCKS + 512 };

enum {
    LOCK_PATIENCE_MS = 2000,  /* for a daemon to notice that its file was moved, and to let go of it */
    WRITER_PATIENCE_MS = 500, /* a daemon soon gives up on a locked archive, to say so and try again */
    SETTLING_PATIENCE_MS = 20,
    CLOSING_PATIENCE_MS = 300,
    RETRY_MS = 10,
};

/* Up to 256 MiB of a transaction stay in memory, so a writer that is killed has seldom touched the file.
 * Only `settle` checkpoints, so that the writer can tell its own checkpoints from those of others. */
#define SETTINGS                                                                                             \
    "PRAGMA synchronous = EXTRA; PRAGMA foreign_keys = ON; PRAGMA cache_size = -16384;"                      \
    "PRAGMA cache_spill = -262144; PRAGMA wal_autocheckpoint = 0"

static bool is_locked(int descriptor, off_t start, off_t length) {
    struct flock range = {.l_type = F_WRLCK, .l_start = start, .l_len = length};
    return fcntl(descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

static bool is_read(int descriptor) {
    return is_locked(descriptor, SQLITE_LOCKS, WRITER_LOCK - SQLITE_LOCKS);
}

file_use file_use_of(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return FILE_UNUSED;
    file_use use = FILE_UNUSED;
    if (is_locked(descriptor, WRITER_LOCK, 1))
        use = FILE_WRITTEN;
    else if (is_read(descriptor))
        use = FILE_READ;
    close(descriptor);
    return use;
}

static bool lock_file(int *descriptor, const char *path, fault *why) {
    const struct flock range = {.l_type = F_WRLCK, .l_start = WRITER_LOCK, .l_len = 1};
    *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (*descriptor < 0)
        return FAIL(why, FAULT_SYSTEM, "cannot write archive %s: %s", path, strerror(errno));
    for (int waited = 0; fcntl(*descriptor, F_OFD_SETLK, &range); waited += RETRY_MS) {
        if (errno != EAGAIN && errno != EACCES)
            return FAIL(why, FAULT_SYSTEM, "cannot lock archive %s: %s", path, strerror(errno));
        if (waited >= LOCK_PATIENCE_MS)
            return FAIL(why, FAULT_SYSTEM, "archive %s is being written under another name", path);
        sqlite3_sleep(RETRY_MS);
    }
    return true;
}

/* It belongs to a file that has since been moved or replaced, which may need it. SQLite would delete it. */
static void set_aside(const char *path, const char *suffix) {
    char *from = format_text("%s%s", path, suffix), *to = format_text("%s.orphan-%ld", from, time(NULL));
    rename_durably(from, to);
    free(from);
    free(to);
}

/* Gives a file beside the archive the archive's permissions, and with `create` makes it if it is missing. */
static bool make_writable(const archive *a, const char *suffix, bool create) {
    char *path = format_text("%s%s", a->path, suffix);
    const bool made = create && mknod(path, S_IFREG | 0600, 0) == 0;
    if (made || access(path, W_OK))
        chmod(path, a->file.st_mode & 0666);
    const bool writable = access(path, W_OK) == 0 || errno == ENOENT;
    free(path);
    return writable;
}

/* Clears away what other programs and earlier writers left. A file that wants a log but has no commit in one
 * goes back to rollback mode by its header, where SQLite would first make the log. */
static void tidy(archive *a, sighting *seen) {
    const int descriptor = a->hold->descriptor;
    if (!seen->file.st_size && seen->journal.st_size)
        set_aside(a->path, JOURNAL_SUFFIX);
    if (has_foreign_log(seen))
        set_aside(a->path, LOG_SUFFIX);
    if (!seen->wants_log || (!seen->log.st_size && !seen->journal.st_size && !is_read(descriptor) &&
                             pwrite(descriptor, "\1\1", 2, HEADER_MODE_OFFSET) == 2)) {
        remove_file(a->path, LOG_SUFFIX, NULL);
        remove_file(a->path, INDEX_SUFFIX, NULL);
    }
    make_writable(a, LOG_SUFFIX, false);
    make_writable(a, INDEX_SUFFIX, false);
}

/* The log and its index are made first, so that no reader makes them. If those of another user are in the
 * way, the writer does without. */
static bool choose_mode(archive *a, fault *why) {
    struct hold *h = a->hold;
    char mode[DIGEST_SIZE];
    if (!h->wants_log)
        sqlite3_exec(a->db, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL);
    else if (make_writable(a, LOG_SUFFIX, true) && make_writable(a, INDEX_SUFFIX, true) &&
             !database_execute(a, "PRAGMA journal_mode = WAL; PRAGMA schema_version", why))
        return false;
    h->has_log = !strcmp(hold_ask(mode, a->db, "PRAGMA journal_mode"), "wal");
    h->log = file_status(a->path, LOG_SUFFIX);
    h->index = file_status(a->path, INDEX_SUFFIX);
    return true;
}

/* A reader that began before the last commit holds this up until it ends. The log's new position is this
 * writer's own work, unless another program has checkpointed the frames just before. */
static void settle(archive *a) {
    struct hold *h = a->hold;
    if (!h->has_log)
        return;
    const uint64_t writes = h->guard.writes;
    const bool had_frames = h->position.frames > h->position.backfilled;
    h->guard.refusal = GUARD_INTACT;
    sqlite3_busy_timeout(a->db, SETTLING_PATIENCE_MS);
    h->settled = sqlite3_wal_checkpoint_v2(a->db, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL) == SQLITE_OK;
    sqlite3_busy_timeout(a->db, WRITER_PATIENCE_MS);
    if (!h->guard.refusal && (h->guard.writes > writes || !had_frames))
        h->position = guard_log_position(&h->guard);
    if (h->settled)
        hold_digest(h->digest, a->db);
}

/* With the lock held. The schema goes in before the log is switched on, so that the main file always says
 * what it is. */
static bool connect_writer(archive *a, fault *why) {
    struct hold *h = a->hold;
    sighting seen;
    *h = (struct hold){.descriptor = h->descriptor, .wants_log = h->wants_log, .settled = true};
    if (!database_sight(&seen, a->path, why))
        return false;
    a->file = seen.file;
    tidy(a, &seen);
    if (!database_connect(a, a->path, SQLITE_OPEN_READWRITE, "", why))
        return false;
    const int format = database_format(a, why);
    if (format < 0 || !database_execute(a, SETTINGS, why) || !database_migrate(a, format, why) ||
        !choose_mode(a, why)) {
        archive_disconnect(a);
        return false;
    }
    /* Without a log, other programs write the main file between this writer's transactions. */
    guard_attach(&h->guard, a->db, h->descriptor, h->has_log ? GUARD_TOUCHED : GUARD_OFF);
    settle(a);
    return true;
}

bool writing_open(archive *a, bool with_log, fault *why) {
    sighting seen;
    a->hold = must_have(malloc(sizeof *a->hold));
    *a->hold = (struct hold){.descriptor = -1, .wants_log = with_log};
    return database_sight(&seen, a->path, why) && lock_file(&a->hold->descriptor, a->path, why) &&
           connect_writer(a, why);
}

/* Closes the connection without touching the main file, and removes the log, which is empty or of no use. A
 * journal of the overwritten archive would be played into the file that has taken its place. */
static void abandon_connection(archive *a) {
    if (a->db && a->hold->has_log) {
        sqlite3_db_config(a->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
        remove_file(a->path, LOG_SUFFIX, &a->hold->log);
        remove_file(a->path, INDEX_SUFFIX, &a->hold->index);
    }
    if (a->db && a->hold->fate == FILE_OVERWRITTEN && a->hold->guard.refusal)
        remove_file(a->path, JOURNAL_SUFFIX, NULL);
    archive_disconnect(a);
}

file_fate writing_inspect(archive *a) {
    struct hold *h = a->hold;
    fault ignored;
    if (a->db && hold_update_fate(a) != FILE_OVERWRITTEN && !h->settled)
        settle(a);
    if (a->db && !h->fate && h->has_log && h->settled &&
        !(same_file(h->log, file_status(a->path, LOG_SUFFIX)) &&
          same_file(h->index, file_status(a->path, INDEX_SUFFIX)))) {
        abandon_connection(a);
        connect_writer(a, &ignored);
    }
    return h->fate;
}

static bool fail_for_fate(const archive *a, fault *why) {
    return FAIL(why, FAULT_SYSTEM, "archive %s %s", a->path, file_fate_texts[a->hold->fate]);
}

bool writing_begin(archive *a, fault *why) {
    struct hold *h = a->hold;
    if (writing_inspect(a))
        return fail_for_fate(a, why);
    if (!a->db && !same_file(a->file, file_status(a->path, "")))
        return FAIL(why, FAULT_SYSTEM, "archive %s is gone", a->path);
    if (!(a->db || connect_writer(a, why)) || !database_execute(a, "BEGIN IMMEDIATE", why))
        return false;
    if (!h->has_log) {
        guard_accept(&h->guard);
        h->guard.threshold = GUARD_ALTERED;
    }
    return true;
}

/* A commit that fits into the log but not into the main file would leave that half written. */
static bool reserve_room(archive *a, fault *why) {
    char answer[DIGEST_SIZE];
    const off_t size = strtoll(
        hold_ask(answer, a->db, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"),
        NULL, 10);
    const off_t present = a->hold->guard.status.st_size;
    if (size <= present)
        return true;
    const bool full = fallocate(a->hold->descriptor, FALLOC_FL_KEEP_SIZE, present, size - present) &&
                      (errno == ENOSPC || errno == EDQUOT);
    guard_accept_date(&a->hold->guard);
    return !full || FAIL(why, FAULT_SYSTEM, "archive %s: the disk is full", a->path);
}

/* A commit that is only in the log is lost with the file. It then counts as failed, so that the caller still
 * has what it wrote, and can rescue it. */
static bool commit_to_log(archive *a, fault *why) {
    struct hold *h = a->hold;
    if (!reserve_room(a, why) || !database_execute(a, "COMMIT", why))
        return false;
    h->settled = false;
    const log_position now = guard_log_position(&h->guard);
    if (now.salt != h->position.salt)
        h->position = (log_position){.salt = now.salt};
    h->position.frames = now.frames;
    if (hold_update_fate(a) != FILE_OVERWRITTEN)
        settle(a);
    return hold_update_fate(a) != FILE_OVERWRITTEN || fail_for_fate(a, why);
}

bool writing_commit(archive *a, fault *why) {
    guard *g = &a->hold->guard;
    const guard_finding finding = guard_look(g);
    if (finding >= g->threshold) {
        g->refusal = finding;
        return FAIL(why, FAULT_SYSTEM, "archive %s was changed by another program", a->path);
    }
    if (a->hold->has_log)
        return commit_to_log(a, why);
    return database_execute(a, "COMMIT", why) || (hold_update_fate(a) && fail_for_fate(a, why));
}

/* The name does not begin like the archive's, so that "rm ARCHIVE*" spares it. */
static char *make_rescue_file(archive *a, const char *folder, fault *why) {
    char stamp[32];
    const time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &(struct tm){0}));
    char *name = format_text("%s/rescued-%s-%d.db", folder, stamp, (int)getpid()),
         *path = absolute_path(name);
    archive *content = a->hold->fate == FILE_OVERWRITTEN ? archive_open(NULL, ARCHIVE_READ, why) : a;
    const bool made = content &&
                      (!file_exists(file_status(path, "")) || FAIL(why, FAULT_SYSTEM, "%s exists", path)) &&
                      archive_backup(content, path, a->file.st_mode & 0666, why);
    if (content != a)
        archive_close(content);
    free(name);
    if (made)
        return path;
    free(path);
    return NULL;
}

static char *rescue(archive *a, fault *why) {
    char *beside = format_text("%.*s", (int)(strrchr(a->path, '/') - a->path), a->path),
         *own = user_file("XDG_DATA_HOME", ".local/share", ""), *path = make_rescue_file(a, beside, why);
    if (!path && own) {
        make_folders(own);
        path = make_rescue_file(a, own, why);
    }
    if (!path)
        path = make_rescue_file(a, temporary_folder(), why);
    free(beside);
    free(own);
    return path;
}

bool writing_relocate(archive *a, fault *why) {
    struct hold *h = a->hold;
    char *path = writing_inspect(a) == FILE_MOVED && h->settled ? hold_present_path(a) : NULL;
    int descriptor = h->descriptor;
    const bool needs_rescue = !path;
    if (needs_rescue)
        path = rescue(a, why);
    if (needs_rescue && !(path && lock_file(&descriptor, path, why))) {
        if (path && descriptor >= 0)
            close(descriptor);
        free(path);
        return false;
    }
    abandon_connection(a);
    if (descriptor != h->descriptor)
        close(h->descriptor);
    free(a->path);
    a->path = path;
    h->descriptor = descriptor;
    /* If this fails, the next transaction tries again. */
    fault ignored;
    connect_writer(a, &ignored);
    return true;
}

/* Only the last connection can switch the log off. It removes the log, and then rewrites the header. */
static void leave_at_rest(archive *a) {
    struct hold *h = a->hold;
    fault ignored;
    h->guard.threshold = GUARD_ALTERED;
    h->guard.refusal = GUARD_INTACT;
    sqlite3_busy_timeout(a->db, SETTLING_PATIENCE_MS);
    for (int waited = 0; !database_execute(a, "PRAGMA journal_mode = DELETE", &ignored) &&
                         sqlite3_errcode(a->db) == SQLITE_BUSY && waited < CLOSING_PATIENCE_MS;
         waited += RETRY_MS)
        sqlite3_sleep(RETRY_MS);
    if (h->guard.refusal &&
        (!file_exists(file_status(a->path, LOG_SUFFIX)) || hold_is_overwritten_beside_log(a)))
        h->fate = FILE_OVERWRITTEN;
}

void writing_close(archive *a) {
    struct hold *h = a->hold;
    fault ignored;
    const file_fate fate = writing_inspect(a);
    if (h->has_log && (fate == FILE_MOVED || (fate && fate != FILE_OVERWRITTEN && !h->settled)))
        writing_relocate(a, &ignored);
    if (a->db && !h->fate && h->has_log)
        leave_at_rest(a);
    if (h->fate && (h->settled || h->fate == FILE_OVERWRITTEN))
        abandon_connection(a);
    archive_disconnect(a);
    /* A writer that failed to start has left these. */
    if (h->wants_log && !h->has_log && same_file(a->file, file_status(a->path, "")) &&
        !is_read(h->descriptor) && !file_status(a->path, LOG_SUFFIX).st_size) {
        remove_file(a->path, LOG_SUFFIX, NULL);
        remove_file(a->path, INDEX_SUFFIX, NULL);
    }
    if (h->descriptor >= 0)
        close(h->descriptor);
    free(h);
}
