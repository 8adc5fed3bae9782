#include "daemon/job.h"

#include <stdlib.h>

#include "daemon/queries.h"
#include "daemon/saving.h"
#include "lib/base/system.h"
#include "lib/request/request.h"
#include "sql/lookup.h"
#include "sql/warming.h"

const char *const job_state_names[] = {"queued", "running", "paused", "done", "cancelled", "failed", NULL};

/* The rule of --until-exhausted; docs/overnight.md gives its reasons. */
enum { EXHAUSTED_FRESH_STARTS = 100000, EXHAUSTED_RATIO = 30 };

enum { SAVE_EVERY_MS = 1000, SAVE_FOLLOWED_MS = 200, RETRY_MS = 1000 };

/* A job that is done sooner than this is never saved as running without its finds. */
enum { SAVE_BEGUN_MS = 20 };

/* So many new finds are saved at once; at twice as many the search waits for the writer. */
enum { FINDS_PER_SAVE = 2000 };

job *job_new(json_t *status, const logbook *book) {
    job *j = must_have(calloc(1, sizeof *j));
    j->log = book;
    j->id = get_integer(status, "job", 0);
    j->status = status;
    j->request = json_deep_copy(json_object_get(status, "request"));
    j->state = (job_state)max_int(choice_index(job_state_names, get_text(status, "state", "")), 0);
    j->cpu_seconds = get_real(status, "cpu_seconds", 0);
    j->seconds = get_real(status, "seconds", 0);
    snprintf(j->reason, sizeof j->reason, "%s", get_text(status, "reason", ""));
    return j;
}

void job_free(job *j) {
    for (waiter *w = j->waiters, *next; w; w = next) {
        next = w->next;
        call_drop(w->call);
        free(w);
    }
    saving_free(j->failed);
    search_free(j->search);
    json_decref(j->status);
    json_decref(j->request);
    free(j);
}

bool job_is_eager(const job *j) {
    return job_is_unfinished(j) && !j->held && !j->failed;
}

bool job_must_wait(const job *j) {
    const job *other = j->before;
    return other && !j->search && !j->busy && (job_is_eager(other) || !job_is_at_rest(other)) &&
           (has_field(other->request, "starts") || has_field(other->request, "time")) &&
           !get_integer(j->status, "starts", 0);
}

bool job_is_at_rest(const job *j) {
    return !j->busy && !j->batches && (j->failed ? j->leaving : !j->changed && !j->search && !j->unrefined);
}

void job_set_state(job *j, job_state state, const char *reason) {
    j->unrefined = state == JOB_DONE || state == JOB_CANCELLED;
    j->abandoned &= state >= JOB_DONE;
    j->state = state;
    j->changed = true;
    snprintf(j->reason, sizeof j->reason, "%s", reason ? reason : "");
    log_event(j->log, "job %lld: %s%s%s", (long long)j->id, job_state_names[state], reason ? ", " : "",
              j->reason);
}

static bool is_exhausted(const json_t *status) {
    return get_integer(status, "fresh_starts", 0) >= EXHAUSTED_FRESH_STARTS &&
           !get_integer(status, "seen_once", 0) && !get_integer(status, "seen_twice", 0) &&
           get_integer(status, "starts", 0) / EXHAUSTED_RATIO > get_integer(status, "last_new_start", 0);
}

const char *job_budget_spent(const job *j) {
    search_state state = {.best = get_real(j->status, "best_objective", INFINITY),
                          .starts = get_integer(j->status, "starts", 0),
                          .seconds = j->seconds};
    if (j->search) {
        state.best = plan_objective(&j->search->plan, j->search->best);
        state.starts = j->search->counts.starts;
        state.is_finished = j->search->finished;
    }
    const char *reason = request_budget_spent(j->request, &state);
    if (!reason && get_flag(j->request, "until_exhausted") && is_exhausted(j->status))
        return "exhausted";
    return reason;
}

json_t *job_status(const job *j) {
    json_t *status = json_copy(j->status);
    if (j->failed) {
        set_text(status, "state", job_state_names[JOB_PAUSED]);
        set_text(status, "reason", j->trouble);
    }
    return status;
}

void job_add_waiter(job *j, call c, waiter_kind kind) {
    waiter *w = must_have(malloc(sizeof *w));
    *w = (waiter){j->waiters, c, kind};
    j->waiters = w;
    if (kind == FOLLOWS)
        call_notify(c, "progress", job_status(j));
}

void job_dismiss_waiters(job *j, const char *message) {
    for (waiter *w; (w = j->waiters); free(w)) {
        j->waiters = w->next;
        call_error(w->call, RPC_SYSTEM_FAULT, message);
    }
}

void job_strand(job *j, bool unrecorded) {
    j->stranded = j->held = j->changed = true;
    j->unrecorded = unrecorded;
}

static void answer_waiters(job *j) {
    const bool saved = !j->busy && !j->changed && !j->unrefined && !j->failed;
    for (waiter **link = &j->waiters, *w; (w = *link);) {
        if (call_is_orphaned(w->call)) {
            call_drop(w->call);
        } else if (w->kind == AWAITS_SAVING && (saved || j->failed)) {
            call_reply(w->call, job_status(j));
        } else if (j->failed && j->abandoned && !j->busy) {
            fault why;
            fault_set(&why, FAULT_SYSTEM,
                      "job %lld has stopped, but that cannot be saved: %s. What it saved before is kept",
                      (long long)j->id, j->trouble);
            call_fail(w->call, &why);
        } else if (saved && j->state >= JOB_DONE && !j->stranded) {
            query_result(j->log->shop, w->call, j->id);
        } else {
            link = &w->next;
            continue;
        }
        *link = w->next;
        free(w);
    }
}

