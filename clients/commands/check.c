/* The command check. */
#include <ctype.h>
#include <unistd.h>

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "core/support/numbers.h"
#include "lib/reader/reader.h"
#include "lib/verify/findings.h"

enum { SHOWN_LETTERS = 12 };

static void print_order(const json_t *result) {
    const json_t *lambda = json_object_get(result, "failing_lambda");
    const int order = get_int(result, "order", 0);
    if (!get_int(result, "effective_order", order)) {
        puts("Order 0: the coefficients of an operator do not add up to 1.");
    } else {
        if (has_field(result, "effective_order")) {
            fputs("It has ", stdout);
            print_claim(stdout, result);
        } else {
            printf("Order %d", order);
        }
        if (get_flag(result, "exact"))
            puts(", exactly.");
        else
            printf(", to %d digits.\n", get_int(result, "digits", 0));
    }
    if (has_field(result, "apparent_order"))
        printf("It has order %d to %d digits only, though it gives %d.\n",
               get_int(result, "apparent_order", 0), get_int(result, "apparent_digits", 0),
               get_int(result, "digits_given", 0));
    const bool is_large =
        get_int(result, "flows", 0) > MAX_CLASS_FLOWS || get_int(result, "operators", 2) > MAX_COLUMNS;
    if (order < MAX_ORDER && is_large && !has_field(result, "failing_word"))
        puts("In a table of this size, no higher order is examined.");
    if (has_field(result, "failing_word"))
        printf("The first failing word is %s, with |lambda| = %.3g.\n", get_text(result, "failing_word", ""),
               hypot(json_number_value(json_array_get(lambda, 0)),
                     json_number_value(json_array_get(lambda, 1))));
}

static void print_other_orders(const json_t *result) {
    if (has_field(result, "rkn_order_a_kick"))
        printf("For RKN problems: order %d with B as the kick, %d with A as the kick.\n",
               get_int(result, "rkn_order", 0), get_int(result, "rkn_order_a_kick", 0));
    else if (has_field(result, "rkn_order"))
        printf("For RKN problems: order %d with all but A as kicks.\n", get_int(result, "rkn_order", 0));
    if (has_field(result, "oscillator_order"))
        printf("For linear oscillators: order %d.\n", get_int(result, "oscillator_order", 0));
    if (has_field(result, "generalized_order") && !has_field(result, "epsilon")) {
        fputs("For a small B: generalized order ", stdout);
        print_order_list(stdout, json_object_get(result, "generalized_order"));
        puts(".");
    }
    if (has_field(result, "kernel_order"))
        printf("As a kernel: order %d%s", get_int(result, "kernel_order", 0),
               has_field(result, "rkn_kernel_order") ? ", and " : ".\n");
    if (has_field(result, "rkn_kernel_order"))
        printf("%d for RKN problems.\n", get_int(result, "rkn_kernel_order", 0));
}

static void print_shortfall(const json_t *result) {
    const int wanted = get_int(result, "wanted_order", 0);
    if (has_field(result, "wanted_general_order"))
        printf("\nFAILED: with no assumption, the table falls short of order %d.\n",
               get_int(result, "wanted_general_order", 0));
    else if (has_field(result, "hint") && !has_field(result, "reading") &&
             !has_field(result, "effective_order"))
        printf("\nThe table does not have order %d for all operators.\n", wanted);
    else if (!has_field(result, "wanted_generalized_order"))
        printf("\nFAILED: the table falls short of order %d.\n", wanted);
    else {
        fputs("\nFAILED: the table falls short of generalized order ", stdout);
        print_order_list(stdout, json_object_get(result, "wanted_generalized_order"));
        puts(".");
    }
}

/* The file's own name for a list, if that is a word. The key "list" stands for a single one. */
static const char *list_name(const char *key, const json_t *read) {
    const char *name = get_text(json_object_get(read, "names"), key, key);
    if (isalpha((unsigned char)*name) && !strpbrk(name, " ()"))
        return name;
    if (strcmp(key, "list") != 0)
        return key;
    return field_is(read, "form", "weights") ? "weights" : "times";
}

/* So that check reads them back with the same flags. */
static void print_lists(json_t *lists, const json_t *read) {
    const char *key;
    json_t *list;
    json_object_foreach (lists, key, list) {
        print_plain(stdout, list_name(key, read));
        fputs(" = [", stdout);
        for (size_t i = 0; i < json_array_size(list); i++) {
            fputs(i ? ",\n    " : "\n    ", stdout);
            print_coefficient(stdout, json_array_get(list, i));
        }
        puts("\n]");
    }
}

static void print_check(const json_t *result) {
    const json_t *mended = json_object_get(result, "repair");
    const bool is_long = get_int(result, "flows", 0) > MAX_CLASS_FLOWS;
    if (has_field(result, "name")) {
        print_plain(stdout, get_text(result, "name", ""));
        puts(":");
    }
    if (has_field(result, "read"))
        reader_print_account(stdout, json_object_get(result, "read"));
    print_order(result);
    print_other_orders(result);
    printf("Pattern %.*s%s, %d flows; symmetry: %s", is_long ? SHOWN_LETTERS : MAX_FLOWS,
           get_text(result, "pattern", ""), is_long ? "..." : "", get_int(result, "flows", 0),
           get_text(result, "symmetry", ""));
    if (get_int(result, "composition", 0) > 1)
        printf("; a composition of %d Strang steps", get_int(result, "composition", 0));
    putchar('\n');
    if (get_int(result, "order", 0))
        print_measures(result);
    if (!get_flag(result, "ok") && has_field(result, "wanted_order"))
        print_shortfall(result);
    if (has_field(result, "hint"))
        puts(get_text(result, "hint", ""));
    if (json_is_null(mended))
        puts("No other reading, no exchange, no single entry and no scheme nearby repairs it.");
    if (json_is_object(mended)) {
        printf("%s\n\n", get_text(mended, "message", ""));
        if (has_field(mended, "lists"))
            print_lists(json_object_get(mended, "lists"), json_object_get(result, "read"));
        else
            print_columns(json_object_get(mended, "scheme"));
    }
}

/* What is no file may be a REF. */
static json_t *read_items(invocation *in, fault *why) {
    const char *given = word_at(in, 0);
    const bool is_file = !strcmp(given, "-") || !access(given, F_OK);
    fault ignored;
    json_t *named = is_file ? NULL : ref_json(in, given, &ignored);
    if (!named)
        return reader_read(given, in->options, why);
    reader_apply_claim(named, in->options);
    return json_pack("[o]", named);
}

bool command_check(invocation *in, fault *why) {
    json_t *items = read_items(in, why);
    if (!items)
        return false;
    json_t *results = findings_of_all(items, in->options, why);
    json_decref(items);
    if (!results) {
        fault_prefix(why, "%s", word_at(in, 0));
        return false;
    }
    if (in->json)
        print_json(json_array_size(results) == 1 ? json_array_get(results, 0) : results);
    for (size_t i = 0; !in->json && i < json_array_size(results); i++) {
        fputs(i ? "\n" : "", stdout);
        print_check(json_array_get(results, i));
    }
    const bool all_pass = findings_all_pass(results);
    json_decref(results);
    return all_pass || ANSWER_IS_NO(why);
}
