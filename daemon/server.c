#include "daemon/server.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/custody.h"
#include "daemon/methods.h"
#include "lib/base/system.h"
#include "lib/options/ini_file.h"

enum {
    TICK_MS = 50,
    STOP_DEADLINE_MS = 1700,
    DEFAULT_NICE = 10,
    DEFAULT_LOG_LIMIT = 1 << 20,
    DETACHED_IDLE_SECONDS = 600
};

bool server_settings(json_t *settings, fault *why) {
    const option_set set = {.groups = GROUP_DAEMON | GROUP_PLACE};
    char *fallback = user_file("XDG_CONFIG_HOME", ".config", "daemon.ini");
    const char *path =
        get_text(settings, "config", fallback && access(fallback, F_OK) == 0 ? fallback : NULL);
    const bool read = !path || ini_read_file(settings, &set, path, why);
    free(fallback);
    return read;
}

static void give_up_archive(server *s) {
    archive_close(s->shop.writer);
    s->shop.writer = NULL;
    post_leave(&s->post);
}

/* Clients hear last, so that they find the archive closed and free. */
static void close_handles(server *s) {
    s->closed = true;
    post_remove_socket(&s->post);
    workshop_stop(&s->shop);
    give_up_archive(s);
    /* A command that hosts the daemon does not try again, so it must hear of a lost archive in any case. */
    const bool has_notice = s->stranded || (s->fate && s->hosted);
    switchboard_stop(&s->board, rpc_call(NULL, "shutdown",
                                         json_pack("{sbso*}", "restart", s->may_restart, "notice",
                                                   has_notice ? lenient_string(s->notice) : NULL)));
    queue_clear(&s->queue);
    uv_close((uv_handle_t *)&s->tick, NULL);
}

static void advance(void *data) {
    server *s = data;
    if (s->closed)
        return;
    queue_advance(&s->queue);
    custody_advance(s);
    if (s->queue.stopping && !s->shop.outstanding && queue_is_at_rest(&s->queue))
        close_handles(s);
}

void server_stop(server *s, const char *cause, bool may_restart) {
    if (s->queue.stopping || s->closed)
        return;
    log_event(&s->log, "stopping: %s", cause);
    s->may_restart = may_restart;
    s->stopped_at = uv_now(&s->loop);
    queue_stop(&s->queue);
}

/* A long refinement or a locked archive must not hold up a stop. What is committed is safe, as after a crash;
 * but not if the file is gone, so a rescue may finish. */
static void enforce_deadline(const server *s) {
    if (s->hosted || !s->queue.stopping || uv_now(&s->loop) - s->stopped_at < STOP_DEADLINE_MS ||
        (s->stranded && s->shop.writer && s->shop.outstanding))
        return;
    post_remove_socket(&s->post);
    _exit(0);
}

/* Not a uv_signal_t: closing one restores the default action, which would kill a daemon that is ending. */
static atomic_int caught_signal;

static void on_signal(int number) {
    caught_signal = number;
}

static void on_tick(uv_timer_t *timer) {
    server *s = timer->data;
    const double idle_limit = get_real(s->settings, "idle_exit",
                                       get_flag(s->settings, "detached") ? DETACHED_IDLE_SECONDS : INFINITY);
    if (caught_signal)
        server_stop(s, strsignal(caught_signal), false);
    enforce_deadline(s);
    switchboard_sweep(&s->board);
    custody_watch(s);
    if (s->board.clients || s->queue.live)
        s->active_at = uv_now(&s->loop);
    if (!s->hosted && (double)(uv_now(&s->loop) - s->active_at) / 1000 > idle_limit)
        server_stop(s, "idle", true);
    advance(s);
}

static void on_interrupt(uv_async_t *handle) {
    server *s = handle->data;
    s->handover |= !s->closed && !s->queue.stopping && queue_unfinished(&s->queue) > 0;
    server_stop(s, "its host is done", true);
    advance(s);
}

void server_interrupt(server *s) {
    uv_async_send(&s->stop_signal);
}

