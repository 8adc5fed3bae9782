/* The command certify. */
#include <fenv.h>

#include "core/exact/certify.h"

#include "clients/browse/reference.h"
#include "clients/cli/print.h"
#include "clients/reader/reader.h"
#include "sql/class_options.h"
#include "sql/refinement.h"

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
    if (!prove(&proof, &e, r, which, why))
        return why->kind != FAULT_NEGATIVE
                   ? NULL
                   : json_pack("{sbsnsiss}", "proved", false, "radius",
                               structure_is_general(&e.structure) ? "order" : "effective_order", e.order,
                               "reason", why->message);
    json_t *result =
        json_pack("{sbsfsisfsfsiss}", "proved", true, "radius", nextafter(proof.radius, INFINITY), "order",
                  proof.general_order, "lem_lower", nextafter(proof.lem_lower, 0), "lem_upper",
                  nextafter(proof.lem_upper, INFINITY), "conditions", proof.conditions, "symmetry",
                  symmetry_names[proof.class.symmetry]);
    json_object_set_new(result, "composition",
                        proof.class.composition ? json_integer(proof.class.composition) : json_null());
    set_flag(result, "sweeps", proof.class.sweeps);
    table_add_columns(result, &r->tables[which], AS_GIVEN);
    add_claim(result, r, &e, &proof);
    return result;
}

/* printf follows the rounding mode. */
static const char *bound_text(char text[DOUBLE_TEXT_SIZE], const json_t *result, const char *key, int digits,
                              int direction) {
    const double bound = get_real(result, key, NAN);
    fesetround(direction);
    snprintf(text, DOUBLE_TEXT_SIZE, "%.*g", digits, bound);
    fesetround(FE_TONEAREST);
    return text;
}

static void print_certificate(const json_t *result, const char *role) {
    if (!get_flag(result, "proved")) {
        printf("%snot proved: %s.\n", role, get_text(result, "reason", ""));
        return;
    }
    char lower[DOUBLE_TEXT_SIZE], upper[DOUBLE_TEXT_SIZE];
    printf("%sproved: an exact scheme of ", role);
    print_claim(stdout, result);
    printf(" lies within %s of each coefficient.\n", bound_text(upper, result, "radius", 2, FE_UPWARD));
    if (has_field(result, "effective_order"))
        printf("With no assumption it has order %d or more. ", get_int(result, "order", 0));
    printf("Its LEM is between %s and %s.\n", bound_text(lower, result, "lem_lower", 17, FE_DOWNWARD),
           bound_text(upper, result, "lem_upper", 17, FE_UPWARD));
    if (has_field(result, "processor"))
        printf("The processor was proved for all kernels in the box, with %d conditions.\n",
               get_int(result, "processor_conditions", 0));
    printf("The Krawczyk test covered %d conditions; those of degree 1 hold by construction",
           get_int(result, "conditions", 0));
    const char *product = has_field(result, "composition") ? "a composition"
                          : get_flag(result, "sweeps")     ? "made of sweeps"
                                                           : "";
    const char *symmetry = field_is(result, "symmetry", "none") ? "" : get_text(result, "symmetry", "");
    if (*product || *symmetry)
        printf(",\nand the others because the scheme is %s%s%s", symmetry,
               *product && *symmetry ? " and " : "", product);
    puts(".");
}

/* Each scheme of a pair is proved by itself. */
static json_t *certify_record(const record *r, fault *why) {
    json_t *worker = certify_scheme(r, WORKER_TABLE, why);
    if (!worker || r->entry.kind == ENTRY_SCHEME)
        return worker;
    json_t *partner = certify_scheme(r, PARTNER_TABLE, why);
    const bool both = get_flag(worker, "proved") && get_flag(partner, "proved");
    const double radius = both ? fmax(get_real(worker, "radius", 0), get_real(partner, "radius", 0)) : NAN;
    json_t *result = json_pack("{sbsnsoso}", "proved", both, "radius", "worker", worker, "partner", partner);
    set_real(result, "radius", radius);
    return result;
}

bool command_certify(invocation *in, fault *why) {
    json_t *given = reference_json(in, word_at(in, 0), why);
    record r = {0};
    reader_apply_claim(given, in->options);
    json_t *result = given && record_from_json(&r, given, why) ? certify_record(&r, why) : NULL;
    const bool answered = result != NULL, proved = get_flag(result, "proved");
    if (answered && in->json) {
        print_json(result);
    } else if (has_field(result, "worker")) {
        print_certificate(json_object_get(result, "worker"), "Worker ");
        print_certificate(json_object_get(result, "partner"),
                          r.entry.kind == ENTRY_EMBEDDED ? "Controller " : "Partner ");
    } else if (answered) {
        print_certificate(result, "");
    }
    json_decref(result);
    json_decref(given);
    record_clear(&r);
    return answered && (proved || ANSWER_IS_NO(why));
}
