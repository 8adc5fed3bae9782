/* The commands that make jobs: search, pair and submit. */
#include <stdlib.h>
#include <unistd.h>

#include "clients/commands/commands.h"
#include "clients/shell/gather.h"
#include "clients/shell/outcome.h"
#include "clients/shell/print.h"
#include "lib/request/enumeration.h"
#include "lib/request/request.h"

static void show_dry_run(const invocation *in, const json_t *requests, bool is_sweep) {
    json_t *descriptions = json_array();
    for (size_t i = 0; i < json_array_size(requests); i++) {
        const json_t *request = json_array_get(requests, i);
        json_t *description = describe_request(request);
        if (request_tracks_paths(request))
            set_real(description, "estimated_cpu_seconds",
                     enumeration_seconds(request, get_long(description, "paths")));
        json_array_append_new(descriptions, description);
        if (!in->json) {
            fputs(i ? "\n" : "", stdout);
            print_description(description);
        }
    }
    if (in->json)
        print_json(is_sweep ? descriptions : json_array_get(descriptions, 0));
    json_decref(descriptions);
}

static json_t *without_length(const json_t *request) {
    json_t *rest = json_deep_copy(request);
    delete_fields(rest, (const char *const[]){"stages", "composition", "seed", NULL});
    return rest;
}

/* In a range of stages, the latest request before number i that differs from it in its length alone; or -1.
 */
static int shorter_request(const json_t *requests, int i) {
    const json_t *request = json_array_get(requests, (size_t)i);
    if (!field_is(request, "kind", entry_kind_names[ENTRY_SCHEME]) ||
        json_is_false(json_object_get(request, "warm")) ||
        strcmp(get_text(request, "method", method_names[METHOD_AUTO]), method_names[METHOD_AUTO]) != 0)
        return -1;
    json_t *own = without_length(request);
    for (bool same = false; !same && i-- > 0;) {
        json_t *other = without_length(json_array_get(requests, (size_t)i));
        same = json_equal(own, other);
        json_decref(other);
    }
    json_decref(own);
    return i;
}

static bool submit_all(json_t *ids, session *s, const json_t *requests, fault *why) {
    for (size_t i = 0; i < json_array_size(requests); i++) {
        json_t *request = json_deep_copy(json_array_get(requests, i));
        const int shorter = shorter_request(requests, (int)i);
        if (shorter >= 0)
            json_object_set(request, "after", json_array_get(ids, (size_t)shorter));
        json_t *status = session_call(s, "submit", request, why);
        if (!status)
            return false;
        json_array_append(ids, json_object_get(status, "job"));
        json_decref(status);
    }
    return true;
}

static bool queue_requests(invocation *in, const json_t *requests, fault *why) {
    json_t *ids = json_array();
    session s;
    const bool done = session_open(&s, in, SESSION_SPAWN, why) && submit_all(ids, &s, requests, why);
    json_t *answer = json_pack("{sO?sO}", "job", json_array_get(ids, 0), "jobs", ids);
    if (in->json && json_array_size(ids))
        print_json(answer);
    for (size_t i = 0; !in->json && i < json_array_size(ids); i++)
        printf("%lld\n", (long long)json_integer_value(json_array_get(ids, i)));
    session_close(&s);
    json_decref(answer);
    json_decref(ids);
    return done;
}

static bool run_requests(invocation *in, const json_t *requests, bool is_sweep, fault *why) {
    json_t *results = json_array();
    session s;
    bool done = session_open(&s, in, SESSION_HOST, why);
    session_catch_signals(&s);
    done = done && submit_all(s.cancel_on_signal, &s, requests, why);
    for (size_t i = 0; done && i < json_array_size(s.cancel_on_signal); i++)
        done = !json_array_append_new(
            results, follow_job(&s, json_integer_value(json_array_get(s.cancel_on_signal, i)),
                                get_flag(in->options, "quiet") ? NULL : stderr, why));
    session_close(&s);
    done = done && report_results(in, results, is_sweep, true, why);
    json_decref(results);
    return done;
}

static bool make_jobs(invocation *in, const char *file, bool in_background, fault *why) {
    bool is_sweep, done = true;
    json_t *requests = gather_requests(in, file, &is_sweep, why);
    if (!requests)
        return false;
    if (get_flag(in->options, "dry_run"))
        show_dry_run(in, requests, is_sweep);
    else
        done = in_background ? queue_requests(in, requests, why) : run_requests(in, requests, is_sweep, why);
    json_decref(requests);
    return done;
}

bool command_search(invocation *in, fault *why) {
    return make_jobs(in, word_at(in, 0), false, why);
}

bool command_submit(invocation *in, fault *why) {
    return make_jobs(in, word_at(in, 0), true, why);
}

bool command_pair(invocation *in, fault *why) {
    const int kind = choice_index(entry_kind_names, word_at(in, 0));
    const char *second = word_at(in, 1), *suffix = second ? strrchr(second, '.') : NULL;
    if (kind <= ENTRY_SCHEME)
        return REFUSE(why, "the kind of pair is embedded, milne or adjoint, not \"%s\"", word_at(in, 0));
    set_text(in->options, "kind", entry_kind_names[kind]);
    if (!second || kind == ENTRY_MILNE || (suffix && !strcmp(suffix, ".ini")))
        return make_jobs(in, second, false, why);
    json_object_set(in->options, kind == ENTRY_ADJOINT ? "scheme" : "controller",
                    json_array_get(in->words, 1));
    return make_jobs(in, NULL, false, why);
}
