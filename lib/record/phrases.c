#include "lib/record/phrases.h"

#include <stdlib.h>

#include "lib/base/escape.h"

char *coefficient_text(const json_t *coefficient) {
    if (json_is_string(coefficient))
        return format_text("%s", json_string_value(coefficient));
    const char *im = json_string_value(json_array_get(coefficient, 1));
    return format_text("%s%s%si", json_string_value(json_array_get(coefficient, 0)),
                       strchr("+-", *im) ? "" : "+", im);
}

void print_coefficient(FILE *out, const json_t *coefficient) {
    char *text = coefficient_text(coefficient);
    print_plain(out, text);
    free(text);
}

void print_order_list(FILE *out, const json_t *orders) {
    for (size_t k = 0; k < json_array_size(orders); k++)
        fprintf(out, "%c%d", k ? ',' : '(', (int)json_integer_value(json_array_get(orders, k)));
    fputc(')', out);
}

void print_claim(FILE *out, const json_t *entry) {
    const bool generalized = has_field(entry, "epsilon");
    if (generalized) {
        fputs("generalized order ", out);
        print_order_list(out, json_object_get(entry, "generalized_order"));
        if (has_field(entry, "small"))
            fprintf(out, " with %s small", get_text(entry, "small", ""));
    } else {
        fprintf(out, "order %d", get_int(entry, "effective_order", get_int(entry, "order", 0)));
    }
    if (get_flag(entry, "rkn"))
        fputs(" for RKN problems", out);
    const json_t *vanishing = json_object_get(entry, "vanishing");
    for (size_t k = 0; k < json_array_size(vanishing); k++) {
        fputs(k ? "" : " where ", out);
        print_plain(out, json_string_value(json_array_get(vanishing, k)));
        fputs(k + 1 < json_array_size(vanishing) ? " = " : " = 0", out);
    }
    if (get_flag(entry, "processed"))
        fputs(has_field(entry, "processor") ? " with its processor" : " as a kernel", out);
}
