#include "daemon/methods.h"

#include <stdlib.h>
#include <unistd.h>

#include "daemon/queries.h"
#include "lib/base/text.h"
#include "lib/request/request.h"
#include "sql/entries.h"
#include "sql/lookup.h"
#include "sql/metrics.h"

/* `j` is the job asked for, or the latest, for methods that take one. */
typedef void handler(server *s, call c, const json_t *options, job *j);

static json_t *daemon_info(const server *s) {
    json_t *info =
        json_pack("{sssisisisb}", "version", SPLITOPT_VERSION, "pid", (int)getpid(), "threads",
                  s->queue.workers, "unfinished", queue_unfinished(&s->queue), "hosted", s->hosted);
    set_text(info, "archive", s->place.archive);
    set_text(info, "socket", s->post.socket_path);
    set_text(info, "kernel", simd_names[simd_in_use(SIMD_AUTO)]);
    set_text(info, "notice", s->stranded ? s->notice : NULL);
    return info;
}

static void on_info(server *s, call c, const json_t *options, job *j) {
    call_reply(c, daemon_info(s));
}

static void on_status(server *s, call c, const json_t *options, job *j) {
    if (j) {
        call_reply(c, job_status(j));
        return;
    }
    json_t *jobs = json_array();
    for (int i = 0; i < s->queue.count; i++)
        if (s->fate ? s->queue.jobs[i]->stranded
                    : !job_is_at_rest(s->queue.jobs[i]) || s->queue.jobs[i]->state <= JOB_PAUSED ||
                          i >= s->queue.count - RECENT_JOBS)
            json_array_append_new(jobs, job_status(s->queue.jobs[i]));
    call_reply(c, json_pack("{soso}", "daemon", daemon_info(s), "jobs", jobs));
}

static void await(server *s, call c, job *j, waiter_kind kind) {
    queue_touch(&s->queue, j);
    job_add_waiter(j, c, kind);
}

typedef struct {
    task base;
    server *server;
    call call;
    json_t *request, *status;
} submission;

static json_t *new_job_row(const json_t *request) {
    json_t *row =
        json_pack("{soso}", "identity", request_identity(request), "request", json_deep_copy(request));
    jobs_describe_program(row,
                          (simd_kind)max_int(choice_index(simd_names, get_text(request, "kernel", "")), 0));
    return row;
}

static bool check_after(const json_t *request, archive *a, fault *why) {
    const int64_t after = get_integer(request, "after", 0);
    json_t *status = after ? jobs_status(a, after) : NULL;
    const bool exists = status != NULL;
    json_decref(status);
    return !after || exists || REFUSE(why, "--after: there is no job %lld", (long long)after);
}

static void create_job(task *base, archive *a) {
    submission *t = (submission *)base;
    fault why;
    lookup_request(t->request, a);
    if (!request_prepare(t->request, &why) || !check_after(t->request, a, &why)) {
        base->why = why;
        return;
    }
    if (has_field(t->request, "metric"))
        metrics_store(a, json_object_get(t->request, "metric"));
    const bool goes_on = get_flag(t->request, "continue");
    json_object_del(t->request, "continue");
    json_t *row = new_job_row(t->request);
    int64_t id = goes_on ? jobs_find(a, json_object_get(row, "identity")) : 0;
    record pair;
    if (!id) {
        id = jobs_create(a, row);
        if (field_is(t->request, "kind", entry_kind_names[ENTRY_ADJOINT]) &&
            request_adjoint_pair(&pair, t->request, &base->why)) {
            jobs_save_entry(a, id, &pair);
            record_clear(&pair);
        }
    }
    t->status = jobs_status(a, id);
    json_decref(row);
}

static void on_created(task *base) {
    submission *t = (submission *)base;
    server *s = t->server;
    fault unknown;
    job *j = base->why.kind ? NULL : queue_find(&s->queue, get_integer(t->status, "job", 0), &unknown);
    s->submissions--;
    if (base->fate) {
        server_stop(s, s->notice, true);
        call_drop(t->call);
    } else if (base->why.kind) {
        call_fail(t->call, &base->why);
    } else if (j && !field_is(t->request, "kind", entry_kind_names[ENTRY_ADJOINT])) {
        json_decref(j->request);
        j->request = json_incref(t->request);
        job_set_state(j, JOB_QUEUED, NULL);
        await(s, t->call, j, AWAITS_SAVING);
    } else {
        call_reply(t->call, job_status(j ? j : queue_add(&s->queue, json_incref(t->status), false)));
    }
    json_decref(t->request);
    json_decref(t->status);
    free(t);
}

static void on_submit(server *s, call c, const json_t *options, job *j) {
    submission *t = must_have(malloc(sizeof *t));
    *t = (submission){.base = {.run = create_job, .done = on_created},
                      .server = s,
                      .call = c,
                      .request = json_deep_copy(options)};
    s->submissions++;
    workshop_write(&s->shop, &t->base);
}

