/* The commands on whole archives: merge and backup. */
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "clients/shell/session.h"
#include "sql/merge.h"
#include "sql/writing.h"

/* A search in the foreground takes ten seconds unless it is given longer. */
enum { LOCK_RETRY_MS = 50, SEARCH_PATIENCE_MS = 12000, LOCK_PATIENCE_MS = 60000 };

static bool is_same_file(const char *a, const char *b) {
    return same_file(file_status(a, ""), file_status(b, ""));
}

static bool is_archive(const char *path, fault *why) {
    archive *a = archive_open(path, ARCHIVE_READ_EXISTING, why);
    const bool opened = a != NULL;
    archive_close(a);
    return opened;
}

/* An idle daemon is asked to make way. One that a command hosts leaves with that command. */
static bool ask_daemon_to_leave(invocation *in, int waited, fault *why) {
    session s;
    fault ignored;
    json_t *answer = session_open(&s, in, SESSION_ONLY_CONNECT, &ignored) && session_is_open(&s)
                         ? session_call(&s, "shutdown", json_pack("{sb}", "if_idle", true), &ignored)
                         : NULL;
    const bool stays = answer && !get_flag(answer, "stopping") &&
                       (!get_flag(s.info, "hosted") || waited > SEARCH_PATIENCE_MS);
    const bool leaves =
        s.unresponsive
            ? session_fail_unresponsive(&s, why)
            : !stays ||
                  FAIL(why, FAULT_SYSTEM,
                       "the daemon of %s has unfinished jobs; wait for them, or run \"splitopt shutdown\", "
                       "and merge again",
                       in->place.archive);
    session_close(&s);
    json_decref(answer);
    return leaves;
}

static bool take_post(post *held, invocation *in, fault *why) {
    bool busy;
    for (int waited = 0; !post_take(held, &in->place, &busy, why); waited += LOCK_RETRY_MS) {
        if (!busy || waited >= LOCK_PATIENCE_MS || !ask_daemon_to_leave(in, waited, why))
            return false;
        waited = post_is_silent(&in->place) ? 0 : waited;
        uv_sleep(LOCK_RETRY_MS);
    }
    post_announce_silence(held, &in->place);
    return true;
}

static bool is_in_place(archive *target, fault *why) {
    const file_fate fate = writing_inspect(target);
    return !fate || FAIL(why, FAULT_SYSTEM, "%s %s during the merge; merge again", target->path,
                         file_fate_texts[fate]);
}

static bool merge_into(merge_counts *counts, invocation *in, const char *const *sources, int count,
                       fault *why) {
    post held;
    if (!take_post(&held, in, why))
        return false;
    const bool existed = access(in->place.archive, F_OK) == 0;
    archive *target = archive_open(in->place.archive, ARCHIVE_WRITE_BRIEFLY, why);
    const bool merged =
        target && merge_archives(counts, target, sources, count, why) && is_in_place(target, why);
    const struct stat made = target ? target->file : file_status(in->place.archive, "");
    archive_close(target);
    if (!merged && !existed)
        remove_file(in->place.archive, "", &made);
    post_leave(&held);
    return merged;
}

bool command_merge(invocation *in, fault *why) {
    const char **sources = must_have(calloc((size_t)word_count(in), sizeof *sources));
    merge_counts counts;
    int count = 0;
    bool done = true;
    for (int i = 0; done && i < word_count(in); i++) {
        done = is_archive(word_at(in, i), why);
        if (done && !is_same_file(word_at(in, i), in->place.archive))
            sources[count++] = word_at(in, i);
    }
    done = done && merge_into(&counts, in, sources, count, why);
    free(sources);
    if (done && in->json) {
        json_t *answer =
            json_pack("{sIsIsIsI}", "jobs_added", (json_int_t)counts.jobs_added, "jobs_updated",
                      (json_int_t)counts.jobs_updated, "jobs_known", (json_int_t)counts.jobs_known,
                      "entries_added", (json_int_t)counts.entries_added);
        print_json(answer);
        json_decref(answer);
    } else if (done) {
        printf("Jobs: %lld added, %lld brought up to date, %lld there already. New entries: %lld.\n",
               (long long)counts.jobs_added, (long long)counts.jobs_updated, (long long)counts.jobs_known,
               (long long)counts.entries_added);
    }
    return done;
}

static bool may_write(const invocation *in, const char *path, fault *why) {
    if (is_same_file(path, in->place.archive))
        return REFUSE(why, "%s is the archive itself", path);
    if (access(path, F_OK) == 0 && !get_flag(in->options, "force"))
        return REFUSE(why, "%s exists; --force replaces it", path);
    if (!archive_fits(path, why))
        return false;
    return file_use_of(path) != FILE_WRITTEN ||
           REFUSE(
               why,
               "%s is in use; stop its daemon with \"splitopt shutdown --db FILE\", or choose another name",
               path);
}

bool command_backup(invocation *in, fault *why) {
    char *path = absolute_path(word_at(in, 0));
    const mode_t mask = umask(0);
    umask(mask);
    archive *a = open_reader(in, why);
    const bool done = a &&
                      (!access(in->place.archive, F_OK) ||
                       FAIL(why, FAULT_SYSTEM, "there is no archive at %s", in->place.archive)) &&
                      may_write(in, path, why) && archive_backup(a, path, 0666 & ~mask, why);
    archive_close(a);
    free(path);
    if (done && in->json) {
        json_t *answer = json_pack("{so}", "backup", lenient_string(word_at(in, 0)));
        print_json(answer);
        json_decref(answer);
    }
    return done;
}