typedef struct {
    task base;
    job *job;
    double cpu_seconds;
    batch *batch;    /* when running one */
    json_t *request; /* when loading */
    bool has_begun;
    search *search;
} job_task;

static job_task *new_task(job *j, void (*run)(task *, archive *), void (*done)(task *)) {
    job_task *t = must_have(malloc(sizeof *t));
    *t = (job_task){.base = {.run = run, .done = done, .access = WITHOUT_ARCHIVE}, .job = j};
    return t;
}

static void run_batch(task *base, archive *unused) {
    (void)unused;
    job_task *t = (job_task *)base;
    const double start = thread_seconds();
    batch_run(t->batch, &(stop_signal){.flag = &t->job->stop});
    t->cpu_seconds = thread_seconds() - start;
}

static void on_batch(task *base) {
    job_task *t = (job_task *)base;
    job *j = t->job;
    j->batches--;
    j->cpu_seconds += t->cpu_seconds;
    j->served += t->cpu_seconds;
    j->advanced = true;
    if (!search_fold(j->search, t->batch) && j->state != JOB_FAILED)
        job_set_state(j, JOB_FAILED, "out of memory");
    free(t);
}

bool job_start_batch(job *j) {
    if (!j->search || !job_is_eager(j) || j->stop || j->search->news.count > 2 * FINDS_PER_SAVE)
        return false;
    batch *b = search_next_batch(j->search, request_start_limit(j->request));
    if (!b)
        return false;
    job_task *t = new_task(j, run_batch, on_batch);
    t->batch = b;
    j->batches++;
    workshop_work(j->log->shop, &t->base);
    return true;
}

static void load_search(task *base, archive *a) {
    job_task *t = (job_task *)base;
    const double start = thread_seconds();
    fault why;
    if (a)
        lookup_request(t->request, a);
    t->search = request_search(t->request, &why);
    if (!t->search)
        base->why = why;
    else if (a && t->has_begun)
        jobs_restore(t->search, a, t->job->id);
    else if (request_builds_on_finds(t->request))
        warming_offer(t->search, a, t->request);
    t->cpu_seconds = thread_seconds() - start;
}

static void on_loaded(task *base) {
    job_task *t = (job_task *)base;
    job *j = t->job;
    j->busy = false;
    j->cpu_seconds += t->cpu_seconds;
    j->saved_at = uv_now(base->shop->loop);
    if (base->why.kind) {
        search_free(t->search);
        if (!j->stranded)
            job_set_state(j, JOB_FAILED, base->why.message);
    } else if (j->stranded) {
        /* It may have been read from the file that took the archive's place. */
        search_free(t->search);
    } else {
        j->search = t->search;
    }
    json_decref(t->request);
    free(t);
}

static void start_loading(job *j) {
    job_task *t = new_task(j, load_search, on_loaded);
    t->has_begun = get_integer(j->status, "starts", 0) > 0;
    t->base.access = t->has_begun || has_field(j->request, "metric") || request_builds_on_finds(j->request)
                         ? IN_TRANSACTION
                         : WITHOUT_ARCHIVE;
    t->request = json_deep_copy(j->request);
    j->busy = true;
    (t->base.access == WITHOUT_ARCHIVE ? workshop_work : workshop_compute)(j->log->shop, &t->base);
}

static bool progress_is_due(const job *j) {
    uint64_t period = SAVE_EVERY_MS;
    for (const waiter *w = j->waiters; w; w = w->next)
        period = w->kind == FOLLOWS ? SAVE_FOLLOWED_MS : period;
    period = j->changed ? SAVE_BEGUN_MS : period;
    return uv_now(j->log->shop->loop) - j->saved_at >= period || j->search->news.count >= FINDS_PER_SAVE;
}

static bool saving_is_awaited(const job *j) {
    for (const waiter *w = j->waiters; w; w = w->next)
        if (w->kind == AWAITS_SAVING)
            return true;
    return false;
}

/* With no task of the job out. */
static void take_next_step(job *j, bool runs) {
    if (j->failed) {
        if (!j->leaving && uv_now(j->log->shop->loop) - j->saved_at >= RETRY_MS)
            saving_retry(j);
    } else if (runs) {
        if ((j->changed && saving_is_awaited(j)) || (j->search && progress_is_due(j)))
            saving_start(j);
        else if (!j->search)
            start_loading(j);
    } else if (j->batches) {
        return;
    } else if (j->unrefined && !j->advanced) {
        saving_start_refined(j);
    } else if (j->changed || j->advanced) {
        saving_start(j);
    } else {
        search_free(j->search);
        j->search = NULL;
    }
}

void job_advance(job *j) {
    const char *spent = job_is_unfinished(j) && !j->held ? job_budget_spent(j) : NULL;
    if (spent)
        job_set_state(j, JOB_DONE, spent);
    const bool runs = job_is_eager(j) && j->share > 0;
    if (job_is_eager(j) && runs != (j->state == JOB_RUNNING))
        job_set_state(j, runs ? JOB_RUNNING : JOB_QUEUED, NULL);
    j->unrefined &= !j->leaving;
    if (j->stop && !j->batches && j->search)
        search_rewind(j->search);
    j->stop = j->batches && (j->stop || !runs);
    if (!j->busy)
        take_next_step(j, runs);
    answer_waiters(j);
}
