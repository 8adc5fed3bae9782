/* The command certify. */
#include <fenv.h>

#include "core/exact/certify.h"

#include "clients/browse/reference.h"
#include "clients/cli/print.h"
#include "core/exact/verdict.h"

static bool prove(certificate *proof, const table *t, int *order, fault *why) {
    verdict v;
    if (!verdict_of_table(&v, t, NULL, MAX_ORDER, why))
        return false;
    *order = *order ? *order : v.order;
    if (v.order < max_int(*order, 1))
        return FAIL(why, FAULT_NEGATIVE, "the table is no scheme of order %d: it reaches order %d",
                    max_int(*order, 1), v.order);
    return certify_table(proof, t, *order, why);
}

/* The radius is measured from the table as stored, which the result repeats. JSON rounds a double to
 * nearest, by less than half a unit of its last place, so each bound goes outward by a whole one. */
static json_t *certify_scheme(const table *t, int order, fault *why) {
    certificate proof;
    const bool proved = prove(&proof, t, &order, why);
    if (!proved)
        return why->kind != FAULT_NEGATIVE ? NULL
                                           : json_pack("{sbsnsiss}", "proved", false, "radius", "order",
                                                       order, "reason", why->message);
    json_t *result = json_pack(
        "{sbsfsisfsfsiss}", "proved", true, "radius", nextafter(proof.radius, INFINITY), "order", order,
        "lem_lower", nextafter(proof.lem_lower, 0), "lem_upper", nextafter(proof.lem_upper, INFINITY),
        "conditions", proof.conditions, "symmetry", symmetry_names[proof.class.symmetry]);
    json_object_set_new(result, "composition",
                        proof.class.composition ? json_integer(proof.class.composition) : json_null());
    set_flag(result, "sweeps", proof.class.sweeps);
    table_add_columns(result, t, AS_GIVEN);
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
    printf("%sproved: an exact scheme of order %d lies within %s of each coefficient.\n", role,
           get_int(result, "order", 0), bound_text(upper, result, "radius", 2, FE_UPWARD));
    printf("Its LEM is between %s and %s.\n", bound_text(lower, result, "lem_lower", 17, FE_DOWNWARD),
           bound_text(upper, result, "lem_upper", 17, FE_UPWARD));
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
    json_t *worker = certify_scheme(&r->tables[0], r->entry.order, why);
    if (!worker || r->entry.kind == ENTRY_SCHEME)
        return worker;
    json_t *partner = certify_scheme(&r->tables[1], r->entry.order + (r->entry.kind == ENTRY_EMBEDDED), why);
    const bool both = get_flag(worker, "proved") && get_flag(partner, "proved");
    const double radius = both ? fmax(get_real(worker, "radius", 0), get_real(partner, "radius", 0)) : NAN;
    json_t *result = json_pack("{sbsnsoso}", "proved", both, "radius", "worker", worker, "partner", partner);
    set_real(result, "radius", radius);
    return result;
}

bool command_certify(invocation *in, fault *why) {
    json_t *given = reference_json(in, word_at(in, 0), why);
    record r = {0};
    if (has_field(in->options, "order"))
        json_object_set(given, "order", json_object_get(in->options, "order"));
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
