#include "daemon/queries.h"

#include <stdlib.h>

#include "lib/catalogue/catalogue.h"
#include "lib/record/tuned.h"
#include "lib/request/description.h"
#include "lib/request/request.h"
#include "sql/jobs.h"
#include "sql/lookup.h"
#include "sql/metrics.h"
#include "sql/recall.h"
#include "sql/refinement.h"
#include "sql/selection.h"
#include "sql/tunings.h"

typedef struct query {
    task base;
    call call;
    json_t *options, *result;
    record record;
    char *staged;                          /* the text of a long tuning, or NULL */
    void (*then_write)(task *, archive *); /* a second step, on the writer's thread */
} query;

static void on_done(task *base) {
    query *q = (query *)base;
    if (!base->why.kind && q->then_write) {
        base->run = q->then_write;
        base->access = IN_TRANSACTION;
        q->then_write = NULL;
        workshop_write(base->shop, base);
        return;
    }
    if (base->why.kind)
        call_fail(q->call, &base->why);
    else
        call_reply(q->call, json_incref(q->result));
    record_clear(&q->record);
    json_decref(q->options);
    json_decref(q->result);
    free(q->staged);
    free(q);
}

/* Takes over the options. */
static query *new_query(call c, json_t *options, task first, void (*then_write)(task *, archive *)) {
    query *q = must_have(calloc(1, sizeof *q));
    q->base = first;
    q->base.done = on_done;
    q->call = c;
    q->options = options;
    q->then_write = then_write;
    return q;
}

static void start(workshop *shop, call c, json_t *options, task first,
                  void (*then_write)(task *, archive *)) {
    workshop_compute(shop, &new_query(c, options, first, then_write)->base);
}

static void read_result(task *base, archive *a) {
    query *q = (query *)base;
    q->result = jobs_result(a, get_integer(q->options, "job", 0));
    result_add_advice(q->result);
}

void query_result(workshop *shop, call c, int64_t job) {
    start(shop, c, json_pack("{sI}", "job", (json_int_t)job), (task){.run = read_result}, NULL);
}

static void read_list(task *base, archive *a) {
    query *q = (query *)base;
    selection list;
    selection_fill(&list, a, q->options);
    q->result = json_array();
    for (size_t i = 0; i < list.count && entries_show(&q->record, a, list.rows[i].id, list.rows[i].class_id);
         i++) {
        json_array_append_new(q->result, record_json(&q->record, AS_DOUBLES));
        record_clear(&q->record);
    }
    selection_clear(&list);
}

void query_list(workshop *shop, call c, const json_t *options) {
    const int64_t limit = get_integer(options, "limit", DEFAULT_LIST_LIMIT);
    fault why;
    json_t *filter = request_filter(options, &why);
    if (filter && (limit < 1 || limit > MAX_LIST_LIMIT)) {
        fault_set(&why, FAULT_REQUEST, "\"limit\" is from 1 to %d here; read longer lists from the archive",
                  MAX_LIST_LIMIT);
        json_decref(filter);
        filter = NULL;
    }
    if (!filter) {
        call_fail(c, &why);
        return;
    }
    set_integer(filter, "limit", limit);
    start(shop, c, filter, (task){.run = read_list}, NULL);
}

static bool resolve(query *q, archive *a) {
    const char *ref = get_text(q->options, "ref", "");
    record_clear(&q->record);
    return entries_resolve(&q->record, a, ref) || shipped_find(&q->record, ref) ||
           FAIL(&q->base.why, FAULT_NEGATIVE,
                "neither the archive nor the catalogue has the id or name \"%s\"", ref);
}

static void read_entry(task *base, archive *a) {
    query *q = (query *)base;
    if (resolve(q, a))
        q->result = record_json(&q->record, get_int(q->options, "digits", AS_DOUBLES));
}

static void read_usable_entry(task *base, archive *a) {
    query *q = (query *)base;
    fault ignored;
    if (!resolve(q, a))
        return;
    record_add_processor(&q->record, &ignored);
    q->result = record_json(&q->record, AS_DOUBLES);
}

static void refine(task *base, archive *a) {
    query *q = (query *)base;
    fault why;
    archive_begin(a);
    const bool found = resolve(q, a);
    const int64_t id = get_integer(q->record.facts, "id", 0);
    const int digits = get_int(q->options, "digits", 0);
    if (id)
        record_clear(&q->record);
    if (!archive_end(a, &why) || (found && !(id ? refinement_compute(&q->record, a, id, digits, &why)
                                                : record_refine_unarchived(&q->record, digits, &why)))) {
        base->why = why;
    } else if (found && !id) {
        q->result = record_json(&q->record, digits);
        q->then_write = NULL;
    }
}

static void store_refinement(task *base, archive *a) {
    refinement_store(a, &((query *)base)->record);
    read_entry(base, a);
}

