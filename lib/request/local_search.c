#include "lib/request/local_search.h"

#include <stdlib.h>

#include "core/search/paths.h"
#include "lib/base/clock.h"
#include "lib/record/refine.h"
#include "lib/request/description.h"
#include "lib/request/request.h"

/* The caller's hook is asked no more often than this, in seconds. */
static const double ASKING_PERIOD = 5e-3;

typedef struct {
    search *search;
    find_set finds;
    const char *reason; /* why it has ended */
    local_search_hooks hooks;
    double deadline, asked_at;
    bool was_stopped;
} local_search;

static void local_search_clear(local_search *l) {
    find_set_clear(&l->finds);
    search_free(l->search);
}

static bool prepare(json_t *request, fault *why) {
    static const char *const of_jobs[] = {"warm", "after", "continue", "until_exhausted", NULL};
    char flag[OPTION_NAME_SIZE];
    for (const char *const *key = of_jobs; *key; key++)
        if (get_flag(request, *key))
            return REFUSE(why, "%s needs an archive, and this search has none", option_flag(flag, *key));
    return request_prepare(request, why);
}

/* Also within a batch, which can take seconds in a large class. */
static bool is_time_to_end(void *data) {
    local_search *l = data;
    const double now = monotonic_seconds();
    if (!l->was_stopped && l->hooks.must_stop && now - l->asked_at >= ASKING_PERIOD) {
        l->asked_at = now;
        l->was_stopped = l->hooks.must_stop(l->hooks.data);
    }
    return l->was_stopped || now > l->deadline;
}

static bool run_batch(local_search *l, int64_t start_limit) {
    batch *b = search_next_batch(l->search, start_limit);
    if (!b)
        return false;
    batch_run(b, &(stop_signal){.ask = is_time_to_end, .data = l});
    bool is_whole = search_fold(l->search, b);
    find_set news;
    search_take_news(&news, l->search);
    for (int i = 0; is_whole && i < news.count; i++)
        is_whole = find_set_add(&l->finds, &l->search->plan, &news.finds[i], find_set_point(&news, i));
    find_set_clear(&news);
    return is_whole;
}

/* local_search_clear is safe either way. */
static bool run(local_search *l, json_t *request, const local_search_hooks *hooks, fault *why) {
    const double started = monotonic_seconds();
    *l = (local_search){.search = request_search(request, why),
                        .hooks = *hooks,
                        .deadline = started + get_real(request, "time", INFINITY)};
    const search *s = l->search;
    if (!s)
        return false;
    find_set_init(&l->finds, &s->plan);
    for (;;) {
        const search_state state = {.best = plan_objective(&s->plan, s->best),
                                    .starts = s->counts.starts,
                                    .seconds = monotonic_seconds() - started,
                                    .is_finished = s->finished};
        l->reason = l->was_stopped ? "stopped" : request_budget_spent(request, &state);
        if (l->reason)
            return true;
        if (!run_batch(l, request_start_limit(request)))
            return OUT_OF_MEMORY(why);
    }
}

static bool has_class_order(const local_search *l, const find *f) {
    return f->order == plan_problem(&l->search->plan, f->variant)->spec.worker.order;
}

static bool ranks_before(const find *f, const find *g) {
    return f->objective != g->objective ? f->objective < g->objective : f < g;
}

/* The best find at the class's order after `previous`, which is NULL at first; or NULL. */
static const find *next_best(const local_search *l, const find *previous) {
    const find *best = NULL;
    for (int i = 0; i < l->finds.count; i++) {
        const find *f = &l->finds.finds[i];
        if (has_class_order(l, f) && (!previous || ranks_before(previous, f)) &&
            (!best || ranks_before(f, best)))
            best = f;
    }
    return best;
}

/* In the form that an archive would show. */
static void record_of_find(record *r, const local_search *l, const find *f) {
    const search_plan *plan = &l->search->plan;
    entry e;
    find_set_entry(&e, &l->finds, (int)(f - l->finds.finds), plan);
    entry_canonicalize(&e);
    record_of_entry(r, &e);
    if (e.kind != ENTRY_EMBEDDED && class_wants_adjoint(plan->spec.class.pattern, &e.worker))
        record_transform(r, true, false);
}

json_t *local_search_finds(json_t *request, int most, const local_search_hooks *hooks, fault *why) {
    local_search l = {0};
    json_t *list = prepare(request, why) && run(&l, request, hooks, why) ? json_array() : NULL;
    for (const find *f = list ? next_best(&l, NULL) : NULL; f && (int)json_array_size(list) < most;
         f = next_best(&l, f)) {
        record r;
        record_of_find(&r, &l, f);
        json_array_append_new(list, record_json(&r, AS_DOUBLES));
        record_clear(&r);
    }
    local_search_clear(&l);
    return list;
}

/* A minimum of a metric is refined to the nearest exact scheme, since the weights have only a double's
 * digits. */
static json_t *best_json(const local_search *l, const find *f) {
    const class_goal *goal = &l->search->plan.spec.class.goal;
    fault ignored;
    record r;
    record_of_find(&r, l, f);
    if (!record_refine(&r, goal_has_metric(goal) ? NULL : goal, DEFAULT_REFINED_DIGITS, &ignored)) {
        record_add_processor(&r, &ignored);
        record_measure(&r, NULL);
    }
    set_integer(r.facts, "hits", f->hits);
    set_flag(r.facts, "at_bound", f->at_bound);
    set_real(r.facts, "objective_value", plan_objective(&l->search->plan, f->objective));
    json_t *json = record_json(&r, AS_DOUBLES);
    record_clear(&r);
    return json;
}

/* Takes over `best`, which may be NULL. */
static json_t *result_json(const json_t *request, const local_search *l, json_t *best) {
    const search_counts counts = l->search ? l->search->counts : (search_counts){0};
    json_t *result = json_pack("{so}", "request", json_deep_copy(request));
    json_object_del(json_object_get(json_object_get(result, "request"), "metric"), "rows");
    set_text(result, "state", l->was_stopped ? "cancelled" : "done");
    set_text(result, "reason", l->reason);
    set_integer(result, "starts", counts.starts);
    set_integer(result, "converged", counts.converged);
    set_integer(result, "distinct", l->search ? l->finds.count : 1);
    set_real(result, "best_lem", get_real(best, "lem", NAN));
    if (l->search && request_tracks_paths(request)) {
        census_report report;
        census_judge(&report, &l->search->census, paths_of_shard(&l->search->plan));
        set_flag(result, "complete", request_shards(request) == 1 && census_is_complete(&report));
    }
    json_object_set_new(result, "best", best ? best : json_null());
    result_add_advice(result);
    return result;
}

static json_t *adjoint_result(const json_t *request, fault *why) {
    record r;
    if (!request_adjoint_pair(&r, request, why))
        return NULL;
    json_t *result = result_json(request, &(local_search){0}, record_json(&r, AS_DOUBLES));
    record_clear(&r);
    return result;
}

json_t *local_search_result(json_t *request, const local_search_hooks *hooks, fault *why) {
    if (!prepare(request, why))
        return NULL;
    if (field_is(request, "kind", entry_kind_names[ENTRY_ADJOINT]))
        return adjoint_result(request, why);
    local_search l;
    json_t *result = NULL;
    if (run(&l, request, hooks, why)) {
        const find *best = next_best(&l, NULL);
        result = result_json(request, &l, best ? best_json(&l, best) : NULL);
    }
    local_search_clear(&l);
    return result;
}
