/* The daemon: a libuv loop that serves one archive. splitoptd runs it on its main thread; a client with no
 * daemon to talk to hosts it on a thread of its own. */
#pragma once

#include "daemon/post.h"
#include "daemon/queue.h"

typedef struct {
    uv_loop_t loop;
    uv_timer_t tick;
    uv_async_t stop_signal;
    json_t *settings;
    bool hosted; /* it leaves the archive's unfinished jobs and the process's signals alone */
    place place;
    post post;
    char *log_path;
    workshop shop;
    logbook log;
    queue queue;
    switchboard board;
    uint64_t active_at, stopped_at;
    int submissions; /* on their way into the archive */
    bool closed;
    bool may_restart; /* nobody wanted it stopped, so its clients may start another */
    bool handover;    /* it stopped with jobs unfinished, which another daemon should take up */

    /* For custody.h. */
    struct stat file;
    task watch;
    bool watching;
    uint64_t watched_at;
    file_fate fate;
    int stranded; /* jobs */
    char notice[sizeof((fault){0}.message)];
} server;

/* Adds the settings file's values to those of the options. */
bool server_settings(json_t *settings, fault *why);

/* Locks and opens the archive, and listens. On failure, *busy says that another process holds the lock. */
server *server_open(const place *p, const json_t *settings, bool hosted, bool *busy, fault *why);

/* Serves until it is stopped and all is saved, and then gives up the archive. */
void server_run(server *s);

/* On the loop's thread. */
void server_stop(server *s, const char *cause, bool may_restart);

/* From any other thread, for a hosted server. */
void server_interrupt(server *s);

void server_free(server *s);
