/* The public functions that come up with schemes without a model: the catalogue, recommend, and searches. */
#include "lib/api/given.h"
#include "lib/catalogue/published.h"
#include "lib/catalogue/recommend.h"
#include "lib/catalogue/select.h"
#include "lib/options/class_request.h"
#include "lib/request/local_search.h"

static void append_record(void *list, record *r) {
    json_array_append_new(list, record_json(r, AS_GIVEN));
    record_clear(r);
}

static void list_catalogue(api_call *call, const void *unused) {
    if (get_flag(call->options, "published")) {
        if (published_refuse_filters(call->options, &call->why))
            call->answer = published_listing();
        return;
    }
    json_t *filter = request_filter(call->options, &call->why);
    json_t *list = json_array();
    if (filter && catalogue_select(filter, append_record, list, &call->why))
        call->answer = json_incref(list);
    json_decref(list);
    json_decref(filter);
}

splitopt_status splitopt_catalogue(splitopt_result **result, const char *options) {
    return api_perform(result, options, GROUP_CLASS | GROUP_FILTER | GROUP_CATALOGUE, list_catalogue, NULL);
}

static void recommend(api_call *call, const void *unused) {
    call->answer = recommend_scheme(call->options, &call->why);
}

splitopt_status splitopt_recommend(splitopt_result **result, const char *options) {
    return api_perform(result, options, GROUP_RECOMMEND, recommend, NULL);
}

typedef struct {
    int (*must_stop)(void *data);
    void *data;
    const api_call *call;
} stop_request;

static bool caller_wants_stop(void *data) {
    const stop_request *stop = data;
    api_leave(stop->call);
    const bool wants = stop->must_stop && stop->must_stop(stop->data);
    api_return(stop->call);
    return wants;
}

/* A request takes a scheme as an object, and knows no other text for one than a name. */
static bool read_given_schemes(api_call *call) {
    const option_set set = {.groups = GROUP_REQUEST};
    for (const option *o = options_next(&set, NULL); o; o = options_next(&set, o)) {
        const char *given = o->type == OPTION_SCHEME ? get_text(call->options, o->key, NULL) : NULL;
        if (!given)
            continue;
        api_call plain = {.options = json_object(), .notes = call->notes};
        json_t *json = given_json(&plain, given);
        json_decref(plain.options);
        if (!json)
            return REFUSE(&call->why, "%s", plain.why.message);
        json_object_set_new(call->options, o->key, json);
    }
    return true;
}

static void find_best(api_call *call, const void *arguments) {
    stop_request stop = *(const stop_request *)arguments;
    stop.call = call;
    if (!read_given_schemes(call))
        return;
    call->answer =
        local_search_result(call->options, &(local_search_hooks){caller_wants_stop, &stop}, &call->why);
    if (call->answer && !has_field(call->answer, "best")) {
        call->status = SPLITOPT_NOT_FOUND;
        fault_set(&call->why, FAULT_NEGATIVE, "%s",
                  get_text(call->answer, "advice", "the search was stopped before a find"));
    }
}

splitopt_status splitopt_find(splitopt_result **result, const char *options, int (*must_stop)(void *data),
                              void *data) {
    return api_perform(result, options, GROUP_REQUEST, find_best, &(stop_request){must_stop, data});
}
