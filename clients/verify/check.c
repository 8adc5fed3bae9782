/* The command check. */
#include <stdlib.h>

#include "clients/cli/command.h"
#include "clients/cli/print.h"
#include "clients/reader/reader.h"
#include "core/exact/ball.h"
#include "core/exact/repair.h"
#include "core/exact/verdict.h"
#include "sql/record.h"

static json_t *entry_name(const table *t, int flow) {
    int stage[MAX_FLOWS];
    pattern_stages(stage, t->values.pattern);
    return json_sprintf("%c%d", 'a' + scheme_operator(&t->values, flow), stage[flow] + 1);
}

static json_t *repair_json(const repair *r, const table *given) {
    static const char *const kinds[] = {
        [REPAIR_EXCHANGE] = "exchange", [REPAIR_ENTRY] = "entry", [REPAIR_NEARBY] = "nearby"};
    if (r->kind == REPAIR_NONE)
        return json_null();
    json_t *json = json_pack("{sss{}}", "kind", kinds[r->kind], "scheme"),
           *scheme_json = json_object_get(json, "scheme");
    table_add_columns(scheme_json, &r->repaired, AS_GIVEN);
    if (r->kind == REPAIR_EXCHANGE) {
        json_object_set_new(
            json, "message",
            json_sprintf("Columns %c and %c are exchanged; swapping them back gives the order.",
                         'a' + r->columns[0], 'a' + r->columns[1]));
        return json;
    }
    set_real(json, "distance", r->distance);
    if (r->kind == REPAIR_NEARBY) {
        json_object_set_new(
            json, "message",
            json_sprintf("A true scheme lies nearby: no coefficient differs by more than %.2g.",
                         r->distance));
        return json;
    }
    json_t *names = json_pack("[oo*]", entry_name(given, r->flows[0]),
                              r->flows[1] != r->flows[0] ? entry_name(given, r->flows[1]) : NULL);
    const char *second = json_string_value(json_array_get(names, 1));
    json_object_set_new(json, "message",
                        json_sprintf("%s %s%s%s %s wrong by %.2g.", second ? "Entries" : "One entry,",
                                     json_string_value(json_array_get(names, 0)), second ? " and " : ",",
                                     second ? second : "", second ? "are" : "is", r->distance));
    json_object_set_new(json, "entries", names);
    return json;
}

static void add_verdict(json_t *result, const verdict *v, const table *t) {
    char text[WORD_MAX_LENGTH + 1];
    word_text(text, v->failing_word);
    set_integer(result, "order", v->order);
    json_object_set_new(result, "digits", v->order ? json_integer(v->digits) : json_null());
    set_integer(result, "digits_given", table_digits(t));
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

static bool add_repair(json_t *result, const table *given, int order, fault *why) {
    repair r;
    const bool tried = repair_table(&r, given, order, why);
    if (tried)
        json_object_set_new(result, "repair", repair_json(&r, given));
    table_clear(&r.repaired);
    return tried;
}

static json_t *check_scheme(const json_t *json, fault *why) {
    record r;
    table given;
    verdict v;
    gauge g = {0};
    if (!record_from_json(&r, json, why))
        return NULL;
    const int wanted = r.entry.order;
    json_t *result = NULL;
    if (table_from_columns(&given, json, why) && verdict_of_table(&v, &r.tables[0], NULL, MAX_ORDER, why)) {
        r.entry.order = v.order;
        record_measure(&r, &g);
        if (json_is_string(json_object_get(json, "name")))
            set_text(r.facts, "name", get_text(json, "name", ""));
        result = record_json(&r, AS_GIVEN);
        add_verdict(result, &v, &r.tables[0]);
        json_object_set_new(result, "wanted_order", wanted ? json_integer(wanted) : json_null());
        set_flag(result, "ok", v.order >= max_int(wanted, 1));
        const int aim = wanted ? wanted : v.apparent_order;
        if (v.order < aim && !add_repair(result, &given, aim, why)) {
            json_decref(result);
            result = NULL;
        }
    }
    gauge_clear(&g);
    table_clear(&given);
    record_clear(&r);
    return result;
}

static void print_order(const json_t *result) {
    const json_t *lambda = json_object_get(result, "failing_lambda");
    const int order = get_int(result, "order", 0);
    if (!order)
        puts("Order 0: the coefficients of an operator do not add up to 1.");
    else if (get_flag(result, "exact"))
        printf("Order %d, exactly.\n", order);
    else
        printf("Order %d, to %d digits.\n", order, get_int(result, "digits", 0));
    if (has_field(result, "apparent_order"))
        printf("It has order %d to %d digits only, though it gives %d.\n",
               get_int(result, "apparent_order", 0), get_int(result, "apparent_digits", 0),
               get_int(result, "digits_given", 0));
    if (has_field(result, "failing_word"))
        printf("The first failing word is %s, with |lambda| = %.3g.\n", get_text(result, "failing_word", ""),
               hypot(json_number_value(json_array_get(lambda, 0)),
                     json_number_value(json_array_get(lambda, 1))));
}

static void print_check(const json_t *result) {
    const json_t *mended = json_object_get(result, "repair");
    if (has_field(result, "name")) {
        print_plain(stdout, get_text(result, "name", ""));
        puts(":");
    }
    print_order(result);
    printf("Pattern %s, %d flows; symmetry: %s", get_text(result, "pattern", ""), get_int(result, "flows", 0),
           get_text(result, "symmetry", ""));
    if (get_int(result, "composition", 0) > 1)
        printf("; a composition of %d Strang steps", get_int(result, "composition", 0));
    putchar('\n');
    if (get_int(result, "order", 0))
        print_measures(result);
    if (!get_flag(result, "ok") && has_field(result, "wanted_order"))
        printf("\nFAILED: the table falls short of order %d.\n", get_int(result, "wanted_order", 0));
    if (json_is_null(mended))
        puts("No exchange of columns, no single entry and no scheme nearby repairs it.");
    if (json_is_object(mended)) {
        printf("%s\n\n", get_text(mended, "message", ""));
        print_columns(json_object_get(mended, "scheme"));
    }
}

/* Of a pair, both schemes are checked. */
static bool check_all(json_t *results, const json_t *items, fault *why) {
    static const char *const roles[] = {"worker", "controller", "partner"};
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        bool checked = has_field(item, "worker") || !json_array_append_new(results, check_scheme(item, why));
        for (int k = 0; checked && has_field(item, "worker") && k < COUNT_OF(roles); k++)
            checked = !has_field(item, roles[k]) ||
                      !json_array_append_new(results, check_scheme(json_object_get(item, roles[k]), why));
        if (!checked && json_array_size(items) > 1)
            fault_prefix(why, "scheme %zu", i + 1);
        if (!checked)
            return false;
    }
    return true;
}

bool command_check(invocation *in, fault *why) {
    json_t *items = reader_read(word_at(in, 0), in->options, why), *results = json_array(), *result;
    const bool checked = items && check_all(results, items, why);
    bool good = true;
    size_t i;
    if (items && !checked)
        fault_prefix(why, "%s", word_at(in, 0));
    json_array_foreach (results, i, result) {
        good &= get_flag(result, "ok");
        if (checked && !in->json) {
            fputs(i ? "\n" : "", stdout);
            print_check(result);
        }
    }
    if (checked && in->json)
        print_json(json_array_size(results) == 1 ? json_array_get(results, 0) : results);
    json_decref(results);
    json_decref(items);
    return checked && (good || ANSWER_IS_NO(why));
}