static void on_wait(server *s, call c, const json_t *options, job *j) {
    await(s, c, j, AWAITS_END);
}

static void on_follow(server *s, call c, const json_t *options, job *j) {
    await(s, c, j, FOLLOWS);
}

static void on_result(server *s, call c, const json_t *options, job *j) {
    query_result(&s->shop, c, j->id);
}

static void refuse(call c, const job *j, const char *advice) {
    fault why;
    fault_set(&why, FAULT_REQUEST, "job %lld is %s; %s", (long long)j->id, job_state_names[j->state], advice);
    call_fail(c, &why);
}

static void on_cancel(server *s, call c, const json_t *options, job *j) {
    if (j->state < JOB_DONE)
        job_set_state(j, JOB_CANCELLED, NULL);
    j->abandoned = true;
    await(s, c, j, AWAITS_SAVING);
}

static void on_pause(server *s, call c, const json_t *options, job *j) {
    if (j->state >= JOB_DONE) {
        refuse(c, j, "only an unfinished job can be paused");
        return;
    }
    job_set_state(j, JOB_PAUSED, "by request");
    await(s, c, j, AWAITS_SAVING);
}

static void on_resume(server *s, call c, const json_t *options, job *j) {
    if (j->state == JOB_DONE) {
        refuse(c, j, "extend gives it more starts or time");
        return;
    }
    if (!job_is_unfinished(j))
        job_set_state(j, JOB_QUEUED, NULL);
    await(s, c, j, AWAITS_SAVING);
}

/* The amounts add to the job's own. A job that has ended keeps none of its other limits, which would end it
 * again at once or by surprise. */
static void extend_budget(job *j, const json_t *more) {
    static const char *const limits[] = {"starts", "time", "until_lem", "until_exhausted", NULL};
    const int64_t done = j->search ? j->search->counts.starts : get_integer(j->status, "starts", 0);
    const bool ended_early = j->state >= JOB_DONE && done < request_start_limit(j->request);
    const int64_t starts =
        ended_early ? done * request_shards(j->request) : get_integer(j->request, "starts", 0);
    const double seconds = j->state < JOB_DONE ? get_real(j->request, "time", 0) : j->seconds;
    if (j->state >= JOB_DONE)
        delete_fields(j->request, limits);
    copy_fields(j->request, more, limits);
    if (has_field(more, "starts"))
        set_integer(j->request, "starts", starts + get_integer(more, "starts", 0));
    if (has_field(more, "time"))
        set_real(j->request, "time", seconds + get_real(more, "time", 0));
}

static void on_extend(server *s, call c, const json_t *options, job *j) {
    if (field_is(j->request, "kind", entry_kind_names[ENTRY_ADJOINT])) {
        refuse(c, j, "an adjoint pair takes no search");
    } else if (!request_has_budget(options)) {
        refuse(c, j, "say how much more, with --starts, --time, --until-lem or --until-exhausted");
    } else if (j->state < JOB_DONE && ((has_field(options, "starts") && !has_field(j->request, "starts")) ||
                                       (has_field(options, "time") && !has_field(j->request, "time")))) {
        refuse(c, j, "it has no such limit to add to; extend the one that it has");
    } else {
        extend_budget(j, options);
        j->changed = true;
        if (j->state >= JOB_DONE)
            job_set_state(j, JOB_QUEUED, NULL);
        await(s, c, j, AWAITS_SAVING);
    }
}

static void on_list(server *s, call c, const json_t *options, job *j) {
    query_list(&s->shop, c, options);
}

static void on_show(server *s, call c, const json_t *options, job *j) {
    query_show(&s->shop, c, options);
}

static void on_import(server *s, call c, const json_t *options, job *j) {
    query_import(&s->shop, c, options);
}

static void on_import_metric(server *s, call c, const json_t *options, job *j) {
    query_import_metric(&s->shop, c, options);
}

static void on_stage(server *s, call c, const json_t *options, job *j) {
    const size_t length =
        has_field(options, "text") ? call_stage(c, get_text(options, "text", ""), MAX_TUNING_BYTES) : 0;
    fault why;
    fault_set(&why, FAULT_REQUEST, "stage needs a \"text\", and all pieces together may have %d MiB",
              MAX_TUNING_BYTES >> 20);
    if (length)
        call_reply(c, json_pack("{sI}", "staged", (json_int_t)length));
    else
        call_fail(c, &why);
}

static void on_import_tuning(server *s, call c, const json_t *options, job *j) {
    query_import_tuning(&s->shop, c, options);
}

static void on_import_references(server *s, call c, const json_t *options, job *j) {
    query_import_references(&s->shop, c, options);
}

