#include "daemon/tasks.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/exact/ball.h"

/* So many queries and refinements run at once, and a short one seldom waits for a long one. */
enum { MAX_READERS = 4 };

static void append(task_list *list, task *t) {
    t->next = NULL;
    *list->end = t;
    list->end = &t->next;
}

static task *take_all(task_list *list) {
    task *first = list->first;
    *list = (task_list){.end = &list->first};
    return first;
}

static void run_with(task *t, archive *a) {
    if (t->access != IN_TRANSACTION) {
        t->run(t, a);
        return;
    }
    archive_begin(a);
    if (archive_ok(a))
        t->run(t, a);
    if (t->why.kind)
        archive_fail(a, t->why.kind, "%s", t->why.message);
    archive_end(a, &t->why);
}

/* Whether the task may go ahead. */
static bool find_file(workshop *shop, task *t) {
    const file_fate fate = shop->writer ? writing_inspect(shop->writer) : FILE_IN_PLACE;
    shop->fate = shop->fate ? shop->fate : fate;
    if (shop->fate && !(t->follows_file && shop->writer))
        return FAIL(&t->why, FAULT_SYSTEM, "the archive %s", file_fate_texts[shop->fate]);
    if (!fate)
        return true;
    fault why;
    if (!writing_relocate(shop->writer, &why))
        return FAIL(&t->why, FAULT_SYSTEM, "the archive %s %s, and no other file can be written: %s",
                    shop->writer->path, file_fate_texts[fate], why.message);
    return shop->relocated = true;
}

static void write_with(workshop *shop, task *t) {
    if (find_file(shop, t)) {
        run_with(t, shop->writer);
        /* The file may have gone in between. */
        if (t->why.kind && writing_inspect(shop->writer) && find_file(shop, t)) {
            t->why.kind = FAULT_NONE;
            run_with(t, shop->writer);
        }
    }
    t->fate = shop->fate;
    t->path = shop->relocated && shop->writer ? format_text("%s", shop->writer->path) : NULL;
}

/* On Linux, niceness belongs to the thread. */
static void lower_priority(int nice) {
    if (getpriority(PRIO_PROCESS, (id_t)gettid()) < nice)
        setpriority(PRIO_PROCESS, (id_t)gettid(), nice);
}

static void perform_write(task *t) {
    if (t->access == WITHOUT_ARCHIVE)
        t->run(t, NULL);
    else
        write_with(t->shop, t);
}

static void perform_work(task *t) {
    t->run(t, NULL);
}

static void perform_read(task *t) {
    if (t->access == WITHOUT_ARCHIVE) {
        t->run(t, NULL);
        return;
    }
    fault why;
    archive *reader = archive_open(t->path, ARCHIVE_READ_EXISTING, &why);
    if (reader)
        run_with(t, reader);
    else
        t->why = why;
    archive_close(reader);
    ball_thread_done();
}

static void serve(void *data) {
    crew *c = data;
    workshop *shop = c->shop;
    if (c != &shop->scribe)
        lower_priority(shop->nice);
    uv_mutex_lock(&shop->mutex);
    while (c->waiting.first || !shop->stopping) {
        task *t = c->waiting.first;
        if (!t) {
            uv_cond_wait(&c->wake, &shop->mutex);
            continue;
        }
        if (!(c->waiting.first = t->next))
            take_all(&c->waiting);
        uv_mutex_unlock(&shop->mutex);
        c->perform(t);
        uv_mutex_lock(&shop->mutex);
        append(&shop->finished, t);
        c->idle++;
        uv_mutex_unlock(&shop->mutex);
        eventfd_write(shop->finished_event, 1);
        uv_mutex_lock(&shop->mutex);
    }
    uv_mutex_unlock(&shop->mutex);
    ball_thread_done();
}

static void finish(task *t) {
    workshop *shop = t->shop;
    if (t->fate)
        shop->on_file_lost(shop->data, t->fate, t->path);
    free(t->path);
    t->done(t);
    shop->outstanding--;
    shop->after_task(shop->data);
}

