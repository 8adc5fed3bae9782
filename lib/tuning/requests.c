#include "lib/tuning/requests.h"

#include <stdlib.h>

#include "lib/options/metric_json.h"
#include "lib/request/description.h"
#include "lib/request/local_search.h"

json_t *requests_metric(const tuning *t, const char *name, const metric_weights *weights, int degree,
                        long steps) {
    const tuner_settings *s = &t->tuner.settings;
    json_t *facts = json_object();
    set_text(facts, "name", name);
    set_integer(facts, "steps", steps);
    set_real(facts, "accuracy", s->accuracy);
    set_flag(facts, "exchanged", testbed_is_exchanged(&t->testbed));
    json_t *form = metric_json(&(metric){.degree = degree, .rkn = s->rkn, .weights = weights}, facts);
    json_decref(facts);
    return form;
}

static json_t *columns_of(const scheme *s) {
    json_t *columns = json_object();
    table digits;
    must(table_of_scheme(&digits, s));
    table_add_columns(columns, &digits, AS_GIVEN);
    table_clear(&digits);
    return columns;
}

static json_t *class_request(const tuning *t, const class_search *s) {
    static const char *const bounds[] = {"max_coefficient", "min_real_part", NULL};
    const bool rkn = t->tuner.settings.rkn;
    if (s->is_named)
        return tuning_named_class(t->task.options, rkn);
    json_t *request = json_object();
    set_integer(request, "order", s->shape.order);
    set_text(request, "pattern", s->shape.pattern);
    set_text(request, "symmetry", symmetry_names[s->shape.symmetry]);
    set_flag(request, "rkn", rkn);
    if (s->shape.composition)
        set_integer(request, "composition", s->shape.composition);
    if (s->gradients)
        set_integer(request, "gradients", s->gradients);
    if (s->start)
        json_object_set_new(request, "start_from", columns_of(s->start));
    if (!t->tuner.settings.unbounded)
        copy_fields(request, t->task.options, bounds);
    return request;
}

static void report_search(const tuning *t, const class_search *s, const json_t *request) {
    json_t *shown = json_copy((json_t *)request);
    set_text(shown, "kind", entry_kind_names[ENTRY_SCHEME]);
    json_object_del(shown, "pattern");
    char *summary = request_summary(shown);
    if (has_field(request, "pattern") && !has_field(request, "composition"))
        tuner_report(&t->tuner, "searching %s, %d flows from %.1s, for %ld steps", summary, s->flows,
                     get_text(request, "pattern", ""), s->steps);
    else
        tuner_report(&t->tuner, "searching %s, for %ld steps", summary, s->steps);
    free(summary);
    json_decref(shown);
}

/* Neighbouring seeds of the user's share no search, as long as a tuning has fewer searches than this stride.
 */
static int64_t seed_of(const tuning *t, const class_search *s) {
    static const uint64_t stride = 1000003;
    const uint64_t seed = (uint64_t)get_integer(t->task.options, "seed", 0) * stride + (uint64_t)s->number;
    return (int64_t)(seed & INT64_MAX);
}

static json_t *whole_request(const tuning *t, const class_search *s) {
    json_t *request = class_request(t, s);
    report_search(t, s, request);
    char *name = format_text("%s/%d", t->task.name, s->number);
    set_text(request, "name", name);
    if (s->degree)
        json_object_set_new(request, "metric", requests_metric(t, name, s->weights, s->degree, s->steps));
    set_integer(request, "seed", seed_of(t, s));
    if (isfinite(s->seconds))
        set_real(request, "time", s->seconds);
    else
        set_integer(request, "starts", s->starts);
    free(name);
    return request;
}

static bool is_spent(void *b) {
    return budget_is_spent(b);
}

static json_t *search_on_this_thread(const json_t *requests, budget *b, fault *refusal) {
    json_t *lists = json_array();
    for (size_t i = 0; i < json_array_size(requests); i++) {
        const local_search_hooks hooks = {.must_stop = is_spent, .data = b};
        json_t *finds = local_search_finds(json_array_get(requests, i), MAX_SEARCH_FINDS, &hooks, refusal);
        if (!finds && refusal->kind == FAULT_SYSTEM)
            budget_fail(b, refusal);
        json_array_append_new(lists, finds ? finds : json_null());
    }
    return lists;
}

static void read_finds(class_search *s, const json_t *finds) {
    for (size_t i = 0; i < json_array_size(finds) && s->find_count < MAX_SEARCH_FINDS; i++) {
        record r;
        fault ignored;
        if (record_from_json(&r, json_array_get(finds, i), &ignored)) {
            s->finds[s->find_count++] = r.entry;
            record_clear(&r);
        }
    }
}

/* A request that is refused is only a class that does not exist, unless the user chose it. */
void requests_search(void *data, class_search *searches, int count) {
    tuning *t = data;
    const tuning_hooks *hooks = &t->task.hooks;
    json_t *requests = json_array();
    for (int k = 0; k < count; k++)
        json_array_append_new(requests, whole_request(t, &searches[k]));
    fault refusal = {0};
    json_t *lists = hooks->search ? hooks->search(hooks->data, requests, &t->budget, &refusal)
                                  : search_on_this_thread(requests, &t->budget, &refusal);
    if (refusal.kind && t->tuner.settings.has_class)
        budget_fail(&t->budget, &refusal);
    for (int k = 0; k < count; k++)
        read_finds(&searches[k], json_array_get(lists, (size_t)k));
    json_decref(lists);
    json_decref(requests);
}
