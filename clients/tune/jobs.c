#include "clients/tune/jobs.h"

#include "core/tune/tuner.h"

enum { POLL_MS = 15 };

/* A job that waits behind others, or is paused, must not hold up the tuning. One with a time is cancelled
 * after this multiple of it and a second; one without, once it has not run for so many seconds. */
static const double OVERTIME = 2, UNTIMED_PATIENCE = 10;

typedef struct {
    session *session;
    budget *budget;
    fault *refusal;
} searcher;

/* Takes over the parameters. */
static json_t *ask(const searcher *s, const char *method, json_t *params) {
    fault why;
    json_t *answer = session_call(s->session, method, params, &why);
    if (!answer && why.kind == FAULT_SYSTEM)
        budget_disrupt(s->budget, &why);
    else if (!answer)
        *s->refusal = why;
    return answer;
}

/* The job's id, or 0. */
static int64_t submit(const searcher *s, const json_t *request, int threads) {
    json_t *params = json_copy((json_t *)request);
    if (threads)
        set_integer(params, "threads", threads);
    json_t *status = budget_is_spent(s->budget) ? NULL : ask(s, "submit", json_incref(params));
    const int64_t id = get_integer(status, "job", 0);
    json_decref(status);
    json_decref(params);
    return id;
}

/* While the job runs, its deadline stays at least `extension` seconds away. */
static void await(const searcher *s, int64_t id, double deadline, double extension) {
    while (id) {
        const bool gives_up = budget_is_spent(s->budget) || budget_seconds(s->budget) > deadline;
        json_t *status = ask(s, gives_up ? "cancel" : "status", json_pack("{sI}", "job", (json_int_t)id));
        const int state = status ? get_choice(status, "state", job_state_names) : JOB_FAILED;
        json_decref(status);
        if (gives_up || state >= JOB_DONE)
            return;
        if (state == JOB_RUNNING && extension > 0)
            deadline = fmax(deadline, budget_seconds(s->budget) + extension);
        uv_sleep(POLL_MS);
    }
}

static json_t *finds_of(const searcher *s, int64_t id) {
    json_t *finds =
        id ? ask(s, "list", json_pack("{sIsi}", "job", (json_int_t)id, "limit", MAX_SEARCH_FINDS)) : NULL;
    return finds ? finds : json_null();
}

/* Timed jobs have a core each, which wastes least. */
static void search_side_by_side(json_t *lists, const searcher *s, const json_t *requests) {
    const size_t count = json_array_size(requests);
    int64_t ids[count];
    for (size_t k = 0; k < count; k++)
        ids[k] = submit(s, json_array_get(requests, k), 1);
    const double deadline =
        budget_seconds(s->budget) + OVERTIME * get_real(json_array_get(requests, 0), "time", 0) + 1;
    for (size_t k = 0; k < count; k++)
        await(s, ids[k], deadline, 0);
    for (size_t k = 0; k < count; k++)
        json_array_append_new(lists, finds_of(s, ids[k]));
}

/* The others take turns with all cores, so that even the ids of their finds repeat. */
static void search_in_turn(json_t *lists, const searcher *s, const json_t *requests) {
    for (size_t k = 0; k < json_array_size(requests); k++) {
        const int64_t id =
            submit(s, json_array_get(requests, k), get_int(s->session->in->options, "threads", 0));
        await(s, id, budget_seconds(s->budget) + UNTIMED_PATIENCE, UNTIMED_PATIENCE);
        json_array_append_new(lists, finds_of(s, id));
    }
}

json_t *jobs_search(void *data, const json_t *requests, budget *b, fault *refusal) {
    const searcher s = {.session = data, .budget = b, .refusal = refusal};
    json_t *lists = json_array();
    if (has_field(json_array_get(requests, 0), "time"))
        search_side_by_side(lists, &s, requests);
    else
        search_in_turn(lists, &s, requests);
    return lists;
}
