#include "daemon/custody.h"

#include <stdlib.h>

enum { WATCH_EVERY_MS = 200 };

static void look_at_nothing(task *t, archive *a) {
}

static void on_watched(task *t) {
    ((server *)t->shop->data)->watching = false;
}

static void listen_again(server *s) {
    fault why;
    const int descriptor = post_renew(&s->post, &s->place, &why);
    if (descriptor >= 0 && switchboard_listen(&s->board, &s->loop, descriptor, &why))
        log_event(&s->log, "the socket or the lock file was removed; both are back");
}

void custody_watch(server *s) {
    if (s->queue.stopping || s->watching || uv_now(&s->loop) - s->watched_at < WATCH_EVERY_MS)
        return;
    s->watched_at = uv_now(&s->loop);
    if (s->fate) {
        if (!s->shop.writer && !s->hosted && !s->board.clients && !post_is_intact(&s->post, &s->place))
            server_stop(s, "its socket is gone", true);
        return;
    }
    if (!post_is_intact(&s->post, &s->place) && same_file(s->file, file_status(s->place.archive, "")))
        listen_again(s);
    s->watching = true;
    s->watch = (task){.run = look_at_nothing, .done = on_watched, .access = WITH_CONNECTION};
    workshop_write(&s->shop, &s->watch);
}

void custody_strand(void *data, file_fate fate, const char *new_path) {
    server *s = data;
    if (!s->fate) {
        s->fate = fate;
        snprintf(s->notice, sizeof s->notice, "the archive %s %s", s->place.archive, file_fate_texts[fate]);
        log_event(&s->log, "%s", s->notice);
        for (job *j = s->queue.live; j; j = j->next_live)
            if (!job_is_at_rest(j) || job_is_eager(j)) {
                job_strand(j, fate == FILE_OVERWRITTEN);
                s->stranded++;
            }
    }
    if (!new_path || !strcmp(new_path, s->shop.path))
        return;
    workshop_set_path(&s->shop, new_path);
    snprintf(s->notice, sizeof s->notice, "the archive %s %s while jobs ran; they and their finds are in %s",
             s->place.archive, file_fate_texts[s->fate], new_path);
    for (job *j = s->queue.live; j; j = j->next_live)
        if (j->stranded && j->state <= JOB_PAUSED)
            job_set_state(j, JOB_PAUSED, s->notice);
}

void custody_advance(server *s) {
    if (!s->fate || !s->shop.writer || s->shop.outstanding || !queue_is_at_rest(&s->queue))
        return;
    archive_close(s->shop.writer);
    s->shop.writer = NULL;
    for (job *j = s->queue.live; j; j = j->next_live)
        job_dismiss_waiters(j, s->notice);
    if (!s->stranded && !s->hosted)
        server_stop(s, s->notice, true);
}
