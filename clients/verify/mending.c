#include "clients/verify/mending.h"

#include "core/exact/repair.h"
#include "sql/coefficients.h"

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

bool mending_add(json_t *result, const json_t *json, const structure *s, int order, fault *why) {
    table given;
    repair r = {0};
    const bool tried = table_from_columns(&given, json, why) && repair_table(&r, &given, s, order, why);
    if (tried)
        json_object_set_new(result, "repair", repair_json(&r, &given));
    table_clear(&r.repaired);
    table_clear(&given);
    return tried;
}
