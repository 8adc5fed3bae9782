#include "clients/shell/print_tuning.h"

#include "core/scheme/run.h"
#include "lib/record/coefficients.h"
#include "lib/record/phrases.h"

#include "clients/shell/print.h"
#include "clients/shell/print_circuit.h"
#include "core/scheme/table.h"

static const char *plural(long long count) {
    return count == 1 ? "" : "s";
}

static const json_t *published_row(const json_t *tuning) {
    return find_by_field(json_object_get(tuning, "compared"), "role", "published");
}

static bool is_of_proposals(const json_t *tuning) {
    return field_is(tuning, "measure", "acceptance");
}

static void print_aim(const json_t *tuning) {
    if (is_of_proposals(tuning))
        printf(", for accepted proposals with a jitter of %g", get_real(tuning, "jitter", NAN));
    else if (field_is(tuning, "measure", "invariant"))
        printf(", for a change of the invariants by %g", get_real(tuning, "accuracy", NAN));
    else if (has_field(tuning, "observable"))
        printf(", for the accuracy %g in the observable", get_real(tuning, "accuracy", NAN));
    else
        printf(", for the %saccuracy %g", get_flag(tuning, "absolute") ? "absolute " : "",
               get_real(tuning, "accuracy", NAN));
    if (get_real(tuning, "horizon", 1) != 1)
        printf(" over the horizon %g", get_real(tuning, "horizon", 1));
}

static void print_terms(const json_t *tuning) {
    fputs("\nTuning", stdout);
    if (has_field(tuning, "id"))
        printf(" %lld", get_long(tuning, "id"));
    if (has_field(tuning, "name")) {
        fputs(" \"", stdout);
        print_plain(stdout, get_text(tuning, "name", ""));
        putchar('"');
    }
    fputs(has_field(tuning, "equation") ? " of " : "", stdout);
    print_plain(stdout, get_text(tuning, "equation", ""));
    print_aim(tuning);
    fputs(get_flag(tuning, "imaginary_time") ? " in imaginary time" : "", stdout);
    fputs(field_is(tuning, "cost_unit", "cx") ? ", counting CX gates" : "", stdout);
    fputs(field_is(tuning, "cost_unit", "rotations") ? ", counting rotations" : "", stdout);
    const json_t *price =
        strcmp(get_text(tuning, "cost_unit", "flows"), "flows") ? NULL : json_object_get(tuning, "prices");
    for (const char *letter = FLOW_LETTERS; *letter; letter++) {
        const char key[] = {*letter, '\0'};
        if (has_field(price, key))
            printf("%s%s=%g", *letter == 'A' ? " at the prices " : ", ", key, get_real(price, key, NAN));
    }
    puts(".");
}

static void print_roles(const json_t *tuning) {
    if (field_is(tuning, "kick", "A"))
        printf("In this equation A is the kick, and there the scheme has order %d.\n",
               get_int(tuning, "order_on_model", 0));
    else if (field_is(tuning, "kick", "B"))
        puts("In this equation B is the kick.");
    if (has_field(tuning, "kicks")) {
        fputs("In this equation ", stdout);
        print_operator_findings(stdout, tuning);
        puts(".");
    }
    if (has_field(tuning, "clock"))
        printf("%c advances the time, at which each other flow is frozen.\n",
               'A' + operator_of_json(json_object_get(tuning, "clock")));
    print_groupings(tuning);
    if (get_int(tuning, "parts", 2) > get_int(tuning, "operators", 2))
        printf("The scheme sweeps through the equation's %d parts, in their order.\n",
               get_int(tuning, "parts", 2));
}

static void print_steps(const json_t *tuning) {
    const long long steps = get_long(tuning, "steps");
    if (get_flag(tuning, "adaptive"))
        printf("Take adaptive steps with the tolerance %.3g, from a first one of %.3g,",
               get_real(tuning, "tolerance", NAN), get_real(tuning, "first_step", NAN));
    else
        printf("Take %lld step%s", steps, plural(steps));
    if (has_field(tuning, "t_end"))
        printf(" up to t = %g", get_real(tuning, "t_end", NAN));
    else if (get_real(tuning, "horizon", 1) != 1)
        printf(" over %g intervals of the model", get_real(tuning, "horizon", 1));
}

