#include "lib/record/phrases.h"

#include <ctype.h>

#include <stdlib.h>

#include "lib/base/escape.h"

/* Of an item of a list; empty if that is no text. */
static const char *get_item_text(const json_t *list, size_t k) {
    const char *text = json_string_value(json_array_get(list, k));
    return text ? text : "";
}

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
        print_plain(out, get_item_text(vanishing, k));
        fputs(k + 1 < json_array_size(vanishing) ? " = " : " = 0", out);
    }
    if (get_flag(entry, "processed"))
        fputs(has_field(entry, "processor") ? " with its processor" : " as a kernel", out);
}

/* Such as "B is a kick" or "B and C are kicks". Returns whether there are any. */
static bool print_role(FILE *out, const char *before, const json_t *letters, const char *singular,
                       const char *plural_role) {
    const size_t count = json_array_size(letters);
    for (size_t k = 0; k < count; k++) {
        const char *joint = k + 1 < count ? ", " : " and ";
        fputs(k ? joint : before, out);
        print_plain(out, get_item_text(letters, k));
    }
    if (count)
        fprintf(out, " %s", count > 1 ? plural_role : singular);
    return count;
}

void print_operator_findings(FILE *out, const json_t *tuning) {
    const json_t *vanishing = json_object_get(tuning, "vanishing");
    int pairs = 0;
    for (size_t k = 0; k < json_array_size(vanishing); k++) {
        const char *relation = get_item_text(vanishing, k);
        if (strlen(relation) == strlen("[A,B]") && isupper((unsigned char)relation[1]) &&
            isupper((unsigned char)relation[3]))
            fprintf(out, pairs++ ? ", and %c with %c" : "%c commutes with %c", relation[1], relation[3]);
    }
    fputs(pairs ? "" : "no two operators commute", out);
    if (!print_role(out, "; ", json_object_get(tuning, "kicks"), "is a kick", "are kicks"))
        fputs("; none is a kick", out);
    print_role(out, "; ", json_object_get(tuning, "small"), "is small", "are small");
}

void print_assembly(FILE *out, const json_t *assembly) {
    if (!has_field(assembly, "ordering"))
        return;
    fputs(", in the ordering ", out);
    print_plain(out, get_text(assembly, "ordering", ""));
    const json_t *steps = json_object_get(assembly, "inner_steps");
    json_int_t fewest = json_integer_value(json_array_get(steps, 0));
    json_int_t most = fewest;
    for (size_t k = 1; k < json_array_size(steps); k++) {
        const json_int_t own = json_integer_value(json_array_get(steps, k));
        fewest = own < fewest ? own : fewest;
        most = own > most ? own : most;
    }
    if (!most)
        return;
    fputs(", with ", out);
    if (fewest < most)
        fprintf(out, "%lld to ", (long long)fewest);
    fprintf(out, "%lld inner step%s of ", (long long)most, most == 1 ? "" : "s");
    print_plain(out, get_text(assembly, "inner", "a fitted scheme"));
}
