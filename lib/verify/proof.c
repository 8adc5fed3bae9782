#include "lib/verify/proof.h"

#include "core/exact/certify.h"
#include "lib/options/class_options.h"
#include "lib/reader/reader.h"
#include "lib/record/refine.h"

/* Sets the entry's order if it has none. */
static bool prove(certificate *proof, entry *e, const record *r, int which, fault *why) {
    verdict v;
    if (!record_judge(&v, r, which, why))
        return false;
    e->order = e->order ? e->order : v.order;
    if (e->structure.generalized.count && !v.order)
        return FAIL(why, FAULT_NEGATIVE, "the table falls short of its generalized order");
    if (v.order < max_int(e->order, 1))
        return FAIL(why, FAULT_NEGATIVE, "the table is no scheme of order %d: it reaches order %d",
                    max_int(e->order, 1), v.order);
    return certify_entry(proof, e, &r->tables[which], why);
}

static void add_claim(json_t *result, const record *r, const entry *e, const certificate *proof) {
    if (structure_is_general(&e->structure))
        return;
    set_integer(result, "effective_order", e->order);
    structure_add_fields(result, &e->structure, 0);
    if (record_lacks_processor(r))
        set_flag(result, "kernel_only", true);
    if (!e->processor.flows)
        return;
    set_integer(result, "processor_conditions", proof->processor_conditions);
    json_object_set_new(result, "processor", json_object());
    table_add_columns(json_object_get(result, "processor"), &r->tables[PROCESSOR_TABLE], AS_GIVEN);
}

/* The radius is measured from the table as stored, which the result repeats. JSON rounds a double to
 * nearest, by less than half a unit of its last place, so each bound goes outward by a whole one. */
static json_t *certify_scheme(const record *r, int which, fault *why) {
    certificate proof;
    entry e = r->entry;
    if (e.kind != ENTRY_SCHEME)
        entry_of_member(&e, &r->entry, which);
    if (!prove(&proof, &e, r, which, why)) {
        if (why->kind != FAULT_NEGATIVE)
            return NULL;
        const char *order_key = structure_is_general(&e.structure) ? "order" : "effective_order";
        return json_pack("{sbsnsiss}", "proved", false, "radius", order_key, e.order, "reason", why->message);
    }
    json_t *result =
        json_pack("{sbsfsisfsfsiss}", "proved", true, "radius", nextafter(proof.radius, INFINITY), "order",
                  proof.general_order, "lem_lower", nextafter(proof.lem_lower, 0), "lem_upper",
                  nextafter(proof.lem_upper, INFINITY), "conditions", proof.conditions, "symmetry",
                  symmetry_names[proof.class.symmetry]);
    json_object_set_new(result, "composition",
                        proof.class.composition ? json_integer(proof.class.composition) : json_null());
    set_flag(result, "sweeps", proof.class.sweeps);
    set_flag(result, "nesting", proof.is_nesting);
    table_add_columns(result, &r->tables[which], AS_GIVEN);
    add_claim(result, r, &e, &proof);
    return result;
}

/* Each scheme of a pair is proved by itself. */
static json_t *certify_pair(const record *r, fault *why) {
    json_t *worker = certify_scheme(r, WORKER_TABLE, why);
    json_t *partner = worker ? certify_scheme(r, PARTNER_TABLE, why) : NULL;
    if (!partner) {
        json_decref(worker);
        return NULL;
    }
    const bool both = get_flag(worker, "proved") && get_flag(partner, "proved");
    json_t *result = json_pack("{sb}", "proved", both);
    set_real(result, "radius",
             both ? fmax(get_real(worker, "radius", 0), get_real(partner, "radius", 0)) : NAN);
    json_object_set_new(result, "worker", worker);
    json_object_set_new(result, "partner", partner);
    return result;
}

json_t *proof_of_entry(json_t *given, const json_t *options, fault *why) {
    record r;
    reader_apply_claim(given, options);
    if (!record_from_json(&r, given, why))
        return NULL;
    json_t *result =
        r.entry.kind == ENTRY_SCHEME ? certify_scheme(&r, WORKER_TABLE, why) : certify_pair(&r, why);
    record_clear(&r);
    return result;
}
