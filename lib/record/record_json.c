/* The public form of a record. */
#include "core/exact/ball.h"
#include "core/scheme/run.h"
#include "core/scheme/stability.h"
#include "core/search/plan.h"
#include "lib/options/class_options.h"
#include "lib/record/record.h"

/* No table counts as right whose conditions are further off, whatever its file says. */
static const double MAX_TOLERANCE = 1e-4;

static const char *partner_key(entry_kind kind) {
    return kind == ENTRY_EMBEDDED ? "controller" : "partner";
}

static void add_shape(json_t *object, const scheme *s, int order) {
    set_integer(object, "operators", s->operators);
    set_integer(object, "order", order);
    set_integer(object, "stages", pattern_stages(NULL, s->pattern));
    set_integer(object, "flows", s->flows);
    set_text(object, "pattern", s->pattern);
}

static void add_structure(json_t *object, const structure *s, int order) {
    if (structure_is_general(s))
        return;
    set_flag(object, "rkn", s->rkn);
    set_flag(object, "processed", s->processed);
    set_integer(object, "effective_order", order);
    structure_add_fields(object, s, 0);
}

static void add_table(json_t *object, const table *t, int digits) {
    table_add_columns(object, t, digits);
    table_add_sequence(object, t, digits);
}

static json_t *single_json(const record *r, int digits) {
    const entry *e = &r->entry;
    json_t *object = json_object();
    copy_fields(object, r->facts, (const char *const[]){"id", "name", NULL});
    add_shape(object, &e->worker, e->order);
    add_structure(object, &e->structure, e->order);
    json_object_update(object, r->facts);
    set_real(object, "stability_limit", scheme_stability_limit(&e->worker));
    add_table(object, &r->tables[WORKER_TABLE], digits);
    if (record_lacks_processor(r))
        set_flag(object, "kernel_only", true);
    if (e->processor.flows) {
        json_object_set_new(object, "processor", json_object());
        add_table(json_object_get(object, "processor"), &r->tables[PROCESSOR_TABLE], digits);
    }
    if (e->closes_with_adjoint)
        set_text(object, "closing", "adjoint");
    return object;
}

static json_t *member_json(const record *r, int which, int digits) {
    const int order = r->entry.order + (which && r->entry.kind == ENTRY_EMBEDDED);
    json_t *object = json_object();
    add_shape(object, &r->tables[which].values, get_int(r->facts, which ? "partner_order" : "order", order));
    set_real(object, "lem", get_real(r->facts, which ? "partner_lem" : "lem", NAN));
    add_structure(object, &r->entry.structure, order);
    if (!which)
        copy_fields(object, r->facts, (const char *const[]){"effective_lem", NULL});
    add_table(object, &r->tables[which], digits);
    return object;
}

json_t *record_json(const record *r, int digits) {
    const entry *e = &r->entry;
    if (e->kind == ENTRY_SCHEME)
        return single_json(r, digits);
    json_t *pair = json_pack("{sssisi}", "kind", entry_kind_names[e->kind], "operators", e->worker.operators,
                             "order", e->order);
    add_structure(pair, &e->structure, e->order);
    json_object_update(pair, r->facts);
    json_object_del(pair, "partner_lem");
    json_object_del(pair, "partner_order");
    if (e->kind == ENTRY_EMBEDDED)
        set_integer(pair, "extra", e->worker.flows - entry_shared_flows(e));
    if (e->kind == ENTRY_MILNE) {
        json_object_set_new(pair, "gamma", json_pack("[ff]", creal(e->gamma), cimag(e->gamma) + 0.0));
        set_flag(pair, "gamma_fixed", e->gamma_fixed);
    }
    json_object_set_new(pair, "worker", member_json(r, WORKER_TABLE, digits));
    json_object_set_new(pair, partner_key(e->kind), member_json(r, PARTNER_TABLE, digits));
    return pair;
}

static bool read_normalized(table *t, const json_t *object, fault *why) {
    table given;
    const bool read = table_from_columns(&given, object, why);
    must(!read || table_normalize(t, &given));
    table_clear(&given);
    return read;
}

static bool read_processor(table *t, const json_t *object, int operators, fault *why) {
    if (!read_normalized(t, object, why) ||
        (t->values.operators > operators && !REFUSE(why, "it has more operators than its kernel")) ||
        (t->values.has_gradients && operators > 2 && !REFUSE(why, "gradients are for two operators"))) {
        fault_prefix(why, "the processor");
        return false;
    }
    t->values.operators = operators;
    must(t->values.flows || table_append(t, 0, "0", "0"));
    return true;
}

static bool read_tables(table *tables, const json_t *worker, const json_t *partner, entry_kind kind,
                        fault *why) {
    for (int k = 0; k < ENTRY_TABLES; k++)
        table_init(&tables[k], 2);
    if (!read_normalized(&tables[WORKER_TABLE], worker, why))
        return false;
    const int operators = tables[WORKER_TABLE].values.operators;
    tables[PARTNER_TABLE].values.operators = tables[PROCESSOR_TABLE].values.operators = operators;
    if (kind != ENTRY_SCHEME && !read_normalized(&tables[PARTNER_TABLE], partner, why))
        return false;
    if (tables[PARTNER_TABLE].values.operators != operators)
        return REFUSE(why, "the two schemes of the pair differ in their number of operators");
    return !has_field(worker, "processor") ||
           read_processor(&tables[PROCESSOR_TABLE], json_object_get(worker, "processor"), operators, why);
}

