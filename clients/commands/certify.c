/* The command certify. */
#include <fenv.h>

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "lib/verify/proof.h"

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
    const char *product = get_flag(result, "sweeps") ? "made of sweeps" : "";
    if (has_field(result, "composition"))
        product = "a composition";
    else if (get_flag(result, "nesting"))
        product = "a nesting of smaller ones";
    const char *symmetry = field_is(result, "symmetry", "none") ? "" : get_text(result, "symmetry", "");
    if (*product || *symmetry)
        printf(",\nand the others because the scheme is %s%s%s", symmetry,
               *product && *symmetry ? " and " : "", product);
    puts(".");
}

bool command_certify(invocation *in, fault *why) {
    json_t *given = ref_json(in, word_at(in, 0), why);
    json_t *result = given ? proof_of_entry(given, in->options, why) : NULL;
    const bool is_embedded = has_field(given, "controller");
    json_decref(given);
    if (!result)
        return false;
    if (in->json) {
        print_json(result);
    } else if (has_field(result, "worker")) {
        print_certificate(json_object_get(result, "worker"), "Worker ");
        print_certificate(json_object_get(result, "partner"), is_embedded ? "Controller " : "Partner ");
    } else {
        print_certificate(result, "");
    }
    const bool proved = get_flag(result, "proved");
    json_decref(result);
    return proved || ANSWER_IS_NO(why);
}
