#include "lib/catalogue/select.h"

#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/catalogue/catalogue.h"
#include "lib/options/class_request.h"
#include "lib/record/selection.h"

json_t *catalogue_classes(const record *r) {
    const json_t *request = json_object_get(r->facts, "request");
    json_t *identities = json_pack("[o]", record_own_class(r));
    scheme_class found_in;
    fault ignored;
    if (r->entry.kind == ENTRY_SCHEME && request && request_class(&found_in, request, &ignored))
        json_array_append_new(identities, class_identity(&found_in, NULL, 0));
    return identities;
}

static bool class_matches(const json_t *identity, const json_t *filter) {
    if (!field_is(identity, "kind", get_text(filter, "kind", entry_kind_names[ENTRY_SCHEME])))
        return false;
    if (has_field(filter, "extra") && get_int(identity, "extra", 0) != get_int(filter, "extra", 0))
        return false;
    return class_passes(identity, filter, false);
}

static bool member_matches(const record *r, const json_t *identity, const json_t *filter) {
    const json_t *facts = r->facts;
    const int composition = get_int(filter, "composition", 0);
    if (has_field(filter, "symmetry") && !field_is(facts, "symmetry", get_text(filter, "symmetry", "")))
        return false;
    if (composition && composition != get_int(identity, "composition", 0) &&
        composition != get_int(facts, "composition", 0))
        return false;
    return get_real(facts, "max_coefficient", 0) <= get_real(filter, "max_coefficient", INFINITY) &&
           get_real(facts, "min_real_part", 0) >= get_real(filter, "min_real_part", -INFINITY);
}

/* 0 for none. */
static uint64_t structure_key(const entry *e) {
    if (structure_is_general(&e->structure))
        return 0;
    json_t *fields = json_object();
    structure_add_fields(fields, &e->structure, scheme_gradient_count(&e->worker));
    char *text = must_have(json_dumps(fields, JSON_SORT_KEYS));
    const uint64_t key = text_hash(text);
    free(text);
    json_decref(fields);
    return key;
}

/* Every class of the catalogue ranks by the LEM. */
static ranked rank(const record *r, size_t index) {
    const entry *e = &r->entry;
    const double lem = get_real(r->facts, "effective_lem", get_real(r->facts, "lem", NAN));
    const int order_and_operators = e->order * (MAX_OPERATORS + 1) + e->worker.operators;
    return (ranked){.id = (int64_t)index,
                    .objective = lem,
                    .lem = lem,
                    .sum_moduli = get_real(r->facts, "sum_moduli", NAN),
                    .flows = e->worker.flows,
                    .group = 2 * order_and_operators + get_flag(r->facts, "complex"),
                    .structure_key = structure_key(e),
                    .comes_last = !structure_is_general(&e->structure)};
}

/* If the record matches in some class, it gets the facts that a member of that class has. */
static bool admit(record *r, const json_t *filter) {
    json_t *identities = catalogue_classes(r);
    bool matches = false;
    for (size_t i = 0; !matches && i < json_array_size(identities); i++) {
        const json_t *identity = json_array_get(identities, i);
        matches = class_matches(identity, filter) && member_matches(r, identity, filter);
        if (matches)
            class_copy_ranking(r->facts, identity);
    }
    json_decref(identities);
    return matches;
}

bool catalogue_select(const json_t *filter, record_visitor *visit, void *data, fault *why) {
    if (has_field(filter, "metric"))
        return FAIL(why, FAULT_NEGATIVE, "the catalogue has no metric \"%s\"",
                    get_text(filter, "metric", ""));
    if (has_field(filter, "job"))
        return true;

    const json_t *items = catalogue_items();
    const size_t count = json_array_size(items);
    record *records = must_have(calloc(count, sizeof *records));
    record_gauge shared_gauge = {0};
    selection list = {0};
    for (size_t i = 0; i < count; i++) {
        if (!catalogue_load(&records[i], json_array_get(items, i), &shared_gauge) ||
            !admit(&records[i], filter))
            continue;
        const ranked row = rank(&records[i], i);
        selection_add(&list, &row);
    }
    selection_settle(&list, filter);

    for (const ranked *row = list.rows; row && row < list.rows + list.count; row++) {
        record *r = &records[row->id];
        set_real(r->facts, "objective_value", row->objective);
        set_flag(r->facts, "at_bound", false);
        visit(data, r);
        *r = (record){0};
    }
    for (size_t i = 0; i < count; i++)
        record_clear(&records[i]);
    free(records);
    record_gauge_clear(&shared_gauge);
    selection_clear(&list);
    return true;
}
