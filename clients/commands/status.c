/* The commands on existing jobs, and on the daemon. */
#include <stdlib.h>

#include "clients/commands/commands.h"
#include "clients/shell/evidence.h"
#include "clients/shell/gather.h"
#include "clients/shell/outcome.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "daemon/methods.h"

static job_state state_of(const json_t *status) {
    return (job_state)choice_index(job_state_names, get_text(status, "state", ""));
}

static int64_t id_of(const json_t *status) {
    return get_integer(status, "job", 0);
}

/* Jobs whose archive was taken from under them are known to their daemon alone. */
static void add_stranded_jobs(json_t *jobs, session *s) {
    fault ignored;
    json_t *overview = has_field(s->info, "notice") ? session_call(s, "status", NULL, &ignored) : NULL,
           *status;
    size_t i;
    json_array_foreach (json_object_get(overview, "jobs"), i, status) {
        size_t at = 0;
        while (at < json_array_size(jobs) && id_of(json_array_get(jobs, at)) < id_of(status))
            at++;
        if (id_of(json_array_get(jobs, at)) == id_of(status))
            json_array_remove(jobs, at);
        json_array_insert(jobs, at, status);
        set_flag(status, "stranded", true);
    }
    json_decref(overview);
}

static json_t *all_jobs(invocation *in, session *s, fault *why) {
    archive *a = open_reader(in, why);
    json_t *jobs = a ? jobs_all(a) : NULL;
    if (!a || !close_reader(a, why)) {
        json_decref(jobs);
        return NULL;
    }
    add_stranded_jobs(jobs, s);
    return jobs;
}

static bool is_called(const json_t *status, const char *ref) {
    return ref[strspn(ref, "0123456789")] ? field_is(status, "name", ref)
                                          : id_of(status) == strtoll(ref, NULL, 10);
}

/* The jobs that the arguments name, by id or by name; the latest if there is no argument; or with --all those
 * in the states from `first` to `last`. Takes over the jobs, which may be NULL. */
static json_t *choose_among(json_t *jobs, const invocation *in, job_state first, job_state last, fault *why) {
    json_t *chosen = jobs ? json_array() : NULL, *status;
    const bool all = get_flag(in->options, "all");
    size_t i;
    json_array_foreach (jobs, i, status)
        if (!word_count(in) &&
            (all ? get_flag(status, "stranded") || (state_of(status) >= first && state_of(status) <= last)
                 : i + 1 == json_array_size(jobs)))
            json_array_append(chosen, status);
    bool found = !jobs || all || json_array_size(jobs) || word_count(in) ||
                 FAIL(why, FAULT_NEGATIVE, "there is no job yet");
    for (int w = 0; jobs && found && w < word_count(in); w++) {
        const size_t before = json_array_size(chosen);
        json_array_foreach (jobs, i, status)
            if (is_called(status, word_at(in, w)))
                json_array_append(chosen, status);
        found = json_array_size(chosen) > before ||
                FAIL(why, FAULT_NEGATIVE, "there is no job \"%s\"", word_at(in, w));
    }
    json_decref(jobs);
    if (found)
        return chosen;
    json_decref(chosen);
    return NULL;
}

static json_t *choose_jobs(invocation *in, job_state first, job_state last, fault *why) {
    session s;
    json_t *jobs = session_open(&s, in, SESSION_ONLY_CONNECT, why) ? all_jobs(in, &s, why) : NULL;
    session_close(&s);
    return choose_among(jobs, in, first, last, why);
}

static json_t *job_parameters(const json_t *status) {
    return json_pack("{sI}", "job", (json_int_t)id_of(status));
}

