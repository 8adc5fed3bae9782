#include "daemon/queue.h"

#include <stdlib.h>

/* A longer gap between two looks at the clock means that the process was suspended. */
static const double MAX_TICK_SECONDS = 1;

/* One to run and one in wait, so that a worker never idles while the loop takes in its result. */
enum { BATCHES_PER_WORKER = 2 };

static int priority(const job *j) {
    return get_int(j->request, "priority", 0);
}

static int demand(const queue *q, const job *j) {
    return min_int(get_int(j->request, "threads", q->workers), q->workers);
}

void queue_touch(queue *q, job *j) {
    job **link = &q->live;
    while (*link && *link != j)
        link = &(*link)->next_live;
    if (*link)
        *link = j->next_live;
    for (link = &q->live;
         *link && (priority(*link) != priority(j) ? priority(*link) > priority(j) : (*link)->id < j->id);)
        link = &(*link)->next_live;
    j->next_live = *link;
    *link = j;
    j->held = q->stopping || j->stranded;
    j->leaving = q->stopping;
}

job *queue_add(queue *q, json_t *status, bool held) {
    if (q->count == q->capacity)
        q->jobs = must_have(realloc(q->jobs, (size_t)(q->capacity = 2 * q->capacity + 16) * sizeof(job *)));
    job *j = q->jobs[q->count++] = job_new(status, q->log);
    const int64_t after = get_integer(j->request, "after", 0);
    fault unknown;
    j->before = after && after < j->id ? queue_find(q, after, &unknown) : NULL;
    j->held = held;
    if (job_is_eager(j))
        queue_touch(q, j);
    return j;
}

void queue_clear(queue *q) {
    for (int i = 0; i < q->count; i++)
        job_free(q->jobs[i]);
    free(q->jobs);
    *q = (queue){0};
}

job *queue_find(const queue *q, int64_t id, fault *why) {
    for (int i = q->count - 1; i >= 0; i--)
        if (!id || q->jobs[i]->id == id)
            return q->jobs[i];
    if (id)
        fault_set(why, FAULT_NEGATIVE, "there is no job %lld", (long long)id);
    else
        fault_set(why, FAULT_NEGATIVE, "there is no job yet");
    return NULL;
}

static void run_clocks(queue *q) {
    const uint64_t now = uv_hrtime();
    const double seconds = fmin((double)(now - q->clock) * 1e-9, MAX_TICK_SECONDS);
    q->clock = now;
    for (job *j = q->live; j; j = j->next_live)
        if (j->search && job_is_eager(j)) {
            j->seconds += seconds * j->share / demand(q, j);
            j->advanced = true;
        }
}

/* Shares the workers evenly among jobs of one priority; what one cannot use goes to the others. */
static double share_level(const queue *q, job **level, int count, double workers) {
    for (int settled = 0; settled < count; settled++) {
        int modest = settled;
        for (int i = settled; i < count; i++)
            modest = demand(q, level[i]) < demand(q, level[modest]) ? i : modest;
        job *j = level[modest];
        level[modest] = level[settled];
        level[settled] = j;
        j->share = fmin(demand(q, j), workers / (count - settled));
        workers -= j->share;
    }
    return workers;
}

static void share_workers(queue *q) {
    job *chosen[MAX_RUNNING_JOBS];
    double workers = q->workers, least_served = INFINITY;
    int count = 0;
    for (job *j = q->live; j; j = j->next_live)
        least_served = j->share > 0 ? fmin(least_served, j->served) : least_served;
    for (job *j = q->live; j; j = j->next_live) {
        /* A newcomer starts level with the others, and has no past to make up for. */
        if (j->share == 0 && isfinite(least_served))
            j->served = least_served;
        j->share = 0;
        if (job_is_eager(j) && !job_must_wait(j) && count < MAX_RUNNING_JOBS)
            chosen[count++] = j;
    }
    for (int first = 0, end = 0; first < count && workers > 1e-6; first = end) {
        while (end < count && priority(chosen[end]) == priority(chosen[first]))
            end++;
        workers = share_level(q, chosen + first, end - first, workers);
    }
}

/* Each free worker goes to the job that has had the least, among those of the highest priority that can use
 * it. */
static void start_batches(queue *q) {
    job *able[MAX_RUNNING_JOBS];
    int count = 0, out = 0, room = BATCHES_PER_WORKER * q->workers;
    for (job *j = q->live; j; j = j->next_live) {
        out += j->batches;
        /* A job with fewer threads would spend its turn in the queue, so then nothing waits there. */
        if (j->share > 0 && demand(q, j) < q->workers)
            room = q->workers;
        if (j->share > 0)
            able[count++] = j;
    }
    while (count && out < room) {
        int next = 0;
        for (int i = 1; i < count; i++)
            if (priority(able[i]) != priority(able[next]) ? priority(able[i]) > priority(able[next])
                                                          : able[i]->served < able[next]->served)
                next = i;
        const int cores = demand(q, able[next]);
        if ((cores == q->workers || able[next]->batches < cores) && job_start_batch(able[next]))
            out++;
        else
            able[next] = able[--count];
    }
}

void queue_advance(queue *q) {
    run_clocks(q);
    share_workers(q);
    for (job **link = &q->live, *j; (j = *link);) {
        if (j->share > 0 || j->state != JOB_QUEUED || j->waiters || !job_is_at_rest(j))
            job_advance(j);
        if (job_is_at_rest(j) && !job_is_eager(j) && !j->waiters) {
            j->share = 0;
            *link = j->next_live;
        } else {
            link = &j->next_live;
        }
    }
    start_batches(q);
}

int queue_unfinished(const queue *q) {
    int count = 0;
    for (const job *j = q->live; j; j = j->next_live)
        count += (job_is_unfinished(j) && !j->held) || (j->failed && !j->abandoned);
    return count;
}

void queue_stop(queue *q) {
    q->stopping = true;
    for (job *j = q->live; j; j = j->next_live) {
        j->held = true;
        j->leaving = true;
    }
}

bool queue_is_at_rest(const queue *q) {
    for (const job *j = q->live; j; j = j->next_live)
        if (!job_is_at_rest(j))
            return false;
    return true;
}