bool order_from_json(int *order, const json_t *object, const char *key, fault *why) {
    char buffer[DOUBLE_TEXT_SIZE];
    const char *stated = part_of_json(buffer, json_object_get(object, key));
    const double value = stated ? part_value(stated) : 0;
    *order = value == floor(value) && value >= 1 && value <= MAX_ORDER ? (int)value : 0;
    return *order || !has_field(object, key) ||
           REFUSE(why, "\"%s\" must be a whole number from 1 to %d", key, MAX_ORDER);
}

/* With an epsilon of null, a generalized order is what check has observed, and assumes nothing. */
static bool read_structure(structure *s, const json_t *object, fault *why) {
    const bool is_observed = json_is_null(json_object_get(object, "epsilon"));
    json_t *fields = json_object();
    class_goal goal;
    bool read = true;
    for (const class_option *o = class_options; read && o->option.key; o++)
        if (o->filter == NAMES_STRUCTURE && o->option.type != OPTION_SWEEP &&
            has_field(object, o->option.key) &&
            !(is_observed && (o->option.type == OPTION_ORDERS || o->option.type == OPTION_LETTERS)))
            read = option_store(fields, &o->option, json_object_get(object, o->option.key), why);
    goal_of_fields(&goal, fields);
    read = read && goal_settle_structure(&goal, fields, why);
    *s = goal.structure;
    json_decref(fields);
    return read;
}

static bool read_claim(entry *e, const json_t *object, fault *why) {
    structure *s = &e->structure;
    int effective;
    if (!order_from_json(&e->order, object, "order", why) ||
        !order_from_json(&effective, object, "effective_order", why) || !read_structure(s, object, why))
        return false;
    if (get_int(object, "gradients", scheme_gradient_count(&e->worker)) != scheme_gradient_count(&e->worker))
        return REFUSE(why, "the table has %d gradients, not %d", scheme_gradient_count(&e->worker),
                      get_int(object, "gradients", 0));
    s->rkn |= has_field(object, "gradients") || e->worker.has_gradients || e->partner.has_gradients ||
              e->processor.has_gradients;
    s->processed |= e->processor.flows || get_flag(object, "kernel_only");
    order_list both = s->generalized;
    for (int k = 0; k < both.count; k++)
        both.values[k] = max_int(both.values[k], effective);
    if (both.count && !order_list_init(&s->generalized, both.values, both.count, why))
        return false;
    if (s->generalized.count)
        e->order = order_list_last(&s->generalized);
    else if (effective)
        e->order = effective;
    if (!structure_settle(s, e->worker.operators, why))
        return false;
    if (e->order > structure_highest_order(s, e->worker.operators))
        return REFUSE(why, "with %d operators%s, no order above %d is judged", e->worker.operators,
                      structure_is_general(s) ? "" : " and a structure",
                      structure_highest_order(s, e->worker.operators));
    return e->kind == ENTRY_SCHEME ||
           plan_check_pair(&(class_goal){.structure = *s,
                                         .gradients = e->worker.has_gradients || e->partner.has_gradients},
                           why);
}

static bool read_closing(entry *e, const json_t *object, fault *why) {
    if (!has_field(object, "closing") || field_is(object, "closing", "inverse") || !e->processor.flows)
        return true;
    if (!field_is(object, "closing", "adjoint"))
        return REFUSE(why, "\"closing\" must be \"inverse\" or \"adjoint\"");
    e->closes_with_adjoint = true;
    return !run_flaw_as_proposal(e) ||
           REFUSE(why, "the scheme cannot close with the adjoint: %s", run_flaw_as_proposal(e));
}

static entry_kind kind_of(const json_t *value) {
    if (!has_field(value, "worker"))
        return ENTRY_SCHEME;
    if (has_field(value, "controller"))
        return ENTRY_EMBEDDED;
    return has_field(value, "gamma") ? ENTRY_MILNE : ENTRY_ADJOINT;
}

bool record_from_json(record *r, const json_t *value, fault *why) {
    const entry_kind kind = kind_of(value);
    const json_t *worker = kind == ENTRY_SCHEME ? value : json_object_get(value, "worker"),
                 *gamma = json_object_get(value, "gamma");
    table tables[ENTRY_TABLES];
    const bool read = read_tables(tables, worker, json_object_get(value, partner_key(kind)), kind, why);
    record_of_tables(r, kind, 0, tables);
    r->tolerance = fmin(fabs(get_real(worker, "tolerance", 0)), MAX_TOLERANCE);
    r->entry.gamma = make_complex(json_number_value(json_is_array(gamma) ? json_array_get(gamma, 0) : gamma),
                                  json_number_value(json_array_get(gamma, 1)));
    r->entry.gamma_fixed = !json_is_false(json_object_get(value, "gamma_fixed")) && kind == ENTRY_MILNE;
    if (read && read_claim(&r->entry, worker, why) && read_closing(&r->entry, worker, why))
        return true;
    record_clear(r);
    return false;
}
