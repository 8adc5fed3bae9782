#include "clients/shell/print.h"

#include <stdlib.h>

#include "core/support/numbers.h"

void print_json(const json_t *value) {
    json_dumpf(value, stdout, JSON_INDENT(2) | JSON_ENCODE_ANY);
    putchar('\n');
}

/* Row 0 is the heading. A blank stands in place of a missing minus sign. The caller frees the text. */
static char *cell_text(const json_t *columns, char letter, int row) {
    const char key[] = {letter, '\0'};
    if (!row)
        return format_text(" %s", key);
    char *number = coefficient_text(json_array_get(json_object_get(columns, key), (size_t)row - 1));
    char *text = format_text("%s%s", *number == '-' ? "" : " ", number);
    free(number);
    return text;
}

static int column_width(const json_t *columns, char letter, int stages) {
    int width = 0;
    for (int row = 0; row <= stages; row++) {
        char *text = cell_text(columns, letter, row);
        width = max_int(width, (int)strlen(text));
        free(text);
    }
    return width;
}

static void print_sequence(const json_t *sequence) {
    puts(" flow  operator   coefficient");
    for (size_t i = 0; i < json_array_size(sequence); i++) {
        const json_t *flow = json_array_get(sequence, i);
        char *number = coefficient_text(json_array_get(flow, 1));
        printf("%5zu  %-8s  %s%s\n", i + 1, json_string_value(json_array_get(flow, 0)),
               *number == '-' ? "" : " ", number);
        free(number);
    }
}

void print_columns(const json_t *columns) {
    if (!has_field(columns, "a")) {
        print_sequence(json_object_get(columns, "sequence"));
        return;
    }
    const int stages = (int)json_array_size(json_object_get(columns, "a"));
    const char *letters = "ab";
    if (has_field(columns, "c"))
        letters = "abc";
    else if (has_field(columns, "g"))
        letters = "abg";

    /* The last column is not padded. */
    int widths[3] = {0};
    for (int k = 0; letters[k + 1]; k++)
        widths[k] = column_width(columns, letters[k], stages);

    for (int row = 0; row <= stages; row++) {
        if (row)
            printf("%5d", row);
        else
            fputs("stage", stdout);
        for (int k = 0; letters[k]; k++) {
            char *text = cell_text(columns, letters[k], row);
            printf("  %-*s", widths[k], text);
            free(text);
        }
        putchar('\n');
    }
}

void print_measures(const json_t *entry) {
    if (has_field(entry, "effective_lem")) {
        printf("Effective LEM %.9g", get_real(entry, "effective_lem", NAN));
        if (has_field(entry, "epsilon"))
            printf(" for %s of size %g",
                   get_int(entry, "operators", 2) == 2 && !has_field(entry, "small") ? "a B"
                                                                                     : "small operators",
                   get_real(entry, "epsilon", NAN));
        if (has_field(entry, "processed_lem"))
            printf("; %.9g with this processor", get_real(entry, "processed_lem", NAN));
        printf("\nWith no assumption, order %d: ", get_int(entry, "order", 0));
    }
    printf("LEM %.9g, commutator norm %.6g, LEM one degree higher %.6g\n", get_real(entry, "lem", NAN),
           get_real(entry, "commutator_norm", NAN), get_real(entry, "next_lem", NAN));
    printf("Largest modulus %.4g, sum of moduli %.4g, least real part %.4g\n",
           get_real(entry, "max_coefficient", NAN), get_real(entry, "sum_moduli", NAN),
           get_real(entry, "min_real_part", NAN));
    if (has_field(entry, "stability_limit"))
        printf("Stable on the harmonic oscillator up to h = %.4f\n", get_real(entry, "stability_limit", NAN));
    if (field_is(entry, "objective", "commutator") || get_real(entry, "next_order_weight", 0) > 0)
        printf("Minimizes %s with next-order weight %g: %.9g\n", get_text(entry, "objective", ""),
               get_real(entry, "next_order_weight", 0), get_real(entry, "objective_value", NAN));
    if (has_field(entry, "metric"))
        printf("By its metric, the error is %.4g times the accuracy\n",
               get_real(entry, "objective_value", NAN));
    if (get_flag(entry, "at_bound"))
        puts("A coefficient lies on a bound of its class.");
}

