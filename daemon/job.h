/* One job's life in the daemon. Only the loop's thread touches a job.
 *
 * Requests and results change a job's fields; job_advance then takes the next step towards the state that is
 * wanted: load the search, stop its batches, save, refine the best finds, unload. Clients see only what has
 * been committed. */
#pragma once

#include "daemon/connection.h"
#include "daemon/log.h"
#include "sql/jobs.h"

typedef enum { JOB_QUEUED, JOB_RUNNING, JOB_PAUSED, JOB_DONE, JOB_CANCELLED, JOB_FAILED } job_state;

extern const char *const job_state_names[];

typedef enum { AWAITS_SAVING, AWAITS_END, FOLLOWS } waiter_kind;

typedef struct waiter {
    struct waiter *next;
    call call;
    waiter_kind kind;
} waiter;

typedef struct job {
    struct job *next_live;
    const logbook *log; /* and through it the workshop */
    int64_t id;
    json_t *status, *request; /* as committed, and as wanted */
    job_state state;
    char reason[sizeof((fault){0}.message)];
    waiter *waiters;
    const struct job *before; /* the earlier job that it comes after, or NULL */

    bool held; /* it must not run now, whatever its state: the daemon is stopping, or only hosts another */
    atomic_bool leaving; /* the daemon is stopping: skip whatever can wait */
    bool abandoned;      /* it was cancelled: if that cannot be saved, nobody wants to wait for it */
    bool stranded;       /* the archive was lost under it; see custody.h */
    bool unrecorded;     /* and all that the archive held of it is gone */
    double share;        /* how many workers it is due */
    double served, cpu_seconds, seconds;

    search *search;
    int batches; /* out with the workers */
    atomic_bool stop;
    bool busy;                                /* a task that loads, saves or refines is out */
    bool changed;                             /* state or request are unsaved */
    bool advanced;                            /* progress is unsaved */
    bool unrefined;                           /* it has ended, and its best finds are still to be refined */
    struct saving *failed;                    /* a write to try again */
    char trouble[sizeof((fault){0}.message)]; /* why it failed */
    uint64_t saved_at;                        /* in the loop's milliseconds */
} job;

/* Takes over the status. */
job *job_new(json_t *status, const logbook *book);
void job_free(job *j);

static inline bool job_is_unfinished(const job *j) {
    return j->state <= JOB_RUNNING;
}

/* Whether it would use workers. */
bool job_is_eager(const job *j);

/* Whether it has not begun, and the job before it is still at work. One that may never end is not waited for.
 */
bool job_must_wait(const job *j);

/* Whether it has nothing under way, nothing unsaved, and no search in memory. */
bool job_is_at_rest(const job *j);

void job_set_state(job *j, job_state state, const char *reason);

/* Why the job's budget is spent, or NULL. */
const char *job_budget_spent(const job *j);

/* The committed status, or a pause if the archive cannot be written. */
json_t *job_status(const job *j);

void job_add_waiter(job *j, call c, waiter_kind kind);

/* Fails their calls. */
void job_dismiss_waiters(job *j, const char *message);

/* Stops the job, and has it saved. */
void job_strand(job *j, bool unrecorded);

void job_advance(job *j);

/* Hands the workers a batch if the job has one ready. */
bool job_start_batch(job *j);