static void on_finished(uv_poll_t *handle, int status, int events) {
    workshop *shop = handle->data;
    eventfd_read(shop->finished_event, &(eventfd_t){0});
    uv_mutex_lock(&shop->mutex);
    task *t = take_all(&shop->finished);
    uv_mutex_unlock(&shop->mutex);
    for (task *next; t; t = next) {
        next = t->next;
        finish(t);
    }
}

static int add_thread(crew *c) {
    const int error = uv_thread_create(&c->threads[c->count], serve, c);
    c->count += !error;
    c->idle += !error;
    return error;
}

static int crew_start(crew *c, workshop *shop, void (*perform)(task *), int count, int most) {
    int error = 0;
    *c = (crew){shop, perform, .most = most, .threads = must_have(calloc((size_t)most, sizeof *c->threads))};
    take_all(&c->waiting);
    must(!uv_cond_init(&c->wake));
    while (!error && c->count < count)
        error = add_thread(c);
    return error;
}

static void crew_stop(crew *c) {
    uv_cond_broadcast(&c->wake);
    while (c->count)
        uv_thread_join(&c->threads[--c->count]);
    uv_cond_destroy(&c->wake);
    free(c->threads);
}

void workshop_set_path(workshop *shop, const char *path) {
    free(shop->path);
    shop->path = path ? format_text("%s", path) : NULL;
}

bool workshop_start(workshop *shop, int workers, fault *why) {
    shop->finished_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (shop->finished_event < 0)
        return FAIL(why, FAULT_SYSTEM, "cannot start the threads: %s", strerror(errno));
    take_all(&shop->finished);
    shop->finished_signal.data = shop;
    must(!uv_mutex_init(&shop->mutex) &&
         !uv_poll_init(shop->loop, &shop->finished_signal, shop->finished_event) &&
         !uv_poll_start(&shop->finished_signal, UV_READABLE, on_finished));
    const int errors[] = {crew_start(&shop->scribe, shop, perform_write, 1, 1),
                          crew_start(&shop->readers, shop, perform_read, 1, MAX_READERS),
                          crew_start(&shop->workers, shop, perform_work, workers, workers)};
    for (int i = 0; i < COUNT_OF(errors); i++)
        if (errors[i]) {
            workshop_stop(shop);
            return FAIL(why, FAULT_SYSTEM, "cannot start %d threads: %s", workers + 2,
                        uv_strerror(errors[i]));
        }
    return true;
}

void workshop_stop(workshop *shop) {
    uv_mutex_lock(&shop->mutex);
    shop->stopping = true;
    uv_mutex_unlock(&shop->mutex);
    crew_stop(&shop->workers);
    crew_stop(&shop->readers);
    crew_stop(&shop->scribe);
    record_gauge_clear(&shop->gauge);
    uv_mutex_destroy(&shop->mutex);
    uv_close((uv_handle_t *)&shop->finished_signal, NULL);
    close(shop->finished_event);
}

/* If no thread can be added, the task waits for one that is there. */
static void hand_to(crew *c, task *t, char *path) {
    workshop *shop = t->shop = c->shop;
    t->why.kind = FAULT_NONE;
    t->fate = FILE_IN_PLACE;
    t->path = path;
    shop->outstanding++;
    uv_mutex_lock(&shop->mutex);
    append(&c->waiting, t);
    if (--c->idle < 0 && c->count < c->most)
        add_thread(c);
    uv_mutex_unlock(&shop->mutex);
    uv_cond_signal(&c->wake);
}

void workshop_write(workshop *shop, task *t) {
    hand_to(&shop->scribe, t, NULL);
}

void workshop_work(workshop *shop, task *t) {
    hand_to(&shop->workers, t, NULL);
}

void workshop_compute(workshop *shop, task *t) {
    hand_to(&shop->readers, t, format_text("%s", shop->path));
}
