#include "lib/verify/findings.h"

#include "lib/options/class_options.h"
#include "lib/record/refine.h"
#include "lib/verify/long_table.h"
#include "lib/verify/mending.h"
#include "lib/verify/readings.h"

/* Every consistent table has order 2 as a kernel, and many wrong ones have. */
enum { LEAST_TELLING_ORDER = 3 };

enum { RKN, RKN_EXCHANGED, KERNEL, RKN_KERNEL, OSCILLATOR };

/* What the table achieves without any processor that it comes with. */
static const struct {
    const char *key;
    structure assumed;
    bool exchanged;
    const char *hint;
} ASSUMPTIONS[] = {
    {"rkn_order",
     {.rkn = true},
     false,
     "for RKN problems, where A is a drift and B a kick; check it with --rkn"},
    {"rkn_order_a_kick",
     {.rkn = true},
     true,
     "for RKN problems if A is the kick; exchange A and B, and check it with --rkn"},
    {"kernel_order",
     {.processed = true},
     false,
     "as a kernel, with the right processor; check it alone with --processed"},
    {"rkn_kernel_order",
     {.rkn = true, .processed = true},
     false,
     "as a kernel for RKN problems; check it alone with --rkn --processed"},
    {"oscillator_order",
     {.rkn = true, .vanishing = {"[A,[A,[A,B]]]"}},
     false,
     "for linear oscillators; check it with --rkn --vanishing '[A,[A,[A,B]]]'"},
};

typedef struct {
    record record;
    int wanted, wanted_general; /* or 0 */
    verdict general;            /* of the lists alone */
    verdict own;                /* under the table's own structure, with its gradients and processor */
    int orders[COUNT_OF(ASSUMPTIONS)];
    order_list generalized;
    bool ok;
} findings;

/* The copy shares the table's text. */
static table table_under(const table *t, const structure *s, bool exchanged) {
    table view = *t;
    view.values.has_gradients &= s->rkn && !exchanged;
    for (int i = 0; exchanged && i < view.values.flows; i++)
        view.values.pattern[i] ^= 'A' ^ 'B';
    return view;
}

/* Those of a longer table would take too long. */
static bool has_other_orders(const scheme *s) {
    return s->flows <= MAX_CLASS_FLOWS;
}

static bool find_other_orders(findings *f, fault *why) {
    const table *t = &f->record.tables[WORKER_TABLE];
    for (int k = 0; f->general.order && k < COUNT_OF(ASSUMPTIONS); k++) {
        const structure *s = &ASSUMPTIONS[k].assumed;
        const bool is_for_two = k != RKN && k != KERNEL;
        if (!has_other_orders(&t->values) || (is_for_two && t->values.operators > 2) ||
            (k == KERNEL && t->values.operators > MAX_COLUMNS))
            continue;
        const table view = table_under(t, s, ASSUMPTIONS[k].exchanged);
        /* An order under fewer assumptions need not be shown again. Gradients change even the general one. */
        int known = view.values.has_gradients ? 0 : f->general.order;
        if (k == RKN_KERNEL || k == OSCILLATOR)
            known = f->orders[RKN];
        verdict v;
        if (!standing_order(&v, &(judged_table){&view, NULL, f->record.tolerance, known}, s, known, why))
            return false;
        f->orders[k] = v.order;
    }
    return true;
}

/* A stated generalized order is judged as it stands, so that the failing word is one of its own. */
static bool judge_generalized_order(findings *f, fault *why) {
    const structure *s = &f->record.entry.structure;
    const order_list *stated = &s->generalized;
    const judged_table c = record_judged_table(&f->record, WORKER_TABLE);
    verdict v = {0};
    const scheme *flows = &f->record.entry.worker;
    if (!f->own.order)
        return true;
    /* With more operators, only a stated one is looked at: the words multiply too fast to try them all. */
    const bool is_sought = flows->operators == 2 && has_other_orders(flows);
    if ((is_sought && !standing_generalized_order(&f->generalized, &c, s, f->own.order, why)) ||
        (stated->count && !standing_judge(&v, &c, s, f->wanted, why)))
        return false;
    if (stated->count && v.order && !is_sought) {
        f->generalized = *stated;
    } else if (stated->count && v.order) {
        f->generalized.values[0] = max_int(f->generalized.values[0], stated->values[0]);
    } else if (stated->count) {
        f->ok = false;
        f->own.failing_word = v.failing_word;
        f->own.failing_lambda = v.failing_lambda;
    }
    return true;
}