static void print_title(const json_t *entry, const char *noun) {
    fputs(noun, stdout);
    if (has_field(entry, "id"))
        printf(" %lld", get_long(entry, "id"));
    if (has_field(entry, "name")) {
        fputs(" \"", stdout);
        print_plain(stdout, get_text(entry, "name", ""));
        putchar('"');
    }
    fputs(": ", stdout);
}

static void print_origin(const json_t *entry) {
    if (has_field(entry, "job"))
        printf("Found by job %lld with seed %lld at start %lld; %lld hits\n", get_long(entry, "job"),
               get_long(entry, "seed"), get_long(entry, "start"), get_long(entry, "hits"));
    if (has_field(entry, "source")) {
        fputs("Source: ", stdout);
        print_plain(stdout, get_text(entry, "source", ""));
        putchar('\n');
    }
}

static void print_shape(const json_t *scheme) {
    print_claim(stdout, scheme);
    printf(", %d stages, %d flows", get_int(scheme, "stages", 0), get_int(scheme, "flows", 0));
    if (has_field(scheme, "symmetry") && !field_is(scheme, "symmetry", "none"))
        printf(", %s", get_text(scheme, "symmetry", ""));
    if (get_int(scheme, "composition", 0) > 1)
        printf(", a composition of %d Strang steps", get_int(scheme, "composition", 0));
}

static void print_pair(const json_t *pair) {
    const json_t *gamma = json_object_get(pair, "gamma");
    const double im = json_number_value(json_array_get(gamma, 1));
    print_title(pair, "Pair");
    if (has_field(pair, "controller"))
        printf("embedded, with %d shared flows and %d extra\n", get_int(pair, "shared", 0),
               get_int(pair, "extra", 0));
    else if (!gamma && !has_field(pair, "averaged_lem"))
        puts("adjoint");
    else if (!gamma)
        printf("adjoint; the average has order %d and LEM %.9g\n", get_int(pair, "order", 0) + 1,
               get_real(pair, "averaged_lem", NAN));
    else if (im == 0)
        printf("Milne, with gamma %.16g\n", json_number_value(json_array_get(gamma, 0)));
    else
        printf("Milne, with gamma %.16g%+.16gi\n", json_number_value(json_array_get(gamma, 0)), im);
    print_origin(pair);
    const char *const roles[] = {"worker", has_field(pair, "controller") ? "controller" : "partner"};
    for (int k = 0; k < COUNT_OF(roles); k++) {
        const char *role = roles[k];
        const json_t *scheme = json_object_get(pair, role);
        printf("\n%c%s: ", role[0] - 'a' + 'A', role + 1);
        print_shape(scheme);
        if (has_field(scheme, "effective_lem"))
            printf(", effective LEM %.9g", get_real(scheme, "effective_lem", NAN));
        else if (!has_field(scheme, "effective_order"))
            printf(", LEM %.9g", get_real(scheme, "lem", NAN));
        putchar('\n');
        print_columns(scheme);
    }
}

void print_entry(const json_t *entry) {
    if (has_field(entry, "worker")) {
        print_pair(entry);
    } else {
        print_title(entry, "Scheme");
        print_shape(entry);
        putchar('\n');
        print_measures(entry);
        print_origin(entry);
        putchar('\n');
        print_columns(entry);
    }
    printf("\nIn each stage A acts first, then B%s.\n",
           get_int(entry, "operators", 2) == 3 ? ", then C" : "");
    if (has_field(entry, "g"))
        puts("A kick is exp(h b B + h^3 g [B,[A,B]]). For q'' = F(q) that is p += h b F + 2 h^3 g F'F.");
    if (has_field(entry, "processor")) {
        if (field_is(entry, "closing", "adjoint"))
            puts("\nThe processor acts once, before the first step. Its adjoint (reversed, with the same "
                 "signs)\n"
                 "acts after the last step, so that the whole run is reversible.\n");
        else
            puts("\nThe processor acts once, before the first step. Its inverse (reversed, with all signs "
                 "changed)\n"
                 "acts wherever output is wanted.\n");
        print_columns(json_object_get(entry, "processor"));
    }
}
