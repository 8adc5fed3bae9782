#include "sql/hold.h"

#include <stdlib.h>

#include "sql/database.h"

char *hold_ask(char answer[DIGEST_SIZE], sqlite3 *db, const char *sql) {
    sqlite3_stmt *row = NULL;
    sqlite3_prepare_v2(db, sql, -1, &row, NULL);
    const unsigned char *text = row && sqlite3_step(row) == SQLITE_ROW ? sqlite3_column_text(row, 0) : NULL;
    snprintf(answer, DIGEST_SIZE, "%s", text ? (const char *)text : "");
    sqlite3_finalize(row);
    return answer;
}

char *hold_digest(char text[DIGEST_SIZE], sqlite3 *db) {
    return hold_ask(text, db,
                    "SELECT printf('%d %d %!.17g %d %d %d', count(*), total(starts), total(seconds), "
                    "total(length(state)), (SELECT max(id) FROM entries), (SELECT max(rowid) FROM names)) "
                    "FROM runs");
}

char *hold_present_path(const archive *a) {
    char *link = format_text("/proc/self/fd/%d", a->hold->descriptor), *path = realpath(link, NULL);
    free(link);
    if (path && same_file(a->file, file_status(path, "")) && !strstr(path, "/.nfs"))
        return path;
    free(path);
    return NULL;
}

/* By the main file alone. */
static bool has_our_digest(const archive *a) {
    char answer[DIGEST_SIZE] = "";
    archive bare = {.path = a->path};
    fault ignored;
    if (database_connect(&bare, a->path, SQLITE_OPEN_READONLY, "immutable=1", &ignored))
        hold_digest(answer, bare.db);
    archive_disconnect(&bare);
    return !strcmp(answer, a->hold->digest);
}

/* With a log, the main file may change in two harmless ways: another program touches it, or checkpoints it
 * through SQLite. Those are accepted here. */
bool hold_is_overwritten_beside_log(archive *a) {
    struct hold *h = a->hold;
    const log_position before = guard_log_position(&h->guard);
    const guard_finding finding = guard_look(&h->guard);
    sighting seen;
    fault ignored;
    if (finding == GUARD_INTACT) {
        h->position = before;
        return false;
    }
    if (!database_sight(&seen, a->path, &ignored) || !seen.wants_log)
        return true;
    if (guard_sees_checkpoint_under_way(&h->guard))
        return false;
    const log_position now = guard_log_position(&h->guard);
    if (now.salt != h->position.salt || now.backfilled > h->position.backfilled) {
        guard_accept(&h->guard);
        h->position = now;
        h->settled = false;
        return false;
    }
    if (finding == GUARD_ALTERED || (h->settled && !has_our_digest(a)))
        return true;
    guard_accept_date(&h->guard);
    return false;
}

/* Without a log, only a change within a transaction is amiss, and any archive will do between them. */
static bool is_overwritten_without_log(archive *a) {
    guard *g = &a->hold->guard;
    sighting seen;
    fault ignored;
    if (g->refusal)
        return true;
    g->threshold = GUARD_OFF;
    return guard_look(g) == GUARD_ALTERED &&
           (!database_sight(&seen, a->path, &ignored) || !seen.file.st_size || seen.wants_log);
}

static file_fate find_fate(archive *a) {
    const struct stat now = file_status(a->path, "");
    if (same_file(now, a->file)) {
        const bool overwritten =
            a->hold->has_log ? hold_is_overwritten_beside_log(a) : is_overwritten_without_log(a);
        return overwritten ? FILE_OVERWRITTEN : FILE_IN_PLACE;
    }
    char *path = hold_present_path(a);
    file_fate fate = file_exists(now) ? FILE_REPLACED : FILE_DELETED;
    if (path)
        fate = FILE_MOVED;
    free(path);
    guard_accept_date(&a->hold->guard);
    return fate;
}

file_fate hold_update_fate(archive *a) {
    if (a->db && !a->hold->fate)
        a->hold->fate = find_fate(a);
    return a->hold->fate;
}
