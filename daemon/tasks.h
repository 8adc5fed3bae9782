/* Work that the loop must not wait for. It runs on the writer's thread, which alone writes the archive and
 * the log; on the workers, which run batches; or on the readers, which read and refine. */
#pragma once

#include <uv.h>

#include "lib/record/record.h"
#include "sql/writing.h"

typedef struct workshop workshop;

/* The first member of a task's own struct. `run` is called on the other thread, and `done` on the loop's;
 * `done` frees the task. */
typedef struct task {
    void (*run)(struct task *t, archive *a);
    void (*done)(struct task *t);
    fault why; /* FAULT_NONE unless the task or its transaction failed */
    workshop *shop;
    struct task *next;
    enum { IN_TRANSACTION, WITH_CONNECTION, WITHOUT_ARCHIVE } access;
    bool follows_file; /* a write that is made even if the archive has to be rescued for it */
    file_fate fate;    /* what the writer knew of its file afterwards */
    char *path;        /* where a reader finds the archive, or where the writer took it */
} task;

typedef struct {
    task *first, **end;
} task_list;

/* Threads with one queue. The workers have their own, and are exactly as many as should run: in a pool with
 * spare threads, one that is woken often waits behind a busy one while a core stands idle. */
typedef struct {
    workshop *shop;
    void (*perform)(task *t);
    int count, most; /* it grows when a task would have to wait */
    int idle;        /* threads without a task, less tasks without a thread */
    uv_thread_t *threads;
    uv_cond_t wake;
    task_list waiting;
} crew;

struct workshop {
    uv_loop_t *loop;
    archive *writer;    /* NULL once a lost file has been given up */
    char *path;         /* of the writer's file, for the loop's thread */
    file_fate fate;     /* for the writer's thread */
    bool relocated;     /* the same */
    record_gauge gauge; /* for tasks on the writer's thread */
    int nice;
    int outstanding;                /* tasks whose `done` has yet to be called */
    void (*after_task)(void *data); /* called after each `done` */
    void (*on_file_lost)(void *data, file_fate fate,
                         const char *new_path); /* before each `done`, from then on */
    void *data;
    crew scribe, workers, readers;
    uv_mutex_t mutex; /* guards the lists, `idle` and `stopping` */
    /* An eventfd. With a uv_async_t, libuv 1.44 spins until the sender is done, which takes a millisecond if
     * the loop has taken the sender's core. */
    int finished_event;
    uv_poll_t finished_signal;
    task_list finished;
    bool stopping;
};

void workshop_set_path(workshop *shop, const char *path);

/* The caller has set the fields up to `data`. */
bool workshop_start(workshop *shop, int workers, fault *why);

/* With nothing outstanding: ends the threads and closes the handle. */
void workshop_stop(workshop *shop);

/* Runs the task on the writer's thread, in the order given. IN_TRANSACTION, it rolls back if the task sets
 * `why` or a statement fails. */
void workshop_write(workshop *shop, task *t);

/* Runs a task WITHOUT_ARCHIVE on a worker, at low priority. */
void workshop_work(workshop *shop, task *t);

/* Runs the task on a reader, at low priority. Unless it is WITHOUT_ARCHIVE, it gets its own connection. */
void workshop_compute(workshop *shop, task *t);