static bool judge(findings *f, fault *why) {
    record *r = &f->record;
    const structure *s = &r->entry.structure;
    const judged_table c = record_judged_table(r, WORKER_TABLE);
    if (!verdict_of_table(&f->general, c.flows, MAX_ORDER, why))
        return false;
    f->own = f->general;
    if ((!structure_is_general(s) || r->tolerance > 0) && !standing_order(&f->own, &c, s, 0, why))
        return false;
    if (structure_is_general(s))
        f->general = f->own;
    f->ok = f->own.order >= max_int(f->wanted, 1) && f->general.order >= f->wanted_general;
    return find_other_orders(f, why) && judge_generalized_order(f, why);
}

/* The measures belong to the orders that were found. */
static json_t *measured_json(findings *f) {
    record *r = &f->record;
    r->entry.order = f->own.order;
    if (r->entry.structure.generalized.count && f->generalized.count)
        r->entry.structure.generalized = f->generalized;
    if (!structure_is_general(&r->entry.structure) && f->own.order)
        record_measure(r, NULL);
    record lists = *r;
    entry_of_scheme(&lists.entry, &r->entry.worker, f->general.order);
    record_measure(&lists, NULL);
    return record_json(r, AS_GIVEN);
}

static void add_verdict(json_t *result, const verdict *v, int general_order, int digits_given) {
    char text[WORD_MAX_LENGTH + 1];
    word_text(text, v->failing_word);
    set_integer(result, "order", general_order);
    json_object_set_new(result, "digits", v->order ? json_integer(v->digits) : json_null());
    set_integer(result, "digits_given", digits_given);
    set_flag(result, "exact", v->exact);
    set_text(result, "failing_word", v->failing_word ? text : NULL);
    json_object_set_new(result, "failing_lambda",
                        v->failing_word
                            ? json_pack("[ff]", creal(v->failing_lambda), cimag(v->failing_lambda))
                            : json_null());
    if (v->apparent_order > v->order) {
        set_integer(result, "apparent_order", v->apparent_order);
        set_integer(result, "apparent_digits", v->apparent_digits);
    }
}

static void add_other_orders(json_t *result, const findings *f) {
    for (int k = 0; k < COUNT_OF(ASSUMPTIONS); k++)
        json_object_set_new(result, ASSUMPTIONS[k].key,
                            f->orders[k] ? json_integer(f->orders[k]) : json_null());
    json_object_set_new(result, "generalized_order", order_list_json(&f->generalized));
    if (!has_field(result, "epsilon"))
        json_object_set_new(result, "epsilon", json_null());
}

/* Under which other structure the table has the order; or NULL. */
static const char *find_hint(const findings *f, int order) {
    if (f->own.order >= order)
        return NULL;
    for (int k = 0; k < COUNT_OF(ASSUMPTIONS); k++)
        if (f->orders[k] >= max_int(order, LEAST_TELLING_ORDER))
            return ASSUMPTIONS[k].hint;
    return !f->record.entry.structure.generalized.count &&
                   f->generalized.values[0] >= max_int(order, LEAST_TELLING_ORDER + 1)
               ? "in the terms with one B, as for a small perturbation; check it with --generalized-order"
               : NULL;
}

static bool add_advice(json_t *result, const findings *f, const json_t *json, const structure *stated,
                       const json_t *options, fault *why) {
    const int aim = f->wanted ? f->wanted : f->own.apparent_order;
    const bool falls_short = f->own.order < aim || (stated->generalized.count && !f->ok);
    const char *hint = falls_short ? find_hint(f, aim) : NULL;
    const reading_goal goal = {f->wanted, f->own.order, stated->rkn ? MAX_ORDER : f->orders[RKN]};
    const scheme *flows = &f->record.entry.worker;
    const bool has_lists = flows->operators <= MAX_COLUMNS && has_other_orders(flows);
    const bool is_misread = has_lists &&
                            (falls_short || (!f->wanted && has_field(json, "read")) || !f->own.order) &&
                            !hint && readings_add(result, json, options, &goal);
    if (!falls_short)
        return true;
    if (hint && f->record.entry.processor.flows && f->orders[stated->rkn ? RKN_KERNEL : KERNEL] >= aim)
        hint =
            "as a kernel, so the fault lies in its processor; without one, \"splitopt show\" finds another";
    const mending m = {json, options, stated, aim, is_misread};
    /* Weights in the wrong order often make a kernel. */
    if (hint && has_lists && f->orders[RKN] < aim && !stated->processed && mending_add_reordered(result, &m))
        return true;
    if (hint)
        json_object_set_new(result, "hint", json_sprintf("It has order %d %s.", aim, hint));
    return hint || !has_other_orders(flows) || mending_add(result, &m, why);
}