void query_show(workshop *shop, call c, const json_t *options) {
    if (has_field(options, "digits"))
        start(shop, c, json_deep_copy(options), (task){.run = refine, .access = WITH_CONNECTION},
              store_refinement);
    else
        start(shop, c, json_deep_copy(options), (task){.run = read_usable_entry}, NULL);
}

static void check_import(task *base, archive *a) {
    (void)a;
    query *q = (query *)base;
    bool refined;
    fault why;
    if (!request_import(&q->record, &refined, q->options, &why))
        base->why = why;
    else
        set_flag(q->options, "refined", refined);
}

static void store_import(task *base, archive *a) {
    query *q = (query *)base;
    const char *name = get_text(q->options, "name", NULL);
    const bool known = entries_match(a, &q->record.entry) != 0;
    const int64_t id = entries_import(a, &q->record, name, get_text(q->options, "source", NULL));
    if (known && q->record.entry.processor.flows)
        refinement_adopt(a, id, &q->record);
    json_object_set_new(q->options, "ref", name ? json_string(name) : json_sprintf("%lld", (long long)id));
    if (!archive_ok(a))
        return;
    read_entry(base, a);
    set_flag(q->result, "known", known);
    set_flag(q->result, "refined", !known && get_flag(q->options, "refined"));
}

void query_import(workshop *shop, call c, const json_t *options) {
    start(shop, c, json_deep_copy(options), (task){.run = check_import, .access = WITH_CONNECTION},
          store_import);
}

static void check_metric(task *base, archive *a) {
    fault why;
    json_t *options = ((query *)base)->options;
    lookup_request(options, a);
    if (!request_check_metric(options, &why))
        base->why = why;
}

static void store_metric(task *base, archive *a) {
    query *q = (query *)base;
    json_decref(q->result);
    metrics_store(a, q->result = json_deep_copy(json_object_get(q->options, "metric")));
}

void query_import_metric(workshop *shop, call c, const json_t *options) {
    start(shop, c, json_deep_copy(options), (task){.run = check_metric}, store_metric);
}

static void check_tuning(task *base, archive *a) {
    query *q = (query *)base;
    if (q->staged)
        set_default(q->options, "tuning", json_loads(q->staged, 0, NULL));
    const json_t *tuning = json_object_get(q->options, "tuning");
    const size_t name_length = strlen(get_text(tuning, "name", ""));
    fault why;
    json_t *scheme_json = tuned_scheme_json(tuning);
    if (!has_field(scheme_json, "tuning") || !name_length || name_length > MAX_TUNING_NAME)
        fault_set(&base->why, FAULT_REQUEST,
                  "import_tuning needs the result of tune as \"tuning\", with its \"name\"");
    else if (!record_of_table(&q->record, scheme_json, "", &why))
        base->why = why;
    else if (!archive_integer(a, archive_query(a, "SELECT id FROM entries WHERE id = :id", "j", scheme_json)))
        fault_set(&base->why, FAULT_REQUEST,
                  "the tuning's \"best\" must have the \"id\" that import has given it");
    json_decref(scheme_json);
}

static void store_tuning(task *base, archive *a) {
    query *q = (query *)base;
    json_decref(q->result);
    q->result = tunings_store(a, json_object_get(q->options, "tuning"));
}

void query_import_tuning(workshop *shop, call c, const json_t *options) {
    query *q = new_query(c, json_deep_copy(options), (task){.run = check_tuning}, store_tuning);
    q->staged = call_take_staged(c);
    workshop_compute(shop, &q->base);
}

static void check_references(task *base, archive *a) {
    const json_t *options = ((query *)base)->options;
    if (!has_field(options, "answers"))
        fault_set(&base->why, FAULT_REQUEST, "import_references needs \"answers\"");
    else if (!archive_integer(a, archive_query(a, "SELECT id FROM tuned WHERE id = :tuning", "j", options)))
        fault_set(&base->why, FAULT_NEGATIVE, "there is no tuning %lld", get_long(options, "tuning"));
}

static void store_references(task *base, archive *a) {
    query *q = (query *)base;
    json_t *answers = json_object_get(q->options, "answers");
    tunings_store_references(a, get_long(q->options, "tuning"), answers);
    json_decref(q->result);
    q->result = json_pack("{si}", "stored", (int)json_object_size(answers));
}

void query_import_references(workshop *shop, call c, const json_t *options) {
    start(shop, c, json_deep_copy(options), (task){.run = check_references}, store_references);
}

static void read_recalled(task *base, archive *a) {
    query *q = (query *)base;
    if (has_field(q->options, "name"))
        q->result = recall_schemes(a, get_text(q->options, "name", ""));
    else
        fault_set(&base->why, FAULT_REQUEST, "recall needs the \"name\" of a tuning or a metric");
}

void query_recall(workshop *shop, call c, const json_t *options) {
    start(shop, c, json_deep_copy(options), (task){.run = read_recalled}, NULL);
}
