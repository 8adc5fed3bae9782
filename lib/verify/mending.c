#include "lib/verify/mending.h"

#include <stdlib.h>

#include "core/exact/repair.h"
#include "lib/reader/arrange.h"
#include "lib/record/coefficients.h"

static json_t *entry_name(const table *t, int flow) {
    int stage[MAX_FLOWS];
    pattern_stages(stage, t->values.pattern);
    return json_sprintf("%c%d", 'a' + scheme_operator(&t->values, flow), stage[flow] + 1);
}

static json_t *missing_message(const repair *r, int order) {
    const int flow = r->flows[0];
    const char *const *part = r->repaired.part[flow];
    const char *joint = *part[1] == '-' ? "" : "+";
    char *time = part_value(part[1]) == 0 ? format_text("%s", part[0])
                                          : format_text("%s%s%si", part[0], joint, part[1]);
    /* Fortran's d0 means nothing in a sentence. */
    const size_t length = strlen(time);
    if (length > 2 && !strcmp(time + length - 2, "e0"))
        time[length - 2] = '\0';
    json_t *message =
        json_sprintf("One more %c of %s at the %s gives order %d%s. The program may take that flow "
                     "outside its table.",
                     r->repaired.values.pattern[flow], time, flow ? "end" : "start", order,
                     r->turns_stages ? ", if the two flows of each stage act in the other order" : "");
    free(time);
    return message;
}

static json_t *nearby_message(const repair *r) {
    if (r->is_far)
        return json_sprintf(
            "No small change repairs it. If a formula is wrong, this scheme may have been meant: "
            "it has the table's shape, which leaves no freedom, but differs by up to %.2g.",
            r->distance);
    return json_sprintf("A true scheme lies nearby: no coefficient differs by more than %.2g.%s", r->distance,
                        r->is_one_of_many ? " It is one of a family, and need not be the one that was meant."
                                          : "");
}

static json_t *repair_json(const repair *r, const table *given, int order) {
    static const char *const kinds[] = {[REPAIR_EXCHANGE] = "exchange",
                                        [REPAIR_MISSING] = "missing",
                                        [REPAIR_ENTRY] = "entry",
                                        [REPAIR_NEARBY] = "nearby"};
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
    if (r->kind == REPAIR_MISSING) {
        json_object_set_new(json, "message", missing_message(r, order));
        return json;
    }
    set_real(json, "distance", r->distance);
    if (r->kind == REPAIR_NEARBY) {
        json_object_set_new(json, "message", nearby_message(r));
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

/* Whether the file's lists are the scheme's own columns. */
static bool is_direct(const mending *m) {
    const json_t *read = json_object_get(m->scheme, "read");
    return !read ||
           (field_is(read, "form", "lists") && field_is(read, "extent", "whole") &&
            json_equal(
                json_array_get(
                    json_object_get(json_object_get(json_object_get(m->scheme, "listing"), "lists"), "a"), 0),
                json_array_get(json_object_get(m->scheme, "a"), 0)));
}

static void add_input_form(json_t *mended, const mending *m) {
    const json_t *listing = json_object_get(m->scheme, "listing");
    if (!listing || (is_direct(m) && get_flag(listing, "in_columns")))
        json_object_del(mended, "lists");
    else if (json_is_object(mended) && !has_field(mended, "lists") && !field_is(mended, "kind", "missing"))
        json_object_set_new(mended, "lists",
                            arrange_backwards(listing, m->options, json_object_get(mended, "scheme")));
}

bool mending_add_reordered(json_t *result, const mending *m) {
    json_t *mended = mending_of_lists(m, false);
    if (mended)
        add_input_form(mended, m);
    return !json_object_set_new(result, "repair", mended);
}

/* The simplest repair comes first: columns, then entries, then a scheme nearby. */
bool mending_add(json_t *result, const mending *m, fault *why) {
    const bool direct = is_direct(m);
    if (m->is_misread && !direct)
        return true;
    table given;
    repair r = {0};
    json_t *mended = direct ? NULL : mending_of_lists(m, true);
    const bool tried = table_from_columns(&given, m->scheme, why) &&
                       (mended || repair_table(&r, &given, m->structure, m->order, why));
    if (tried && direct && !m->is_misread && (r.kind == REPAIR_NONE || r.kind == REPAIR_NEARBY))
        mended = mending_of_lists(m, false);
    if (tried && !mended && (!m->is_misread || r.kind == REPAIR_EXCHANGE))
        mended = repair_json(&r, &given, m->order);
    if (mended) {
        add_input_form(mended, m);
        json_object_set_new(result, "repair", mended);
    }
    table_clear(&r.repaired);
    table_clear(&given);
    return tried;
}