static json_t *describe(findings *f, const json_t *json, const json_t *options, fault *why) {
    const structure stated = f->record.entry.structure;
    if (json_is_string(json_object_get(json, "name")))
        set_text(f->record.facts, "name", get_text(json, "name", ""));
    json_t *result = measured_json(f);
    add_verdict(result, &f->own, f->general.order, table_digits(&f->record.tables[WORKER_TABLE]));
    add_other_orders(result, f);
    json_object_set_new(result, "wanted_order", f->wanted ? json_integer(f->wanted) : json_null());
    if (stated.generalized.count)
        json_object_set_new(result, "wanted_generalized_order", order_list_json(&stated.generalized));
    if (f->general.order < f->wanted_general)
        set_integer(result, "wanted_general_order", f->wanted_general);
    set_flag(result, "ok", f->ok);
    if (add_advice(result, f, json, &stated, options, why))
        return result;
    json_decref(result);
    return NULL;
}

/* It gets its general order and its measures, and no repair. */
static json_t *findings_of_long(const json_t *json, const json_t *options, fault *why) {
    long_table t;
    findings f = {0};
    json_t *result = NULL;
    if (long_table_init(&t, json, why) && order_from_json(&f.wanted, json, "order", why) &&
        long_table_judge(&f.own, &t, f.wanted, why)) {
        result = long_table_json(&t, json, f.own.order);
        add_verdict(result, &f.own, f.own.order, parts_digits(&t.parts));
        add_other_orders(result, &f);
        json_object_set_new(result, "wanted_order", f.wanted ? json_integer(f.wanted) : json_null());
        set_flag(result, "ok", f.own.order >= max_int(f.wanted, 1));
        if (!get_flag(result, "ok"))
            readings_add(result, json, options, &(reading_goal){f.wanted, f.own.order, MAX_ORDER});
    }
    long_table_clear(&t);
    return result;
}

static json_t *findings_of_short(const json_t *json, const json_t *options, fault *why) {
    findings f = {0};
    if (!record_from_json(&f.record, json, why))
        return NULL;
    f.wanted = f.record.entry.order;
    json_t *result =
        (!has_field(json, "effective_order") || order_from_json(&f.wanted_general, json, "order", why)) &&
                judge(&f, why)
            ? describe(&f, json, options, why)
            : NULL;
    record_clear(&f.record);
    return result;
}

static bool add_findings(json_t *list, const json_t *json, const json_t *options, fault *why) {
    json_t *result =
        table_is_long(json) ? findings_of_long(json, options, why) : findings_of_short(json, options, why);
    if (!result)
        return false;
    copy_fields(result, json, (const char *const[]){"read", NULL});
    json_array_append_new(list, result);
    return true;
}

static bool add_findings_of_item(json_t *list, const json_t *item, const json_t *options, fault *why) {
    static const char *const roles[] = {"worker", "controller", "partner"};
    if (!has_field(item, "worker"))
        return add_findings(list, item, options, why);
    for (int k = 0; k < COUNT_OF(roles); k++)
        if (has_field(item, roles[k]) && !add_findings(list, json_object_get(item, roles[k]), options, why))
            return false;
    return true;
}

json_t *findings_of_all(const json_t *items, const json_t *options, fault *why) {
    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(items); i++) {
        if (!add_findings_of_item(list, json_array_get(items, i), options, why)) {
            if (json_array_size(items) > 1)
                fault_prefix(why, "scheme %zu", i + 1);
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

bool findings_all_pass(const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!get_flag(json_array_get(list, i), "ok"))
            return false;
    return true;
}