static void dispatch(void *data, call c, const char *method, const json_t *params) {
    methods_dispatch(data, c, method, params);
    queue_advance(&((server *)data)->queue);
}

static bool load_jobs(server *s, fault *why) {
    fault failure;
    /* The writer has just made the archive. */
    if (!s->shop.writer->file.st_size)
        return true;
    archive *reader = archive_open(s->place.archive, ARCHIVE_READ_EXISTING, why);
    if (!reader)
        return false;
    archive_begin(reader);
    json_t *all = jobs_all(reader), *status;
    const bool read = archive_end(reader, &failure);
    size_t i;
    archive_close(reader);
    json_array_foreach (all, i, status)
        queue_add(&s->queue, json_incref(status), s->hosted);
    json_decref(all);
    return read || FAIL(why, failure.kind, "%s", failure.message);
}

static void start_handles(server *s) {
    s->tick.data = s->stop_signal.data = s;
    uv_timer_init(&s->loop, &s->tick);
    uv_timer_start(&s->tick, on_tick, 0, TICK_MS);
    if (!s->hosted)
        catch_stop_signals(on_signal, false);
    s->active_at = uv_now(&s->loop);
}

static void configure(server *s, const place *p, const json_t *settings) {
    const int workers = get_int(settings, "threads", available_cores());
    signal(SIGPIPE, SIG_IGN);
    /* A file-size limit is then a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);
    s->settings = json_deep_copy(settings);
    if (has_field(settings, "log"))
        s->log_path = absolute_path(get_text(settings, "log", ""));
    else if (get_flag(settings, "detached"))
        s->log_path = format_text("%s.log", p->archive);
    s->shop = (workshop){.loop = &s->loop,
                         .nice = get_int(settings, "nice", DEFAULT_NICE),
                         .after_task = advance,
                         .on_file_lost = custody_strand,
                         .data = s};
    workshop_set_path(&s->shop, p->archive);
    place_copy(&s->place, p);
    s->log = (logbook){&s->shop, s->log_path, get_integer(settings, "log_limit", DEFAULT_LOG_LIMIT),
                       .silent = s->hosted};
    s->queue = (queue){.log = &s->log, .workers = workers};
    s->board.dispatch = dispatch;
    s->board.data = s;
}

server *server_open(const place *p, const json_t *settings, bool hosted, bool *busy, fault *why) {
    server *s = must_have(calloc(1, sizeof *s));
    must(!uv_loop_init(&s->loop) && !uv_async_init(&s->loop, &s->stop_signal, on_interrupt));
    uv_unref((uv_handle_t *)&s->stop_signal);
    s->hosted = hosted;
    configure(s, p, settings);
    const int descriptor = post_take(&s->post, p, busy, why) ? post_listen(&s->post, p, why) : -1;
    if (descriptor >= 0 && switchboard_listen(&s->board, &s->loop, descriptor, why) &&
        (s->shop.writer = archive_open(p->archive, ARCHIVE_WRITE, why)) && load_jobs(s, why) &&
        workshop_start(&s->shop, s->queue.workers, why)) {
        s->file = s->shop.writer->file;
        start_handles(s);
        log_event(&s->log, "splitoptd %s serves %s on %s with %d workers", SPLITOPT_VERSION, p->archive,
                  s->post.socket_path, s->queue.workers);
        return s;
    }
    post_remove_socket(&s->post);
    switchboard_stop(&s->board, NULL);
    server_free(s);
    return NULL;
}

void server_run(server *s) {
    uv_run(&s->loop, UV_RUN_DEFAULT);
}

void server_free(server *s) {
    give_up_archive(s);
    queue_clear(&s->queue);
    uv_close((uv_handle_t *)&s->stop_signal, NULL);
    uv_run(&s->loop, UV_RUN_DEFAULT);
    uv_loop_close(&s->loop);
    json_decref(s->settings);
    workshop_set_path(&s->shop, NULL);
    place_clear(&s->place);
    free(s->log_path);
    free(s);
}
