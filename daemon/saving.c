#include "daemon/saving.h"

#include <stdlib.h>

#include "lib/request/request.h"
#include "sql/paths.h"
#include "sql/refinement.h"

/* Of each class that the job has finds in. */
enum { REFINED_PER_CLASS = 3 };

void saving_free(saving *s) {
    if (!s)
        return;
    for (int i = 0; i < s->refined_count; i++)
        record_clear(&s->refined[i]);
    free(s->refined);
    find_set_clear(&s->progress.finds);
    free(s->progress.state);
    json_decref(s->progress.paths);
    json_decref(s->row);
    json_decref(s->status);
    free(s);
}

static void write_job(task *base, archive *a) {
    saving *s = (saving *)base;
    const int64_t id = get_integer(s->row, "job", 0);
    if (s->anew) {
        json_object_set_new(s->row, "identity", request_identity(json_object_get(s->row, "request")));
        jobs_create(a, s->row);
    }
    jobs_set_state(a, s->row);
    if (s->progress.plan) {
        jobs_set_program(a, s->row);
        jobs_save_progress(a, id, &s->progress, &base->shop->gauge);
    }
    /* Refinements may come from the file that took a lost archive's place. */
    for (int i = 0; i < s->refined_count && !base->shop->fate; i++)
        refinement_store(a, &s->refined[i]);
    json_decref(s->status);
    s->status = jobs_status(a, id);
    if (!s->status)
        archive_fail(a, FAULT_SYSTEM, "archive %s has lost job %lld", a->path, (long long)id);
}

static void on_written(task *base) {
    saving *s = (saving *)base;
    job *j = s->job;
    const bool failing = base->why.kind != FAULT_NONE;
    if (j->unrecorded && !s->anew) {
        j->busy = false;
        j->failed = NULL;
        j->changed = true;
        saving_free(s);
        return;
    }
    j->unrecorded &= failing;
    if (failing != (j->failed != NULL))
        log_event(j->log, "job %lld: %s%s", (long long)j->id,
                  failing ? "paused, " : "the archive can be written again",
                  failing ? base->why.message : "");
    j->busy = false;
    j->saved_at = uv_now(base->shop->loop);
    j->failed = failing ? s : NULL;
    if (failing) {
        snprintf(j->trouble, sizeof j->trouble, "%s", base->why.message);
    } else {
        json_decref(j->status);
        j->status = json_incref(s->status);
        saving_free(s);
    }
    for (const waiter *w = j->waiters; w; w = w->next)
        if (w->kind == FOLLOWS)
            call_notify(w->call, "progress", job_status(j));
}

static saving *new_saving(job *j) {
    saving *s = must_have(calloc(1, sizeof *s));
    s->job = j;
    j->busy = true;
    return s;
}

/* A job counts as ended only once its finds are refined, so that a crash in between loses nothing. */
static void send_to_writer(saving *s) {
    job *j = s->job;
    s->base = (task){.run = write_job, .done = on_written, .access = IN_TRANSACTION, .follows_file = true};
    s->anew = j->unrecorded;
    s->row = json_pack("{sIsoss}", "job", (json_int_t)j->id, "request", json_deep_copy(j->request), "state",
                       job_state_names[j->unrefined ? JOB_RUNNING : j->state]);
    set_text(s->row, "reason", *j->reason && !j->unrefined ? j->reason : NULL);
    jobs_describe_program(s->row, j->search ? j->search->plan.spec.simd : SIMD_AUTO);
    if (j->search) {
        s->progress = (progress){.plan = &j->search->plan,
                                 .counts = j->search->counts,
                                 .cpu_seconds = j->cpu_seconds,
                                 .seconds = j->seconds,
                                 .paths = paths_json(j->search)};
        s->progress.state = must_have(search_save(&s->progress.state_size, j->search));
        search_take_news(&s->progress.finds, j->search);
        must(!s->anew || search_recall(&s->progress.finds, j->search));
    }
    j->changed = j->unrefined;
    j->advanced = false;
    workshop_write(j->log->shop, &s->base);
}

void saving_start(job *j) {
    send_to_writer(new_saving(j));
}

void saving_retry(job *j) {
    j->busy = true;
    workshop_write(j->log->shop, &j->failed->base);
}

/* An entry that cannot be refined, such as a singular solution, stays as the polish left it. */
static void refine_leaders(task *base, archive *a) {
    saving *s = (saving *)base;
    fault ignored;
    archive_begin(a);
    json_t *ids = jobs_leaders(a, s->job->id, REFINED_PER_CLASS);
    archive_end(a, &ignored);
    s->refined = must_have(malloc((json_array_size(ids) + 1) * sizeof *s->refined));
    for (size_t i = 0; i < json_array_size(ids) && !s->job->leaving; i++)
        s->refined_count += refinement_of_leader(&s->refined[s->refined_count], a,
                                                 json_integer_value(json_array_get(ids, i)));
    json_decref(ids);
}

static void on_refined(task *base) {
    saving *s = (saving *)base;
    s->job->unrefined = false;
    send_to_writer(s);
}

void saving_start_refined(job *j) {
    saving *s = new_saving(j);
    s->base = (task){.run = refine_leaders, .done = on_refined, .access = WITH_CONNECTION};
    workshop_compute(j->log->shop, &s->base);
}