static void print_job_table(const json_t *jobs) {
    char time[DURATION_TEXT_SIZE];
    if (json_array_size(jobs))
        printf("%4s  %-9s %4s %12s %8s  %-12s %8s  %s\n", "job", "state", "prio", "starts", "distinct",
               "best LEM", "CPU", "request");
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        const json_t *j = json_array_get(jobs, i);
        printf("%4lld  %-9s %4d %12lld %8lld  ", (long long)id_of(j), get_text(j, "state", ""),
               get_int(j, "priority", 0), get_long(j, "starts"), get_long(j, "distinct"));
        if (has_field(j, "best_lem"))
            printf("%-12.7g", status_best(j));
        else
            printf("%-12s", "-");
        printf(" %8s  ", duration_text(time, get_real(j, "cpu_seconds", 0)));
        print_plain(stdout, get_text(j, "name", ""));
        fputs(has_field(j, "name") ? ": " : "", stdout);
        print_request_summary(stdout, json_object_get(j, "request"));
        fputs(has_field(j, "reason") ? "; " : "", stdout);
        print_plain(stdout, get_text(j, "reason", ""));
        putchar('\n');
    }
}

static void print_jobs(const invocation *in, const json_t *jobs) {
    if (!in->json)
        print_job_table(jobs);
    else
        print_json(json_array_size(jobs) == 1 && !get_flag(in->options, "all") ? json_array_get(jobs, 0)
                                                                               : jobs);
}

/* The daemon knows of trouble that the archive cannot record. Without a daemon, nothing is running. */
static void bring_up_to_date(json_t *jobs, session *s) {
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        json_t *status = json_array_get(jobs, i), *latest = NULL;
        fault why = {.message = "no daemon runs"}, ignored;
        if (state_of(status) >= JOB_DONE || get_flag(status, "stranded"))
            continue;
        if (session_is_open(s) && !s->unresponsive && !has_field(s->info, "notice"))
            latest = session_call(s, "status", job_parameters(status), &ignored);
        if (s->unresponsive)
            session_fail_unresponsive(s, &why);
        if (latest) {
            json_array_set_new(jobs, i, latest);
        } else if (state_of(status) <= JOB_RUNNING) {
            set_text(status, "state", job_state_names[s->unresponsive ? JOB_PAUSED : JOB_QUEUED]);
            set_text(status, "reason", why.message);
        }
    }
}

static void print_overview(const invocation *in, const session *s, json_t *jobs) {
    const int older = get_flag(in->options, "all") ? 0 : (int)json_array_size(jobs) - RECENT_JOBS;
    for (int i = older - 1; i >= 0; i--)
        if (state_of(json_array_get(jobs, (size_t)i)) >= JOB_DONE)
            json_array_remove(jobs, (size_t)i);
    if (in->json) {
        json_t *overview = json_pack("{sO?sO}", "daemon", s->info, "jobs", jobs);
        print_json(overview);
        json_decref(overview);
        return;
    }
    fputs("Archive ", stdout);
    print_plain(stdout, in->place.archive);
    if (s->info)
        printf("; daemon %d runs with %d workers.\n", get_int(s->info, "pid", 0),
               get_int(s->info, "threads", 0));
    else if (s->unresponsive)
        puts("; its daemon does not answer.");
    else
        puts("; no daemon runs. \"splitopt resume --all\" starts one if jobs are unfinished.");
    print_job_table(jobs);
}

bool command_status(invocation *in, fault *why) {
    session s;
    json_t *jobs = session_open(&s, in, SESSION_ONLY_CONNECT, why) ? all_jobs(in, &s, why) : NULL;
    if (word_count(in))
        jobs = choose_among(jobs, in, JOB_QUEUED, JOB_FAILED, why);
    const bool done = jobs != NULL;
    bring_up_to_date(jobs, &s);
    if (done && word_count(in))
        print_jobs(in, jobs);
    else if (done)
        print_overview(in, &s, jobs);
    if (done && word_count(in) && !in->json && json_array_size(jobs) == 1)
        print_evidence(json_array_get(jobs, 0));
    session_close(&s);
    json_decref(jobs);
    return done;
}

static json_t *stored_result(invocation *in, int64_t id, fault *why) {
    archive *a = open_reader(in, why);
    json_t *result = a ? jobs_result(a, id) : NULL;
    if (a && close_reader(a, why))
        return result;
    json_decref(result);
    return NULL;
}