static void on_recall(server *s, call c, const json_t *options, job *j) {
    query_recall(&s->shop, c, options);
}

static void on_shutdown(server *s, call c, const json_t *options, job *j) {
    /* A host is about to submit its jobs, or to leave. */
    const int unfinished = queue_unfinished(&s->queue) + s->submissions;
    const bool stopping = !(unfinished || s->hosted) || !get_flag(options, "if_idle");
    call_reply(c, json_pack("{sbsi}", "stopping", stopping, "unfinished", unfinished));
    if (stopping)
        server_stop(s, "asked to", get_flag(options, "if_idle"));
}

typedef enum { NO_JOB, JOB_IF_GIVEN, JOB_OR_LATEST } job_parameter;

static const struct method {
    const char *name;
    handler *handle;
    option_groups groups;
    job_parameter job;
} METHODS[] = {
    {"info", on_info, 0, NO_JOB},
    {"status", on_status, GROUP_JOB, JOB_IF_GIVEN},
    {"submit", on_submit, GROUP_REQUEST, NO_JOB},
    {"wait", on_wait, GROUP_JOB, JOB_OR_LATEST},
    {"follow", on_follow, GROUP_JOB, JOB_OR_LATEST},
    {"result", on_result, GROUP_JOB, JOB_OR_LATEST},
    {"cancel", on_cancel, GROUP_JOB, JOB_OR_LATEST},
    {"pause", on_pause, GROUP_JOB, JOB_OR_LATEST},
    {"resume", on_resume, GROUP_JOB, JOB_OR_LATEST},
    {"extend", on_extend, GROUP_JOB | GROUP_BUDGET, JOB_OR_LATEST},
    {"list", on_list, GROUP_CLASS | GROUP_FILTER, NO_JOB},
    {"show", on_show, GROUP_ENTRY | GROUP_DIGITS, NO_JOB},
    {"import", on_import, GROUP_IMPORT, NO_JOB},
    {"import_metric", on_import_metric, GROUP_METRIC, NO_JOB},
    {"stage", on_stage, GROUP_STAGE, NO_JOB},
    {"import_tuning", on_import_tuning, GROUP_TUNING, NO_JOB},
    {"import_references", on_import_references, GROUP_REFERENCES, NO_JOB},
    {"recall", on_recall, GROUP_RECALL, NO_JOB},
    {"shutdown", on_shutdown, GROUP_SHUTDOWN, NO_JOB},
};

static const struct method *find_method(const char *name) {
    for (int i = 0; i < COUNT_OF(METHODS); i++)
        if (!strcmp(METHODS[i].name, name))
            return &METHODS[i];
    return NULL;
}

int methods_check(json_t *options, const char *method, const json_t *params, fault *why) {
    const struct method *m = find_method(method);
    if (!m) {
        fault_set(why, FAULT_REQUEST, "there is no method \"%.60s\"", method);
        return RPC_NO_SUCH_METHOD;
    }
    return options_from_json(options, &(option_set){.groups = m->groups}, params, why) ? 0
                                                                                       : RPC_INVALID_PARAMS;
}

/* With its archive lost, the daemon only says so; or it leaves the call to the next daemon on the path. */
static void dispatch_without_archive(server *s, call c, const struct method *m, const json_t *options,
                                     job *j) {
    const bool awaits = m->handle == on_wait || m->handle == on_follow;
    const bool is_stranded = j && j->stranded;
    if (m->handle == on_info || m->handle == on_shutdown ||
        (m->handle == on_status && (!has_field(options, "job") || is_stranded)) ||
        (awaits && is_stranded && s->shop.writer)) {
        m->handle(s, c, options, j);
    } else if (is_stranded && (awaits || !file_exists(file_status(s->place.archive, "")))) {
        call_error(c, RPC_SYSTEM_FAULT, s->notice);
    } else {
        server_stop(s, s->notice, true);
        call_drop(c);
    }
}

void methods_dispatch(server *s, call c, const char *method, const json_t *params) {
    const struct method *m = find_method(method);
    json_t *options = json_object();
    fault why;
    job *j = NULL;
    int code = methods_check(options, method, params, &why);
    if (!code && (m->job == JOB_OR_LATEST || (m->job == JOB_IF_GIVEN && has_field(options, "job")))) {
        j = queue_find(&s->queue, get_integer(options, "job", 0), &why);
        code = j ? 0 : RPC_NOT_FOUND;
    }
    /* A stopping daemon takes on nothing. Its farewell tells the client that this call had no effect. */
    if (s->queue.stopping)
        call_drop(c);
    else if (s->fate && (!code || code == RPC_NOT_FOUND))
        dispatch_without_archive(s, c, m, options, j);
    else if (code)
        call_error(c, code, why.message);
    else
        m->handle(s, c, options, j);
    json_decref(options);
}
