#include "sql/guard.h"

#include <string.h>
#include <unistd.h>

#include "lib/base/files.h"

/* The layout of the log's index, from SQLite's "WAL-mode File Format". */
enum {
    INDEX_REGION_BYTES = 32768,
    FRAMES_OFFSET = 16,
    SALT_OFFSET = 32,
    BACKFILL_OFFSET = 96,
    CHECKPOINT_LOCK = 1
};

static witness read_witness(const guard *g, off_t offset) {
    witness w = {.offset = offset};
    (void)!pread(g->descriptor, w.bytes, sizeof w.bytes, offset);
    return w;
}

static bool witness_holds(const guard *g, const witness *w) {
    const witness now = read_witness(g, w->offset);
    return !memcmp(now.bytes, w->bytes, sizeof w->bytes);
}

/* The date comes last, so that the least time passes between it and a write. */
guard_finding guard_look(const guard *g) {
    struct stat now;
    for (int k = 0; k < GUARD_WITNESSES; k++)
        if (!witness_holds(g, &g->witnesses[k]))
            return GUARD_ALTERED;
    if (fstat(g->descriptor, &now) || now.st_size != g->status.st_size)
        return GUARD_ALTERED;
    return file_unchanged(now, g->status) ? GUARD_INTACT : GUARD_TOUCHED;
}

void guard_accept_date(guard *g) {
    const off_t size = g->status.st_size;
    fstat(g->descriptor, &g->status);
    g->status.st_size = size;
}

void guard_accept(guard *g) {
    fstat(g->descriptor, &g->status);
    for (int k = 0; k < GUARD_WITNESSES; k++)
        g->witnesses[k] = read_witness(g, g->witnesses[k].offset);
}

static bool allows_write(guard *g) {
    const guard_finding finding = guard_look(g);
    if (finding >= g->threshold)
        g->refusal = finding;
    return finding < g->threshold;
}

/* Makes the page the first witness. */
static void add_witness(guard *g, const witness *page) {
    if (g->witnesses[0].offset != page->offset)
        g->witnesses[1] = g->witnesses[0];
    g->witnesses[0] = *page;
    if (g->witnesses[1].offset == page->offset)
        g->witnesses[1] = *page;
}

/* While the file layer below runs, the file has that layer's methods again. */
static int write_guarded(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset) {
    guard *g = (guard *)file->pMethods;
    const witness before = read_witness(g, offset);
    witness after = before;
    memcpy(after.bytes, bytes, size < WITNESS_BYTES ? (size_t)size : WITNESS_BYTES);
    if (!allows_write(g))
        return SQLITE_IOERR_WRITE;
    g->writes++;
    file->pMethods = g->unguarded;
    const int code = g->unguarded->xWrite(file, bytes, size, offset);
    file->pMethods = &g->methods;
    /* A write that failed may have left a part. Small pages overlap the witnesses of their neighbours. */
    if (code != SQLITE_OK || size < WITNESS_BYTES) {
        guard_accept(g);
        return code;
    }
    if (offset + size > g->status.st_size)
        g->status.st_size = offset + size;
    if (memcmp(before.bytes, after.bytes, sizeof after.bytes) != 0)
        add_witness(g, &after);
    guard_accept_date(g);
    return code;
}

static int truncate_guarded(sqlite3_file *file, sqlite3_int64 size) {
    guard *g = (guard *)file->pMethods;
    if (!allows_write(g))
        return SQLITE_IOERR_TRUNCATE;
    /* Each checkpoint ends with this call, and nearly always there is nothing to cut. */
    if (size == g->status.st_size)
        return SQLITE_OK;
    file->pMethods = g->unguarded;
    const int code = g->unguarded->xTruncate(file, size);
    file->pMethods = &g->methods;
    guard_accept(g);
    return code;
}

/* The look after a transaction's last write comes here, while SQLite still holds its locks. */
static int sync_guarded(sqlite3_file *file, int flags) {
    guard *g = (guard *)file->pMethods;
    file->pMethods = g->unguarded;
    const int code = g->unguarded->xSync(file, flags);
    file->pMethods = &g->methods;
    return allows_write(g) ? code : SQLITE_IOERR_FSYNC;
}

void guard_attach(guard *g, sqlite3 *db, int descriptor, guard_finding threshold) {
    *g = (guard){.descriptor = descriptor, .threshold = threshold};
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, &g->file);
    g->unguarded = g->file->pMethods;
    g->methods = *g->unguarded;
    g->methods.xWrite = write_guarded;
    g->methods.xTruncate = truncate_guarded;
    g->methods.xSync = sync_guarded;
    g->file->pMethods = &g->methods;
    guard_accept(g);
}

log_position guard_log_position(const guard *g) {
    volatile void *region = NULL;
    log_position position = {0};
    if (g->methods.xShmMap(g->file, 0, INDEX_REGION_BYTES, false, &region) == SQLITE_OK && region) {
        const volatile char *index = region;
        position.salt = *(const volatile uint64_t *)(index + SALT_OFFSET);
        position.frames = *(const volatile uint32_t *)(index + FRAMES_OFFSET);
        position.backfilled = *(const volatile uint32_t *)(index + BACKFILL_OFFSET);
    }
    return position;
}

bool guard_sees_checkpoint_under_way(const guard *g) {
    const int code = g->methods.xShmLock(g->file, CHECKPOINT_LOCK, 1, SQLITE_SHM_LOCK | SQLITE_SHM_EXCLUSIVE);
    if (code == SQLITE_OK)
        g->methods.xShmLock(g->file, CHECKPOINT_LOCK, 1, SQLITE_SHM_UNLOCK | SQLITE_SHM_EXCLUSIVE);
    return code == SQLITE_BUSY;
}
