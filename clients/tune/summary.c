#include "clients/tune/summary.h"

#include "clients/shell/print.h"

static void print_row(const json_t *row, double cost) {
    if (has_field(row, "cost"))
        printf("%11.0f%c %7.2f %10lld  ", get_real(row, "cost", 0), get_flag(row, "estimated") ? '*' : ' ',
               get_real(row, "cost", 0) / cost, get_long(row, "steps"));
    else
        printf("%31s  ", get_flag(row, "was_run") ? "not reached" : "not run");
    if (field_is(row, "role", "ours") || field_is(row, "role", "published"))
        fputs(field_is(row, "role", "ours") ? "our best: " : "best published: ", stdout);
    print_plain(stdout, get_text(row, "name", ""));
    if (has_field(row, "source"))
        printf(" (%s)", get_text(row, "source", ""));
    puts(get_flag(row, "exchanged") ? ", with A and B exchanged" : "");
}

static void print_next_steps(const json_t *result) {
    const json_t *best = json_object_get(result, "best"), *metric = json_object_get(result, "metric");
    printf("\n\"splitopt export %lld --format c\" writes it for your program.\n", get_long(best, "id"));
    if (!json_is_object(metric))
        return;
    fputs("The measured error is kept as the metric ", stdout);
    print_plain(stdout, get_text(metric, "name", ""));
    printf(". To improve on this overnight, run\n    splitopt submit --metric %s --order %d --pattern %s "
           "--symmetry symmetric%s --time 8h\n"
           "and then tune again, with the same equation or --name.\n",
           get_text(metric, "key", ""), get_int(metric, "order", 0), get_text(metric, "pattern", ""),
           get_flag(metric, "rkn") ? " --rkn" : "");
}

void tuning_print(const json_t *result) {
    const json_t *compared = json_object_get(result, "compared"), *best = json_object_get(result, "best");
    const json_int_t cases =
        json_integer_value(json_array_get(json_object_get(json_object_get(result, "cases"), "reporting"), 1));
    bool estimated = false;
    print_entry(best);
    puts(get_flag(best, "proved") ? "An exact scheme of this order is proved to lie within these digits."
                                  : "Its order was checked, but not proved.");
    if (field_is(result, "kick", "A"))
        printf("In this model A is the kick, and there the scheme has order %d.\n",
               get_int(result, "order_on_model", 0));
    const long long steps = get_integer(result, "steps", 0);
    printf("\nTake %lld step%s, at a cost of %.0f, for an error of %.2e on %lld case%s.\n\n", steps,
           steps == 1 ? "" : "s", get_real(result, "cost", 0), get_real(result, "error", 0), (long long)cases,
           cases == 1 ? "" : "s");
    printf("%11s  %7s %10s  scheme\n", "cost", "ratio", "steps");
    for (size_t i = 0; i < json_array_size(compared); i++) {
        print_row(json_array_get(compared, i), get_real(result, "cost", 0));
        estimated |= get_flag(json_array_get(compared, i), "estimated");
    }
    if (estimated)
        puts("* extrapolated from fewer steps by the order");
    if (field_is(result, "origin", "fitted"))
        puts("\nThe scheme is fitted to steps of this length. For another accuracy, tune again.");
    if (field_is(result, "origin", "published"))
        puts("\nNothing that was found beats the published scheme, so that is the one above.");
    print_next_steps(result);
}