/* Only an unfinished job needs a daemon. */
static bool await_jobs(invocation *in, FILE *out, fault *why) {
    json_t *jobs = choose_jobs(in, JOB_QUEUED, JOB_RUNNING, why), *results = json_array();
    session s = {.descriptor = -1};
    bool done = jobs != NULL;
    for (size_t i = 0; done && i < json_array_size(jobs); i++) {
        const json_t *status = json_array_get(jobs, i);
        if (state_of(status) >= JOB_DONE && !get_flag(status, "stranded"))
            done = !json_array_append_new(results, stored_result(in, id_of(status), why));
        else
            done = (session_is_open(&s) || session_open(&s, in, SESSION_SPAWN, why)) &&
                   !json_array_append_new(results, follow_job(&s, id_of(status), out, why));
    }
    session_close(&s);
    done = done && report_results(in, results, json_array_size(results) != 1 || get_flag(in->options, "all"),
                                  false, why);
    json_decref(results);
    json_decref(jobs);
    return done;
}

bool command_follow(invocation *in, fault *why) {
    return await_jobs(in, in->json ? stderr : stdout, why);
}

bool command_wait(invocation *in, fault *why) {
    return await_jobs(in, NULL, why);
}

static bool change_jobs(invocation *in, const char *method, session_mode mode, fault *why) {
    static const char *const budget[] = {"starts", "time", "until_lem", "until_exhausted", NULL};
    json_t *jobs = choose_jobs(in, JOB_QUEUED, JOB_PAUSED, why), *changed = json_array();
    session s = {.descriptor = -1};
    bool done = jobs && (!json_array_size(jobs) || session_open(&s, in, mode, why));
    for (size_t i = 0; done && i < json_array_size(jobs); i++) {
        json_t *params = job_parameters(json_array_get(jobs, i));
        copy_fields(params, in->options, budget);
        done = !json_array_append_new(changed, session_call(&s, method, params, why));
    }
    session_close(&s);
    if (done || json_array_size(changed))
        print_jobs(in, changed);
    json_decref(changed);
    json_decref(jobs);
    return done;
}

bool command_cancel(invocation *in, fault *why) {
    return change_jobs(in, "cancel", SESSION_HOST, why);
}

bool command_pause(invocation *in, fault *why) {
    return change_jobs(in, "pause", SESSION_HOST, why);
}

bool command_resume(invocation *in, fault *why) {
    return change_jobs(in, "resume", SESSION_SPAWN, why);
}

bool command_extend(invocation *in, fault *why) {
    return change_jobs(in, "extend", SESSION_SPAWN, why);
}

bool command_shutdown(invocation *in, fault *why) {
    session s;
    json_t *answer = NULL;
    if (session_open(&s, in, SESSION_ONLY_CONNECT, why) &&
        (!s.unresponsive || session_fail_unresponsive(&s, why)))
        answer = session_is_open(&s)
                     ? session_call(&s, "shutdown",
                                    json_pack("{sb}", "if_idle", get_flag(in->options, "if_idle")), why)
                     : json_pack("{sb}", "stopping", false);
    const int unfinished = get_int(answer, "unfinished", 0);
    const bool stopped = get_flag(answer, "stopping"), answered = answer != NULL;
    if (stopped)
        session_await_end(&s);
    if (answered && in->json)
        print_json(answer);
    else if (answered && unfinished)
        printf("The daemon %s, with %d unfinished job%s.\n", stopped ? "has stopped" : "goes on", unfinished,
               unfinished > 1 ? "s" : "");
    else if (answered && stopped)
        puts("The daemon has stopped.");
    else if (answered)
        puts(s.info ? "The daemon goes on, within another command." : "No daemon runs.");
    const bool gone = stopped || !s.info;
    session_close(&s);
    json_decref(answer);
    return answered && (gone || ANSWER_IS_NO(why));
}