static void print_promise(const json_t *tuning) {
    const json_t *test_cases = json_object_get(json_object_get(tuning, "cases"), "reporting");
    const long long cases = json_integer_value(json_array_get(test_cases, 1));
    print_steps(tuning);
    printf(is_of_proposals(tuning) ? ", at a cost of %.1f for each accepted proposal" : ", at a cost of %.0f",
           get_real(tuning, "cost", NAN));
    if (!has_field(tuning, "error") && is_of_proposals(tuning))
        puts(". That is an estimate, which no test case has checked.");
    else if (!has_field(tuning, "error"))
        printf(", for an error of about %g. That is an estimate, which no test case has checked.\n",
               get_real(tuning, "accuracy", NAN));
    else if (get_flag(tuning, "estimated"))
        printf(", for an error of about %.2e.\n", get_real(tuning, "error", NAN));
    else if (is_of_proposals(tuning))
        printf(".\nThe rate of acceptance was %.3f on %lld case%s.\n", get_real(tuning, "acceptance", NAN),
               cases, plural(cases));
    else
        printf(", for an error of %.2e on %lld case%s.\n", get_real(tuning, "error", NAN), cases,
               plural(cases));
    if (has_field(tuning, "stability_limit"))
        printf("It is stable while the step size times the highest frequency is below %.4g.\n",
               get_real(tuning, "stability_limit", NAN));
    if (has_field(tuning, "blow_up_limit"))
        printf("Up to %.4g, no oscillation grows by more than a tenth in a step.\n",
               get_real(tuning, "blow_up_limit", NAN));
    if (get_flag(tuning, "adaptive"))
        printf("In the mean, %lld steps were accepted and %.1f rejected.\n", get_long(tuning, "steps"),
               get_real(tuning, "rejected", NAN));
}

static void print_convergence(const json_t *tuning) {
    const json_t *points = json_object_get(tuning, "convergence");
    const char *opening = is_of_proposals(tuning) ? "Its convergence: the rate of rejection is"
                                                  : "Its convergence: the error is";
    const long long steps = get_long(tuning, "steps");
    long long previous = steps;
    for (size_t k = 0; k < json_array_size(points); k++) {
        const json_t *point = json_array_get(points, k);
        if (get_long(point, "steps") <= previous || !has_field(point, "error"))
            continue;
        printf("%s %.1e at %lld", previous == steps ? opening : ",", get_real(point, "error", NAN),
               get_long(point, "steps"));
        previous = get_long(point, "steps");
    }
    fputs(previous > steps ? " steps.\n" : "", stdout);
}

static void print_drift(const json_t *tuning) {
    const json_t *points = json_object_get(tuning, "growth");
    if (!has_field(tuning, "drift"))
        return;
    printf("Its drift is %.1e over the run: the error is", get_real(tuning, "drift", NAN));
    for (size_t k = 0; k < json_array_size(points); k++)
        printf("%s %.1e after %.0f%%", k ? "," : "", get_real(json_array_get(points, k), "error", NAN),
               100 * get_real(json_array_get(points, k), "share", NAN));
    puts(" of it.");
}

static void print_skipped_run(const json_t *longer) {
    printf("\nA run %g times as long was not tried: ", get_real(longer, "horizon", NAN));
    print_plain(stdout, get_text(longer, "skipped", ""));
    puts(".");
}

static void print_longer_run(const json_t *longer) {
    const double cost = get_real(longer, "cost", NAN);
    printf("\nOn a run %g times as long, at the same accuracy:\n", get_real(longer, "horizon", NAN));
    printf("%9.0f* %16s %6.2f %7lld %6lld  our best\n", cost, "", 1.0, get_long(longer, "steps"),
           get_long(longer, "cases"));
    printf("%9.0f* %16s %6.2f %7lld %6lld  best published\n", get_real(longer, "published_cost", NAN), "",
           get_real(longer, "published_cost", NAN) / cost, get_long(longer, "published_steps"),
           get_long(longer, "cases"));
}

static void print_row_name(const json_t *row) {
    if (field_is(row, "role", "ours"))
        fputs("our best: ", stdout);
    if (field_is(row, "role", "published"))
        fputs("best published: ", stdout);
    if (field_is(row, "role", "fixed"))
        fputs("best with fixed steps: ", stdout);
    print_plain(stdout, get_text(row, "name", ""));
    if (has_field(row, "source")) {
        fputs(" (", stdout);
        print_plain(stdout, get_text(row, "source", ""));
        putchar(')');
    }
    print_assembly(stdout, json_object_get(row, "assembly"));
    fputs(get_flag(row, "exchanged") ? ", with A and B exchanged" : "", stdout);
    puts(json_is_false(json_object_get(row, "allowed")) ? ", which your options do not allow" : "");
}

/* The cost of an accepted proposal is small, and no whole number. */
static void print_row(const json_t *row, double winning_cost) {
    const int decimals = json_object_get(row, "acceptance") ? 1 : 0;
    enum { INTERVAL_SIZE = 64 };
    char interval[INTERVAL_SIZE] = "";
    if (has_field(row, "cost_high"))
        snprintf(interval, sizeof interval, "%.*f to %.*f", decimals, get_real(row, "cost_low", NAN),
                 decimals, get_real(row, "cost_high", NAN));
    const double cost = get_real(row, "cost", NAN);
    if (has_field(row, "cost"))
        printf("%9.*f%c %16s %6.2f %7lld", decimals, cost, get_flag(row, "estimated") ? '*' : ' ', interval,
               cost / winning_cost, get_long(row, "steps"));
    else
        printf("%42s", field_is(row, "outcome", "not reached") ? "not reached" : "budget ran out");
    printf(" %6lld  ", get_long(row, "cases"));
    print_row_name(row);
}

static void print_comparison(const json_t *tuning) {
    const json_t *rows = json_object_get(tuning, "compared");
    const json_t *longer = json_object_get(tuning, "longer_run");
    bool has_estimates = has_field(longer, "cost");
    printf("\n%9s  %16s %6s %7s %6s  scheme\n", "cost", "90% interval", "ratio", "steps", "cases");
    for (size_t k = 0; k < json_array_size(rows); k++) {
        print_row(json_array_get(rows, k), get_real(tuning, "cost", NAN));
        has_estimates |= get_flag(json_array_get(rows, k), "estimated");
    }
    if (has_field(longer, "cost"))
        print_longer_run(longer);
    if (has_estimates)
        puts("* estimated from runs with other steps or on other cases");
    if (has_field(longer, "skipped"))
        print_skipped_run(longer);
    if (has_field(tuning, "model_flows"))
        printf("\n%lld of the %lld published schemes that apply were run. The tuning took %lld runs and %.0f "
               "flows.\n",
               get_long(tuning, "published_run"), get_long(tuning, "published_allowed"),
               get_long(tuning, "model_runs"), get_real(tuning, "model_flows", NAN));
}

void print_tuning(const json_t *tuning) {
    print_terms(tuning);
    print_roles(tuning);
    print_promise(tuning);
    print_error_source(tuning);
    print_convergence(tuning);
    print_bound(tuning);
    print_circuit_size(tuning);
    print_drift(tuning);
    print_comparison(tuning);
    if (field_is(tuning, "origin", "fitted") && !is_of_proposals(tuning))
        puts("The scheme is fitted to steps of this length. For another accuracy, tune again.");
    if (field_is(tuning, "origin", "published"))
        puts("Nothing that was found beats the published scheme, so that is the one above.");
    if (field_is(tuning, "origin", "against"))
        puts("Nothing that was found beats the scheme that you named, so that is the one above.");
}

static void print_cost(const json_t *row) {
    if (has_field(row, "cost"))
        printf(" %9.0f", get_real(row, "cost", NAN));
    else
        printf(" %9s", "-");
}

void print_tuning_list(const json_t *results) {
    printf("%-10s %6s %8s %7s %9s %9s  name: equation\n", "tuning", "scheme", "accuracy", "steps", "cost",
           "published");
    for (size_t k = 0; k < json_array_size(results); k++) {
        const json_t *result = json_array_get(results, k);
        printf("tuning:%-3lld %6lld ", get_long(result, "id"),
               get_long(json_object_get(result, "best"), "id"));
        if (has_field(result, "accuracy"))
            printf("%8.2g", get_real(result, "accuracy", NAN));
        else
            printf("%8s", "-");
        printf(" %7lld", get_long(result, "steps"));
        print_cost(result);
        print_cost(published_row(result));
        fputs("  ", stdout);
        print_plain(stdout, get_text(result, "name", ""));
        fputs(": ", stdout);
        print_plain(stdout, get_text(result, "equation", "functions"));
        putchar('\n');
    }
}

static void print_cell(const json_t *value) {
    char number[DOUBLE_TEXT_SIZE] = "";
    if (json_is_number(value))
        double_text(number, json_number_value(value));
    if (json_is_string(value))
        print_csv_cell(stdout, json_string_value(value));
    printf("%s,", number);
}

void print_tuning_csv(const json_t *results) {
    static const char *const keys[] = {"id",      "name",     "created",   "equation", "accuracy",
                                       "measure", "horizon",  "kick",      "t_end",    "steps",
                                       "cost",    "cost_low", "cost_high", "error"};
    for (int i = 0; i < COUNT_OF(keys); i++)
        printf("%s,", keys[i]);
    puts("published_cost,scheme");
    for (size_t k = 0; k < json_array_size(results); k++) {
        const json_t *result = json_array_get(results, k);
        for (int i = 0; i < COUNT_OF(keys); i++)
            print_cell(json_object_get(result, keys[i]));
        print_cell(json_object_get(published_row(result), "cost"));
        printf("%lld\n", get_long(json_object_get(result, "best"), "id"));
    }
}
